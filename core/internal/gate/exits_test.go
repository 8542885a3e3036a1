package gate

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// uses lists, for each of some names, the functions in core that mention it, and says which functions take a [Pass].
type uses struct {
	of        map[string][]string
	takesPass map[string]bool
}

func readCore(t *testing.T) uses {
	u := uses{of: map[string][]string{}, takesPass: map[string]bool{}}
	err := filepath.WalkDir("../..", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && entry.Name() == "sim" {
			return fs.SkipDir // It plays the connectors and the staff, and is no part of the binary.
		}
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		for _, declaration := range file.Decls {
			if function, ok := declaration.(*ast.FuncDecl); ok {
				u.read(file.Name.Name+"."+function.Name.Name, function)
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return u
}

// lastName returns "Order" for link.Order, for *link.Order and for Order.
func lastName(expression ast.Expr) string {
	switch e := expression.(type) {
	case *ast.SelectorExpr:
		return e.Sel.Name
	case *ast.StarExpr:
		return lastName(e.X)
	case *ast.ArrayType:
		return lastName(e.Elt)
	case *ast.Ident:
		return e.Name
	}
	return ""
}

func (u uses) read(name string, function *ast.FuncDecl) {
	note := func(what string) {
		if !slices.Contains(u.of[what], name) {
			u.of[what] = append(u.of[what], name)
		}
	}
	for _, parameter := range function.Type.Params.List {
		u.takesPass[name] = u.takesPass[name] || lastName(parameter.Type) == "Pass"
	}
	ast.Inspect(function, func(node ast.Node) bool {
		switch n := node.(type) {
		case *ast.CompositeLit:
			note("a new " + lastName(n.Type))
		case *ast.SelectorExpr:
			note(lastName(n.X) + "." + n.Sel.Name)
		case *ast.CallExpr:
			note(lastName(n.Fun) + "()")
			if last := len(n.Args) - 1; last >= 0 && lastName(n.Fun) == "Move" {
				note("a move to " + lastName(n.Args[last]))
			}
		case *ast.AssignStmt:
			for _, target := range n.Lhs {
				note("setting " + lastName(target))
			}
		case *ast.KeyValueExpr:
			note(lastName(n.Key) + ": " + lastName(n.Value))
		}
		return true
	})
}

// TestMoneyLeavesOnlyWithAPass reads core's source. Only [Open] makes a pass,
// each way out is in one function, and that function cannot be called without one.
func TestMoneyLeavesOnlyWithAPass(t *testing.T) {
	t.Parallel()
	u := readCore(t)
	for what, want := range map[string][]string{
		"a new Pass":          {"gate.Open"},
		"link.Order":          {"gate.Order"},
		"Remote.Transfer":     {"orders.attempt"},
		"a move to Sending":   {"orders.BeginUpload", "orders.attempt"},
		"Remote.Upload":       {"submissions.upload"},
		"BeginUpload()":       {"submissions.begin"},
		"pain.Payment":        {"gate.Payment"},
		"WriteISO()":          {"submissions.begin", "withdrawals.writePayments"},
		"a move to HandedOut": {"orders.HandOut"},
		"Phase: Sending":      nil,
		"Phase: HandedOut":    {"store.upgradeWithdrawal"},
		"setting Submission":  {"withdrawals.RecordSubmission"},
		"Kind: FilePayments":  {"withdrawals.Export"},
		"AddFile()":           {"cards.AddProof", "submissions.begin", "withdrawals.Export"},
		"writePayments()":     {"withdrawals.Export"},
		"HandOut()":           {"withdrawals.Export", "withdrawals.RecordSubmission", "withdrawals.remit"},
	} {
		if got := slices.Sorted(slices.Values(u.of[what])); !slices.Equal(got, want) {
			t.Errorf("%s is in %v, and belongs only in %v", what, got, want)
		}
	}
	for _, exit := range []string{"orders.attempt", "orders.HandOut", "orders.BeginUpload", "withdrawals.writePayments", "withdrawals.WriteISO"} {
		if !u.takesPass[exit] {
			t.Errorf("%s takes no pass; those that do are among %v", exit, slices.Sorted(maps.Keys(u.takesPass)))
		}
	}
}
