package main

import (
	"encoding/hex"
	"regexp"
	"strconv"
	"strings"
)

const (
	dumpRowBytes = 16
	dumpOffset   = `^\s*([0-9a-fA-F]{4,8})`
)

// The rows of a hex dump, up to where its text column may begin. Words without
// a colon are not read, because plain hexdump and od -x swap their bytes.
var (
	dumpOfWords = regexp.MustCompile(dumpOffset + `:((?: (?:[0-9a-fA-F]{2}){1,2}){1,16})(?:  |\s*$)`)
	dumpOfBytes = regexp.MustCompile(dumpOffset + `(?: {0,2}((?: [0-9a-fA-F]{2}){8} ?(?: [0-9a-fA-F]{2}){1,8}|(?: [0-9a-fA-F]{2}){1,8})(?:  |\s*$)|\s*$)`)
)

// readDump reads what xxd, hexdump -C, od -Ax -tx1 and Wireshark print: rows that each start with their offset.
func readDump(text string) (message []byte, ok bool) {
	repeating := false
	for line := range strings.Lines(strings.TrimSpace(text)) {
		if strings.TrimSpace(line) == "*" && len(message) >= dumpRowBytes {
			repeating = true
			continue
		}
		row := dumpOfWords.FindStringSubmatch(line)
		if row == nil {
			row = dumpOfBytes.FindStringSubmatch(line)
		}
		if row == nil {
			return nil, false
		}
		offset, _ := strconv.ParseInt(row[1], 16, 64) // The pattern admits only hex, here and below.
		for repeating && int64(len(message)) < min(offset, maxInputBytes) {
			message = append(message, message[len(message)-dumpRowBytes:]...)
		}
		if repeating = false; offset != int64(len(message)) {
			return nil, false
		}
		message, _ = hex.AppendDecode(message, []byte(strings.ReplaceAll(row[2], " ", "")))
	}
	return message, len(message) > dumpRowBytes
}
