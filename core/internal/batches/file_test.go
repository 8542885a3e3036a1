package batches

import (
	"errors"
	"path/filepath"
	"testing"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

func FuzzReadRows(f *testing.F) {
	s, err := store.Open(f.Context(), store.Options{Path: filepath.Join(f.TempDir(), "store.db")})
	if err != nil {
		f.Fatal(err)
	}
	f.Cleanup(func() { s.Close() })
	env := &work.Env{Store: s, Clock: new(protocol.Clock)}
	f.Add([]byte("Refunds\nReference;UID;Account;Currency;Amount\nR1;1001;0012;hkd;\"1,000.00\"\n"))
	f.Add([]byte("reference,uid,card_id,currency,amount,method\nR1,1001,cd_1,USD,5,hsbc\nR2,1001,cd_1,USD,5,\n"))
	f.Fuzz(func(t *testing.T, content []byte) {
		err := env.Read(t.Context(), func(v work.View) error {
			rows, err := ReadRows(v, content)
			seen := map[string]bool{}
			for _, row := range rows {
				if seen[row.RequestID] || row.Refusal == nil && row.Amount <= 0 {
					t.Errorf("%+v", row)
				}
				seen[row.RequestID] = true
			}
			return err
		})
		if err != nil && !errors.Is(err, bus.ErrInvalidRequest) {
			t.Error(err)
		}
	})
}
