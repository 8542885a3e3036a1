package protocol

// Report is a captured message taken apart, for an engineer to read.
type Report struct {
	// Title names the message.
	Title  string
	Fields []Field
	// Notes say what was checked and found sound.
	Notes []string
	// Problems say what failed and, where one would fit, which setting to change.
	Problems []string
}

// Field is one field of a [Report].
type Field struct {
	Name  string
	Value string
}
