package store

import "github.com/bankgate/bankgate/bus"

// NewFileID returns the id for a file that is about to be added.
func (tx *Tx) NewFileID() bus.ID { return makeID(kindFile, tx.nextID()) }

// AddFile stores a file under its id.
func (tx *Tx) AddFile(file bus.File) {
	content := file.Content
	file.Content = nil
	tx.add(fileRows, row{rowOf(file.ID), file.Kind}, tx.encode(&file), string(content))
}

// File returns a file with its content, or nil.
func (r *Reader) File(id bus.ID) (file *bus.File) {
	if s, found := r.one(fileRows, rowOf(id)); found {
		file = &bus.File{}
		r.decode(s.part(itemPart), file)
		file.Content = []byte(s.part(1))
	}
	return file
}

// Files returns a page of the files of a kind, without their content.
func (r *Reader) Files(kind bus.FileKind, page bus.Page) ([]bus.File, bus.More) {
	files, more := pageOfItems[bus.File](r, fileRows, filter{[]string{"kind = ?"}, []any{kind}}, page)
	for i := range files {
		files[i].Withdrawals = nil
	}
	return files, more
}
