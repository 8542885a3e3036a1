package wire

import (
	"bytes"
	"fmt"
	"strconv"
)

// habit is a way of writing a body that means the same as the plain one. The fake has them, so that readers are tried on each.
type habit int

const (
	plainly habit = iota
	// withNULs pads with NULs, and fills a result code with zeros.
	withNULs
	// rightJustified puts the spaces first, and gives a result code its sign.
	rightJustified
)

// habitFor has the habits take turns.
func (c *Codec) habitFor(to Envelope) habit {
	// Under SM2, a frame for no key can have no body, not even a reserved one.
	if !c.Habits || c.SM2 && to.Peer == nil {
		return plainly
	}
	return withNULs + habit(to.Serial%2)
}

// pad rewrites a field that has been padded on the right with spaces.
func (h habit) pad(field []byte) {
	if h == plainly {
		return
	}
	text := bytes.TrimRight(field, " ")
	if h == withNULs {
		clear(field[len(text):])
		return
	}
	copy(field, append(bytes.Clone(field[len(text):]), text...))
}

func (h habit) spell(code Code, width int) Code {
	if h == plainly {
		return code
	}
	n, err := strconv.Atoi(string(code))
	switch {
	case err != nil:
		return code
	case h == withNULs:
		return Code(fmt.Sprintf("%0*d", width, n))
	case len(code) < width:
		return Code(fmt.Sprintf("%+d", n))
	}
	return code
}

// reserved returns the bytes that follow a body's last field.
func (h habit) reserved() string {
	if h == plainly {
		return ""
	}
	return "\x00\x00RSVD  "
}
