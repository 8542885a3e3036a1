package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/bankgate/bankgate/fixtures/need"
)

const module = "github.com/bankgate/bankgate"

// knownImports are the packages that a Go example can use without importing them.
var knownImports = words(
	"context", "crypto/rand", "errors", "fmt", "log", "os", "testing", "time", "github.com/nats-io/nats.go",
	module+"/bus", module+"/bus/link", module+"/conf", module+"/protocol", module+"/fixtures", module+"/fixtures/fakebank",
)

// aroundStatements is the test that an example of bare statements is put in.
const aroundStatements = `func TestExample%d(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	sandbox := fixtures.Start(t, fixtures.WithBanks(bus.CMB))
	client, customer := sandbox.Client, sandbox.Customer(t, bus.CMB)
	_, _, _ = ctx, client, customer
	t.Setenv("NATS_URL", sandbox.Access.NATSURL)
	t.Setenv("NATS_PASSWORD", sandbox.Access.NATSPassword)
	t.Setenv("BANKGATE_TOKEN", sandbox.Access.Operators[0].Token)
	if err := func() error {
%s
		return nil
	}(); err != nil {
		t.Fatal(err)
	}
}
`

// TestDocsGoExamples builds the manual's Go blocks in a module of their own, as a reader would, and runs them.
func TestDocsGoExamples(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	write := func(name, text string) { must(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600)) }
	root, err := filepath.Abs(checkout)
	must(t, err)
	mod, err := os.ReadFile(filepath.Join(root, "go.mod"))
	must(t, err)
	sum, err := os.ReadFile(filepath.Join(root, "go.sum"))
	must(t, err)
	write("go.sum", string(sum))
	write("go.mod", strings.Replace(string(mod), module, "example.com/reader", 1)+fmt.Sprintf("require %s v0.0.0\nreplace %[1]s => %q\n", module, root))

	n := 0
	for page, examples := range manual(t) {
		for _, e := range examples {
			if e.language == "go" && !e.notRun {
				n++
				write(fmt.Sprintf("example%d_test.go", n), goFile(n, page, e))
			}
		}
	}
	test := exec.CommandContext(t.Context(), need.Tool(t, "go"), "test", "-count=1", "-vet=off", "-ldflags=-s -w", ".")
	test.Dir, test.Env = dir, append(os.Environ(), "GOWORK=off", "CGO_ENABLED=0")
	if out, err := test.CombinedOutput(); err != nil || n == 0 {
		t.Errorf("%d examples: %v\n%s", n, err, out)
	}
}

var (
	packageClause = regexp.MustCompile(`^package \w+`)
	declarations  = regexp.MustCompile(`(?m)^func \w`)
)

// goFile makes a test file of an example. The compiler's messages name the page and its line.
func goFile(n int, page string, e example) string {
	from := fmt.Sprintf("//line %s:%d\n", page, e.line)
	if packageClause.MatchString(e.text) {
		return from + packageClause.ReplaceAllString(e.text, "package reader")
	}
	body := from + e.text
	if !declarations.MatchString(e.text) {
		body = fmt.Sprintf(aroundStatements, n, body+useVariables(e.text))
	}
	file := "package reader\n"
	for _, known := range knownImports {
		if regexp.MustCompile(`[^\w.]` + strings.TrimSuffix(path.Base(known), ".go") + `\.[A-Z]`).MatchString(body) {
			file += fmt.Sprintf("import %q\n", known)
		}
	}
	return file + body
}

// useVariables returns statements that use each variable that an example leaves for its reader.
func useVariables(statements string) (uses string) {
	function, _ := parser.ParseExprFrom(token.NewFileSet(), "", "func() {\n"+statements+"}", 0) // The compiler reports bad syntax.
	literal, ok := function.(*ast.FuncLit)
	if !ok {
		return ""
	}
	for _, statement := range literal.Body.List {
		if assignment, ok := statement.(*ast.AssignStmt); ok && assignment.Tok == token.DEFINE {
			for _, left := range assignment.Lhs {
				if name, ok := left.(*ast.Ident); ok && name.Name == "err" {
					uses += "if err != nil { return err }\n"
				} else if ok && name.Name != "_" {
					uses += "_ = " + name.Name + "\n"
				}
			}
		}
	}
	return uses
}
