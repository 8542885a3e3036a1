package main

import (
	"context"
	"io"
)

func trySabotages(ctx context.Context, out io.Writer, name string) error { return nil }
