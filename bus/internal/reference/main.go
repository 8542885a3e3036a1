// Command reference writes the API's reference pages and its AsyncAPI document
// from the calls, codes, types and comments of package bus. It runs in that
// package's folder, as `go generate` has it, and takes the folder to write to.
package main

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"text/template"
)

//go:embed *.md.tmpl
var pages embed.FS

func main() {
	if err := write(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "reference:", err)
		os.Exit(1)
	}
}

func write(args []string) error {
	if len(args) != 1 {
		return errors.New("name the folder to write to")
	}
	files, err := generate(".")
	for name, content := range files {
		err = errors.Join(err, os.WriteFile(filepath.Join(args[0], name), content, 0o644)) //nolint:gosec // The manual is public.
	}
	return err
}

// generate returns each document by its file name. busDir holds the source of package bus.
func generate(busDir string) (map[string][]byte, error) {
	comments, err := readSource(busDir)
	if err != nil {
		return nil, err
	}
	a, err := describe(comments)
	if err != nil {
		return nil, err
	}
	templates, err := template.New("").Funcs(markdown).ParseFS(pages, "*.md.tmpl")
	if err != nil {
		return nil, err
	}
	files := map[string][]byte{}
	for _, name := range []string{"api.md", "errors.md"} {
		var page bytes.Buffer
		if err := templates.ExecuteTemplate(&page, name+".tmpl", a); err != nil {
			return nil, err
		}
		files[name] = page.Bytes()
	}
	files["asyncapi.json"], err = asyncAPI(a)
	return files, err
}
