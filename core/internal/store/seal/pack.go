package seal

import (
	_ "embed"
	"encoding/binary"
	"slices"
	"sync"

	"github.com/klauspost/compress/s2"
)

// A body's plain text is one byte that says how the rest is kept, and then each part after its length.
const (
	asItIs = iota
	compressed
)

const (
	// shortest is the least that is worth compressing.
	shortest = 48
	// maxKept bounds a buffer that is kept for the next row.
	maxKept = 1 << 16
)

// words are what rows have in common, so that a row of a few hundred bytes compresses by itself.
// They are a part of the format: rows cannot be read without them, byte for byte.
//
//go:embed words.txt
var words []byte

var dictionary = sync.OnceValue(func() *s2.Dict { return s2.MakeDict(slices.Clone(words), nil) })

type scratch struct{ plain, packed []byte }

var scratches = sync.Pool{New: func() any { return new(scratch) }}

func newScratch() *scratch {
	return scratches.Get().(*scratch) //nolint:forcetypeassert // The pool makes nothing else.
}

func (s *scratch) release() {
	if cap(s.plain) <= maxKept && cap(s.packed) <= maxKept {
		scratches.Put(s)
	}
}

func (s *scratch) pack(parts []string) []byte {
	s.plain = append(s.plain[:0], asItIs)
	for _, part := range parts {
		s.plain = binary.AppendUvarint(s.plain, uint64(len(part)))
		s.plain = append(s.plain, part...)
	}
	if len(s.plain) < shortest {
		return s.plain
	}
	room := 1 + s2.MaxEncodedLen(len(s.plain))
	s.packed = slices.Grow(s.packed[:0], room)[:room]
	size := 1 + len(dictionary().Encode(s.packed[1:], s.plain[1:]))
	if size >= len(s.plain) {
		return s.plain
	}
	s.packed[0] = compressed
	return s.packed[:size]
}

func (s *scratch) unpack(packed []byte) (parts []string, ok bool) {
	if len(packed) == 0 {
		return nil, false
	}
	plain := packed[1:]
	if packed[0] == compressed {
		var err error
		if plain, err = dictionary().Decode(s.plain[:0], plain); err != nil {
			return nil, false
		}
		s.plain = plain
	}
	text := string(plain)
	for at := 0; at < len(plain); {
		size, width := binary.Uvarint(plain[at:])
		if at += width; width <= 0 || size > uint64(len(plain)-at) {
			return nil, false
		}
		parts = append(parts, text[at:at+int(size)])
		at += int(size)
	}
	return parts, true
}
