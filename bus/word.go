package bus

import (
	"fmt"
	"strings"

	"github.com/bankgate/bankgate/protocol"
)

// word is a string type with a closed set of values.
type word[W any] interface {
	~string
	Values() []W
}

// parseWord sets dst to the value of its type that text spells, in any case.
func parseWord[W word[W]](dst *W, text []byte) error {
	values := (*dst).Values()
	typed := protocol.Clean(string(text))
	for _, value := range values {
		if strings.EqualFold(typed, string(value)) {
			*dst = value
			return nil
		}
	}
	names := make([]string, len(values))
	for i, value := range values {
		names[i] = string(value)
	}
	return fmt.Errorf("%.30q is not one of %s", text, strings.Join(names, ", "))
}
