package plainjson_test

import (
	"reflect"
	"testing"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/internal/plainjson"
)

func TestOnlyTextCrossesExactly(t *testing.T) {
	t.Parallel()
	for name, wantRefusal := range map[string]bool{"陳<大>文": false, "\ufffd": false, `\ufffd`: false, "\xb3\xc2": true} {
		for _, value := range []any{bus.PutAccount{Name: name}, &bus.EditRisk{Add: []string{name}}, bus.Act{Change: bus.Change{RequestID: name}}} {
			if _, err := plainjson.WriteExactly(value); (err != nil) != wantRefusal {
				t.Errorf("%+q: %v", value, err)
			}
		}
	}
}

func TestNewWordsAreKeptAndBadFiguresRefused(t *testing.T) {
	t.Parallel()
	var got bus.ClientFile
	err := plainjson.ReadOpen([]byte(`{"account": {"net_assets": {"JPY": "1.50"}}, "balances": [{"currency": "JPY", "frozen": "2.00"}]}`), &got)
	want := bus.ClientFile{Account: bus.Account{NetAssets: bus.Amounts{"JPY": 1_50}}, Balances: []bus.Balance{{Currency: "JPY", Frozen: 2_00}}}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
	for _, bad := range []string{`{"currency": "JPY", "amount": "1.001"}`, `{"created_at": {}}`, `{"currency": 1}`, `[`} {
		if plainjson.ReadOpen([]byte(bad), new(bus.Transfer)) == nil {
			t.Errorf("%s was read", bad)
		}
	}
}
