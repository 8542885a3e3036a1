package main

import (
	"fmt"
	"runtime"
	"runtime/debug"
)

// stamped is set by the linker in `make build` and `make dist`.
var stamped string

func version() string {
	if stamped != "" {
		return stamped
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}

func versionLine() string {
	return fmt.Sprintf("bankgate %s (%s, %s/%s)", version(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}

type versionCommand struct{}

func (versionCommand) Help() string {
	return `Example:

	bankgate version`
}

func (versionCommand) Run(term terminal) error {
	term.printf("%s\n", versionLine())
	return nil
}
