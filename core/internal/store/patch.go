package store

import (
	"encoding/binary"
	"slices"
	"strings"
)

// A transfer's row keeps the JSON that its item first had, and each of its events is stored as a patch against that.
// Both texts are cut into pieces where a member may begin. A patch is a series of steps: a count of pieces and where in
// the base they start, or a zero, a length and a piece of its own. So it gives the event back byte for byte.
const betweenPieces = `,"`

func makePatch(base, text string) string {
	if text == base {
		return ""
	}
	have, want := strings.Split(base, betweenPieces), strings.Split(text, betweenPieces)
	var patch []byte
	for len(want) > 0 {
		start, count := slices.Index(have, want[0]), 0
		for start >= 0 && count < min(len(want), len(have)-start) && have[start+count] == want[count] {
			count++
		}
		patch = binary.AppendUvarint(patch, uint64(count))
		if count > 0 {
			patch = binary.AppendUvarint(patch, uint64(start))
		} else {
			patch = append(binary.AppendUvarint(patch, uint64(len(want[0]))), want[0]...)
		}
		want = want[max(count, 1):]
	}
	return string(patch)
}

// applyPatch reports false for a patch that was made against another base, and does not fit this one.
func applyPatch(base, patch string) (text string, ok bool) {
	if patch == "" {
		return base, true
	}
	have, steps := strings.Split(base, betweenPieces), wire{rest: []byte(patch)}
	var pieces []string
	for len(steps.rest) > 0 {
		count := steps.number()
		if count == 0 {
			pieces = append(pieces, steps.text())
			continue
		}
		start := steps.number()
		if start > uint64(len(have)) || count > uint64(len(have))-start {
			return "", false
		}
		pieces = append(pieces, have[start:start+count]...)
	}
	return strings.Join(pieces, betweenPieces), !steps.short
}

// wire reads the binary forms that the store has sealed. Past their end it gives zeros, and sets short.
type wire struct {
	rest  []byte
	short bool
}

func (w *wire) take(size uint64) []byte {
	if size > uint64(len(w.rest)) {
		w.rest, w.short = nil, true
		return nil
	}
	taken := w.rest[:size]
	w.rest = w.rest[size:]
	return taken
}

func (w *wire) number() uint64 {
	n, width := binary.Uvarint(w.rest)
	if width <= 0 {
		w.rest, w.short = nil, true
		return 0
	}
	w.rest = w.rest[width:]
	return n
}

func (w *wire) signed() int64 {
	n := w.number()
	return int64(n>>1) ^ -int64(n&1)
}

func (w *wire) word() uint64 {
	var word [8]byte
	copy(word[:], w.take(8))
	return binary.BigEndian.Uint64(word[:])
}

func (w *wire) text() string { return string(w.take(w.number())) }
