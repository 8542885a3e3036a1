package batches

import (
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/work"
)

// Row is a withdrawal that a file asks for.
type Row struct {
	bus.CreateWithdrawal
	Line int
	// Refusal says why the row names no card.
	Refusal *bus.Error
}

func ReadRows(v work.View, content []byte) ([]Row, error) { return nil, nil }

func Preview(v work.View, file *bus.WithdrawalsFile) (bus.BatchResult, error) {
	return bus.BatchResult{}, nil
}
