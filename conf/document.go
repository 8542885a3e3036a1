package conf

import (
	"errors"
	"fmt"
	"sort"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
)

// tomlNode is a TOML value with its line. Scalars stay text, so that an amount
// never passes through a float.
type tomlNode struct {
	// kind is Table, Array or a scalar's kind.
	kind unstable.Kind
	// name is the key of a table's member.
	name     string
	line     int
	text     string
	children []*tomlNode
	byName   map[string]*tomlNode
}

// tomlReader turns the parser's expressions into one tree.
type tomlReader struct {
	parser   unstable.Parser
	newlines []int
}

func parseDocument(text, file string) (*tomlNode, error) {
	// The decoder finds what the parser alone does not, such as a key set twice.
	if err := toml.Unmarshal([]byte(text), new(map[string]any)); err != nil {
		return nil, syntaxError(err, text, file)
	}
	var r tomlReader
	for i := range len(text) {
		if text[i] == '\n' {
			r.newlines = append(r.newlines, i)
		}
	}
	root := &tomlNode{kind: unstable.Table}
	section := root
	for r.parser.Reset([]byte(text)); r.parser.NextExpression(); {
		switch expression := r.parser.Expression(); expression.Kind {
		case unstable.Table:
			section = r.member(root, expression)
		case unstable.ArrayTable:
			list := r.member(root, expression)
			section = &tomlNode{kind: unstable.Table, line: r.line(expression.Child(), list.line)}
			list.kind, list.children = unstable.Array, append(list.children, section)
		default:
			r.fill(r.member(section, expression), expression.Value())
		}
	}
	return root, r.parser.Error()
}

// syntaxError never quotes the line, which may hold a secret.
func syntaxError(err error, text, file string) error {
	problem := strings.TrimPrefix(err.Error(), "toml: ")
	located, ok := errors.AsType[*toml.DecodeError](err)
	if !ok {
		return fmt.Errorf("%s: %s", file, problem)
	}
	row, _ := located.Position()
	if lines := strings.Split(text, "\n"); row <= len(lines) && !strings.Contains(problem, "already") {
		switch _, value, assigns := strings.Cut(lines[row-1], "="); {
		case strings.ContainsAny(value, "“”‘’"):
			problem += `: use straight quotes (")`
		case strings.ContainsAny(lines[row-1], "\u00a0\u3000＝，［］"):
			problem += ": the line has a no-break or full-width character, so type it again"
		case strings.Contains(value, `\`):
			problem += ": write a path with forward slashes"
		case assigns && !strings.ContainsAny(value, `"'`):
			problem += `: put text, durations and amounts with commas in quotes, as in "5s"`
		}
	}
	return fmt.Errorf("%s:%d: %s", file, row, problem)
}

func (r *tomlReader) line(node *unstable.Node, otherwise int) int {
	if node.Raw.Length == 0 {
		return otherwise
	}
	return sort.SearchInts(r.newlines, int(node.Raw.Offset)) + 1
}

// member follows an expression's dotted key down from a table, adding what is missing.
func (r *tomlReader) member(table *tomlNode, expression *unstable.Node) *tomlNode {
	for parts := expression.Key(); parts.Next(); {
		if table.kind == unstable.Array {
			table = table.children[len(table.children)-1]
		}
		name := string(parts.Node().Data)
		if table.byName[name] == nil {
			if table.byName == nil {
				table.byName = map[string]*tomlNode{}
			}
			table.byName[name] = &tomlNode{kind: unstable.Table, name: name, line: r.line(parts.Node(), table.line)}
			table.children = append(table.children, table.byName[name])
		}
		table = table.byName[name]
	}
	return table
}

func (r *tomlReader) fill(node *tomlNode, value *unstable.Node) {
	switch node.kind = value.Kind; value.Kind {
	case unstable.InlineTable:
		node.kind = unstable.Table
		for pairs := value.Children(); pairs.Next(); {
			r.fill(r.member(node, pairs.Node()), pairs.Node().Value())
		}
	case unstable.Array:
		for items := value.Children(); items.Next(); {
			item := &tomlNode{line: r.line(items.Node(), node.line)}
			r.fill(item, items.Node())
			node.children = append(node.children, item)
		}
	case unstable.Integer, unstable.Float:
		node.text = strings.ReplaceAll(string(value.Data), "_", "")
	default:
		node.text = string(value.Data)
	}
}
