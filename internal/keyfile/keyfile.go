// Package keyfile reads a PGP or SSH key file as an editor may have left it.
package keyfile

import (
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/bankgate/bankgate/protocol"
	"github.com/bankgate/bankgate/protocol/textfile"
)

const maxBytes = 1 << 20

// Read returns a binary file as it is, and a text file as an editor may have left it, tidied.
func Read(path string) (data []byte, isText bool, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, false, err
	}
	defer file.Close()
	if data, err = io.ReadAll(io.LimitReader(file, maxBytes+1)); err != nil {
		return nil, false, err
	}
	if len(data) > maxBytes {
		return nil, false, fmt.Errorf("%s is larger than %d bytes", path, maxBytes)
	}
	text, notText := textfile.Decode(data)
	if notText != nil || !strings.Contains(text, "-") {
		return data, false, nil
	}
	var tidy []byte
	for line := range strings.Lines(text) {
		tidy = append(append(tidy, protocol.Trim(line)...), '\n')
	}
	return tidy, true, nil
}
