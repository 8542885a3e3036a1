// Package golden pins a bank's layout with a file of its messages, which
// `make golden` writes again once the layout has been changed on purpose.
package golden

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "write the golden messages again")

const (
	// File is where a wire's package keeps its messages.
	File = "testdata/messages.golden"

	shippedLine = "# The layout that bankgate ships with.\n"
	fittedLine  = "# A fitted layout. The tests that spell out the shipped one are skipped.\n"
)

// Messages collects a wire's messages, each as text.
type Messages struct{ text strings.Builder }

// Add adds a message.
func (m *Messages) Add(name, message string) { fmt.Fprintf(&m.text, "\n## %s\n%s\n", name, message) }

// Check fails the test unless the messages are those in the file or, with -update, writes them there.
func (m *Messages) Check(t *testing.T) {
	t.Helper()
	kept, _ := os.ReadFile(File) // A missing file differs.
	_, want, _ := strings.Cut(string(kept), "\n")
	got := m.text.String()
	if got == want {
		return
	}
	if *update {
		if err := os.WriteFile(File, []byte(fittedLine+got), 0o644); err != nil { //nolint:gosec // It is source.
			t.Fatal(err)
		}
		return
	}
	for _, message := range strings.Split(got, "\n## ") {
		if !strings.Contains(want, message) {
			t.Errorf("this message has changed: %s", message)
		}
	}
	t.Errorf("the messages are not those of %s; if that is meant, run `make golden`", File)
}

// NeedShipped skips a test that spells out the shipped layout, once the wire in a folder has been fitted to another.
func NeedShipped(tb testing.TB, wireDir string) {
	tb.Helper()
	kept, err := os.ReadFile(wireDir + "/" + File)
	switch {
	case err != nil:
		tb.Fatal(err)
	case !strings.HasPrefix(string(kept), shippedLine):
		tb.Skip("this test spells out the layout that bankgate ships with, and the wire has been fitted to another")
	}
}
