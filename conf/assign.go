package conf

import (
	"encoding"
	"errors"
	"fmt"
	"reflect"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/bankgate/bankgate/protocol"
)

// assign lays a value of the file over dst, and goes on past each problem.
// Tables merge with what is there, key by key; a list replaces it.
func (p *problems) assign(dst reflect.Value, node *tomlNode, key string) {
	p.lines[key] = node.line
	_, scalar := dst.Addr().Interface().(encoding.TextUnmarshaler)
	switch kind := dst.Kind(); {
	case !scalar && kind == reflect.Slice:
		p.assignList(dst, node, key)
	case !scalar && (kind == reflect.Struct || kind == reflect.Map):
		switch {
		case node.kind != unstable.Table:
			p.add(key, "must be a section, as in [%s]", key)
		case kind == reflect.Map:
			p.assignMap(dst, node, key)
		default:
			p.assignStruct(dst, node, key)
		}
	case node.kind == unstable.Table || node.kind == unstable.Array:
		p.add(key, "must be a single value, not a list or a section")
	default:
		// A bad value leaves the default, so that it is not reported a second time.
		value := reflect.New(dst.Type()).Elem()
		if err := setScalar(value, node.text); err != nil {
			p.add(key, "%v", err)
			return
		}
		dst.Set(value)
	}
}

func (p *problems) assignList(dst reflect.Value, node *tomlNode, key string) {
	items := node.children
	if node.kind != unstable.Array {
		items = []*tomlNode{node}
	}
	dst.SetZero()
	for i, item := range items {
		value := reflect.New(dst.Type().Elem()).Elem()
		p.assign(value, item, fmt.Sprintf("%s[%d]", key, i))
		dst.Set(reflect.Append(dst, value))
	}
}

func (p *problems) assignMap(dst reflect.Value, node *tomlNode, key string) {
	if dst.IsNil() {
		dst.Set(reflect.MakeMap(dst.Type()))
	}
	for _, child := range node.children {
		name := reflect.New(dst.Type().Key()).Elem()
		if err := setScalar(name, child.name); err != nil {
			p.addAt(child.line, key, "%v", err)
			continue
		}
		entryKey := fmt.Sprintf("%s.%v", key, name)
		if first := p.lines[entryKey]; first != 0 {
			p.addAt(child.line, entryKey, "is already set on line %d", first)
			continue
		}
		entry := reflect.New(dst.Type().Elem()).Elem()
		if shipped := dst.MapIndex(name); shipped.IsValid() {
			entry.Set(shipped)
		} else if link, ok := entry.Addr().Interface().(*H2H); ok {
			*link = DefaultH2H()
		}
		p.assign(entry, child, entryKey)
		dst.SetMapIndex(name, entry)
	}
}

func (p *problems) assignStruct(dst reflect.Value, node *tomlNode, key string) {
	var names []string
	fields := map[string][]int{}
	for _, field := range reflect.VisibleFields(dst.Type()) {
		if name, _, _ := strings.Cut(field.Tag.Get("toml"), ","); name != "" && name != "-" {
			names, fields[name] = append(names, name), field.Index
		}
	}
	for _, child := range node.children {
		childKey := strings.TrimPrefix(key+"."+child.name, ".")
		if index, known := fields[child.name]; known {
			p.assign(dst.FieldByIndex(index), child, childKey)
		} else {
			p.addAt(child.line, childKey, "unknown key: %s", suggestKey(child.name, names))
		}
	}
}

func setScalar(dst reflect.Value, text string) error {
	if parser, ok := dst.Addr().Interface().(encoding.TextUnmarshaler); ok {
		return parser.UnmarshalText([]byte(protocol.Trim(text)))
	}
	switch clean := protocol.Clean(text); {
	case dst.Kind() == reflect.Pointer:
		dst.Set(reflect.New(dst.Type().Elem()))
		return setScalar(dst.Elem(), text)
	case dst.Kind() == reflect.String:
		dst.SetString(protocol.Trim(text))
	case dst.Kind() == reflect.Bool:
		if !strings.EqualFold(clean, "true") && !strings.EqualFold(clean, "false") {
			return fmt.Errorf("%.30q is not true or false", text)
		}
		dst.SetBool(strings.EqualFold(clean, "true"))
	case dst.CanInt():
		// An amount's spelling is also a count's: "10,000".
		cents, err := protocol.ParseAmount(clean)
		if err != nil || strings.Contains(clean, ".") || dst.OverflowInt(int64(cents/100)) {
			return fmt.Errorf("%.30q is not a whole number", text)
		}
		dst.SetInt(int64(cents / 100))
	case dst.CanFloat():
		number, err := strconv.ParseFloat(clean, 64)
		if err != nil || strings.Trim(clean, "0123456789.-") != "" {
			return fmt.Errorf("%.30q is not a number", text)
		}
		dst.SetFloat(number)
	default:
		return errors.New("cannot be set from the file")
	}
	return nil
}

// suggestKey names the key that was probably meant, or else all of them.
func suggestKey(typed string, names []string) string {
	const maxSlips, maxTypedBytes = 2, 64
	typed = strings.ToLower(typed[:min(len(typed), maxTypedBytes)])
	best, fewest := "", maxSlips+1
	for _, name := range names {
		if slips := editDistance(typed, name); slips < fewest {
			best, fewest = name, slips
		}
	}
	if best != "" {
		return "did you mean " + best + "?"
	}
	return "the keys here are " + strings.Join(names, ", ")
}

func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
