package airstar

import (
	"bytes"
	"errors"
	"io"
	"path"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	"go.uber.org/zap"

	"github.com/bankgate/bankgate/airstar/wire"
	"github.com/bankgate/bankgate/protocol"
)

// harmless lists the fields that the wire log shows. One that the bank adds may hold anything, so it is hidden.
var harmless = map[string]bool{
	"code": true, "ref": true, "direction": true, "uid": true, "currency": true, "amount": true, "mandateId": true,
	"quotes": true, "expireAt": true, "status": true, "date": true, "cursor": true, "next": true, "at": true,
	"noticeId": true, "kind": true, "reason": true,
}

func (c *connector) logWire(event string, call wire.Path, plaintext []byte) {
	if c.env.Wire == nil {
		return
	}
	fields, _ := fieldsOf(plaintext) // Broken JSON is logged as far as it goes.
	entry := []zap.Field{zap.String("path", string(call)), zap.Namespace("fields")}
	for _, field := range fields {
		switch name := path.Base(field.Name); {
		case name == "account":
			field.Value = protocol.Mask(field.Value)
		case !harmless[name]:
			field.Value = "****"
		}
		entry = append(entry, zap.String(field.Name, field.Value))
	}
	c.env.Wire.Info(event, entry...)
}

// fieldsOf lists the values of a JSON document under names such as "lines/0/ref".
func fieldsOf(document []byte) (fields []protocol.Field, err error) {
	decoder := jsontext.NewDecoder(bytes.NewReader(document))
	for {
		token, err := decoder.ReadToken()
		if errors.Is(err, io.EOF) {
			return fields, nil
		} else if err != nil {
			return fields, err
		}
		within, count := decoder.StackIndex(decoder.StackDepth())
		isName := within == '{' && count%2 == 1
		if !isName && !strings.ContainsRune("{}[]", rune(token.Kind())) {
			value := token.String()
			fields = append(fields, protocol.Field{Name: strings.TrimPrefix(string(decoder.StackPointer()), "/"), Value: value})
		}
	}
}
