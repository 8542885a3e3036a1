package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
)

// source is what reflection cannot tell about package bus.
type source struct {
	// comments are by "Type" and by "Type.Field".
	comments map[string]string
	// constants are the string constants of each type, in the order written.
	constants map[string][]constant
}

type constant struct{ Value, Meaning string }

func readSource(dir string) (source, error) {
	s := source{comments: map[string]string{}, constants: map[string][]constant{}}
	paths, err := filepath.Glob(filepath.Join(dir, "*.go"))
	if err != nil {
		return s, err
	}
	for _, path := range paths {
		if strings.HasSuffix(path, "_test.go") {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ParseComments)
		if err != nil {
			return s, err
		}
		for _, declaration := range file.Decls {
			if group, ok := declaration.(*ast.GenDecl); ok {
				s.add(group)
			}
		}
	}
	return s, nil
}

func (s source) add(group *ast.GenDecl) {
	for _, spec := range group.Specs {
		switch spec := spec.(type) {
		case *ast.TypeSpec:
			s.comments[spec.Name.Name] = sentence(spec.Name.Name, group.Doc)
			if structure, ok := spec.Type.(*ast.StructType); ok {
				for _, f := range structure.Fields.List {
					for _, name := range f.Names {
						s.comments[spec.Name.Name+"."+name.Name] = sentence(name.Name, f.Doc)
					}
				}
			}
		case *ast.ValueSpec:
			if kind, ok := spec.Type.(*ast.Ident); ok && group.Tok == token.CONST {
				if literal, ok := spec.Values[0].(*ast.BasicLit); ok && literal.Kind == token.STRING {
					value, _ := strconv.Unquote(literal.Value) // It has been parsed.
					s.constants[kind.Name] = append(s.constants[kind.Name], constant{value, sentence(spec.Names[0].Name, spec.Doc)})
				}
			}
		}
	}
}

var (
	docLink = regexp.MustCompile(`\[([\w.]+)\]`)
	// forGo matches the end of a comment that turns to Go's errors.
	forGo = regexp.MustCompile(` It [^.]*\[errors\..*`)
	// apiName matches a field's name or a subject, as in wait_ms or deposits.release.
	apiName = regexp.MustCompile(`\b[a-z]{2,}(?:[._][a-z]{2,})+\b`)
)

// sentence turns "UID is the client." into "The client.", since a reader of JSON never sees the Go name.
func sentence(name string, comment *ast.CommentGroup) string {
	text := strings.Join(strings.Fields(comment.Text()), " ")
	for _, opening := range []string{" is ", " are ", " means that ", ", ", " "} {
		if rest, ok := strings.CutPrefix(text, name+opening); ok {
			text = rest
			break
		}
	}
	text = forGo.ReplaceAllString(text, "")
	if text = codeNames(docLink.ReplaceAllString(text, "$1")); text == "" {
		return ""
	}
	return strings.ToUpper(text[:1]) + text[1:]
}

func codeNames(text string) string { return apiName.ReplaceAllString(text, "`$0`") }
