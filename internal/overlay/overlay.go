// Package overlay builds a program with a fault put in, to show that a checker can
// fail, or with a file replaced. It patches temporary copies of source files, so the product holds no such switch.
package overlay

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/go-json-experiment/json"
)

// Patch replaces some text in a source file.
type Patch struct {
	// File is absolute or relative to the module, and must hold Old exactly once. With no Old, it is a new file.
	File, Old, New string
}

// Write writes the patched copies in dir, and returns the flags with which the go command builds from them.
func Write(ctx context.Context, dir string, patches ...Patch) ([]string, error) {
	root, err := exec.CommandContext(ctx, "go", "list", "-m", "-f", "{{.Dir}}").Output()
	if err != nil {
		return nil, fmt.Errorf("finding the module: %w", err)
	}
	copies := map[string]string{}
	for i, patch := range patches {
		original := patch.File
		if !filepath.IsAbs(original) {
			original = filepath.Join(strings.TrimSpace(string(root)), original)
		}
		from, patched := copies[original]
		if !patched {
			from, copies[original] = original, filepath.Join(dir, fmt.Sprintf("patched%d.go", i))
		}
		var source []byte
		if patch.Old != "" {
			if source, err = os.ReadFile(from); err != nil {
				return nil, err
			}
		}
		if n := strings.Count(string(source), patch.Old); n != 1 {
			return nil, fmt.Errorf("the patch no longer applies: %s has %q %d times, not once", patch.File, patch.Old, n)
		}
		if err := os.WriteFile(copies[original], []byte(strings.Replace(string(source), patch.Old, patch.New, 1)), 0o600); err != nil {
			return nil, err
		}
	}
	return Replace(dir, copies)
}

// Replace returns the flags with which the go command builds from other files in place of some. All paths are absolute.
func Replace(dir string, copies map[string]string) ([]string, error) {
	text, err := json.Marshal(map[string]map[string]string{"Replace": copies})
	if err != nil {
		return nil, err
	}
	list := filepath.Join(dir, "overlay.json")
	return []string{"-overlay", list}, os.WriteFile(list, text, 0o600)
}
