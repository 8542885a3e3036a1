package request

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/bankgate/bankgate/protocol"
)

// byOperator is where a request's content holds the operator who made it.
const byOperator = "(operator)"

// Content returns what a decoded request asks for, as a JSON object. How long
// its caller will wait is no part of that, and a secret is there as a digest.
func Content[T any](request *T, salt, operator string) string {
	return content(request, operator, func(secret reflect.Value) string {
		text := fmt.Sprint(secret.Interface())
		if data, ok := secret.Interface().([]byte); ok {
			text = string(data)
		} else if secret.Kind() == reflect.String {
			text = strings.NewReplacer("(", "", ")", "").Replace(protocol.Compact(text))
		}
		sum := sha256.Sum256([]byte(salt + text))
		return hex.EncodeToString(sum[:8])
	})
}

// ForAudit returns a request's content with its secrets masked.
func ForAudit[T any](request *T) string {
	return content(request, "", func(secret reflect.Value) string {
		list, _ := secret.Interface().([]string)
		masked := make([]string, min(len(list), 20))
		for i := range masked {
			if masked[i] = list[i]; len(list[i]) > 4 && strings.ContainsAny(list[i], "0123456789") {
				masked[i] = protocol.Mask(list[i])
			}
		}
		if len(list) == 0 {
			return "(hidden)"
		}
		return fmt.Sprintf("%d: %s", len(list), strings.Join(masked, ", "))
	})
}

func content[T any](request *T, operator string, hide func(reflect.Value) string) string {
	value := reflect.ValueOf(request).Elem()
	out := append(make([]byte, 0, 256), '{')
	add := func(name string, v any) {
		if len(out) > 1 {
			out = append(out, ',')
		}
		out = append(append(append(out, '"'), name...), '"', ':')
		if text, ok := v.(string); ok {
			out, _ = jsontext.AppendQuote(out, text) // It was decoded from valid UTF-8.
			return
		}
		encoded, _ := json.Marshal(v, json.Deterministic(true)) // It was decoded from JSON.
		out = append(out, encoded...)
	}
	for _, f := range fieldsOf(value.Type()) {
		switch v := value.FieldByIndex(f.index); {
		case v.IsZero() || f.name == "wait_ms":
		case f.secret:
			add(f.name, hide(v))
		case v.Kind() == reflect.String:
			add(f.name, v.String())
		default:
			add(f.name, v.Interface())
		}
	}
	if operator != "" {
		add(byOperator, operator)
	}
	return string(append(out, '}'))
}

// Difference returns the first field in which two contents differ. Two operators' requests differ in request_id.
func Difference(first, second string) (name string, differ bool) {
	var a, b map[string]jsontext.Value
	if first == second {
		return "", false
	}
	if json.Unmarshal([]byte(first), &a) != nil || json.Unmarshal([]byte(second), &b) != nil {
		return "request_id", true
	}
	all := maps.Clone(a)
	maps.Copy(all, b)
	for _, name := range slices.Sorted(maps.Keys(all)) {
		if name != byOperator && string(a[name]) != string(b[name]) {
			return name, true
		}
	}
	return "request_id", string(a[byOperator]) != string(b[byOperator])
}
