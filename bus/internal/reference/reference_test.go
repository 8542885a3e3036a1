package main

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"go.uber.org/goleak"
)

const docsDir = "../../../docs"

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestTheDocumentsAreFresh(t *testing.T) {
	t.Parallel()
	files, err := generate("../..")
	must(t, err)
	for name, want := range files {
		if got, err := os.ReadFile(filepath.Join(docsDir, name)); !bytes.Equal(got, want) {
			t.Errorf("docs/%s is stale: run `make docs` (reading it: %v)", name, err)
		}
	}
}
