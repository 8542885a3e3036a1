package store

import "github.com/bankgate/bankgate/bus"

// NewFileID returns the id for a file that is about to be added.
func (tx *Tx) NewFileID() bus.ID { return makeID(kindFile, tx.nextID()) }

// AddFile stores a file under its id.
func (tx *Tx) AddFile(file bus.File) {
	content := file.Content
	file.Content = nil
	tx.exec(`INSERT INTO files VALUES (?, ?, ?, ?)`, rowOf(file.ID), file.Kind, tx.encode(&file), content)
}

// File returns a file with its content, or nil.
func (r *Reader) File(id bus.ID) (file *bus.File) {
	r.query(func(values row) {
		file = &bus.File{}
		r.decode(values.text(0), file)
		file.Content, _ = values[1].([]byte)
	}, `SELECT item, content FROM files WHERE id = ?`, rowOf(id))
	return file
}

// Files returns a page of the files of a kind, without their content.
func (r *Reader) Files(kind bus.FileKind, page bus.Page) ([]bus.File, bus.More) {
	files, more := pageOfItems(r, "files", filter{[]string{"kind = ?"}, []any{kind}}, page, func(file bus.File) bus.ID { return file.ID })
	for i := range files {
		files[i].Withdrawals = nil
	}
	return files, more
}

// pageOfItems lists, newest first, a table whose rows never change.
func pageOfItems[T any](r *Reader, table string, f filter, page bus.Page, id func(T) bus.ID) ([]T, bus.More) {
	clause, size := f.paged(page, newestFirst)
	var items []T
	r.query(func(values row) {
		var item T
		r.decode(values.text(0), &item)
		items = append(items, item)
	}, `SELECT item FROM `+table+` WHERE `+clause, f.args...)
	return cut(items, size, id)
}
