// Package standin marks a sandbox that was made from a production config, and so may be run on a production host.
package standin

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
)

const (
	markName = "stand-in"
	// storeVariable overrides the store of any config.
	storeVariable = "BANKGATE_STORE_URL"
)

// Mark leaves the mark in the fakes' folder.
func Mark(fakesDir string) error {
	if err := os.MkdirAll(fakesDir, 0o700); err != nil {
		return err
	}
	text := "These fakes stand in for the banks of a production config. While this file is here, " + storeVariable + " is refused.\n"
	return os.WriteFile(filepath.Join(fakesDir, markName), []byte(text), 0o600)
}

// CheckStore refuses the store that the environment names. On a production
// host that is the real one, whose withdrawals the fakes would report as paid.
func CheckStore(fakesDir string) error {
	if strings.TrimSpace(os.Getenv(storeVariable)) == "" {
		return nil
	}
	if _, err := os.Stat(filepath.Join(fakesDir, markName)); errors.Is(err, os.ErrNotExist) {
		return nil
	}
	return errors.New(storeVariable + " is set, and may name the production store, which must never meet fake banks: " +
		"unset it. For PostgreSQL, set store.url in the sandbox's own config")
}
