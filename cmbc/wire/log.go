package wire

import (
	"slices"
	"strings"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/protocol"
)

// isAt reports whether an element is at one of some paths, in a message or in an item of a list.
func isAt(element string, paths ...string) bool {
	return slices.ContainsFunc(paths, func(path string) bool { return element == path || strings.HasSuffix(element, "/"+path) })
}

func (c *Codec) log(event string, document []byte) {
	if c.Log == nil {
		return
	}
	f, err := parseDocument(document)
	var fields []string
	for name, value := range f.in.Leaves() {
		switch {
		case isAt(name, accountsInLog...):
			value = protocol.Mask(value)
		case !isAt(name, plainInLog...):
			value = "****"
		}
		fields = append(fields, name+"="+value)
	}
	c.Log.Info(event, zap.String("element", f.in.Name()), zap.Strings("fields", fields), zap.Error(err))
}
