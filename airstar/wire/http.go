package wire

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"strconv"

	"github.com/go-json-experiment/json"

	"github.com/bankgate/bankgate/internal/lenient"
)

// MaxRequestBytes bounds the HTTP body of a call or a callback.
const MaxRequestBytes = 128 << 10

// Receive reads and opens an HTTP request to a path. Whatever is wrong with it,
// the sender gets the same bare 401, and only the caller learns the cause.
func (c *Codec) Receive(w http.ResponseWriter, r *http.Request, path Path) (plaintext []byte, exchange Exchange, err error) {
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, MaxRequestBytes))
	if err == nil {
		body, err = lenient.Unpack(body, r.Header.Get("Content-Encoding"), MaxRequestBytes)
	}
	if err == nil {
		plaintext, exchange, err = c.OpenRequest(path, Message{Header: r.Header, Body: body})
	}
	if err != nil {
		w.WriteHeader(http.StatusUnauthorized)
	}
	return plaintext, exchange, err
}

// Write sends the message as an HTTP reply.
func (m Message) Write(w http.ResponseWriter) {
	maps.Copy(w.Header(), m.Header)
	w.Header().Set("Content-Length", strconv.Itoa(len(m.Body)))
	_, _ = w.Write(m.Body) // A caller that has gone asks again.
}

// Unmarshal reads a message's JSON. Its error names the field at fault and never quotes a value.
func Unmarshal[T any](plaintext []byte) (message T, err error) {
	if err = lenient.Message(plaintext, &message); err == nil {
		return message, nil
	}
	if semantic, ok := errors.AsType[*json.SemanticError](err); ok {
		return message, fmt.Errorf("the message has a malformed field %.60q", semantic.JSONPointer)
	}
	return message, errors.New("the message is not JSON")
}
