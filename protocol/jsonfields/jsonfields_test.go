package jsonfields_test

import (
	"fmt"
	"strings"
	"testing"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/bankgate/bankgate/protocol/jsonfields"
)

const sample = `{"ref":"R1","payer":{"account":"621700558812","id":"A1234563"},"lines":[{"n":1.50},true],"none":{}}`

func TestList(t *testing.T) {
	t.Parallel()
	fields, err := jsonfields.List([]byte(sample))
	if got := fmt.Sprint(fields); err != nil || got != "[{ref R1} {payer.account 621700558812} {payer.id A1234563} {lines.0.n 1.50} {lines.1 true}]" {
		t.Errorf("got %s, %v", got, err)
	}
	for _, bad := range []string{`{"a":`, strings.Repeat("[", 100)} {
		if _, err := jsonfields.List([]byte(bad)); err == nil {
			t.Errorf("%.10s passed", bad)
		}
	}
}

func TestLogHidesWhatIsNotListed(t *testing.T) {
	t.Parallel()
	core, entries := observer.New(zap.InfoLevel)
	log := jsonfields.Log{Logger: zap.New(core), Plain: []string{"ref"}, Accounts: []string{"account"}}
	log.Write("sent", "/pay", []byte(sample))
	log.Write("received", "/pay", []byte("621700558812 is no JSON"))
	for i, want := range []string{"[ref=R1 payer.account=****8812 payer.id=**** lines.0.n=**** lines.1=****]", "[]"} {
		if got := fmt.Sprint(entries.All()[i].ContextMap()["fields"]); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func FuzzList(f *testing.F) {
	f.Add([]byte(sample))
	f.Fuzz(func(t *testing.T, message []byte) {
		if fields, _ := jsonfields.List(message); len(fields) > len(message) {
			t.Errorf("%d fields from %d bytes", len(fields), len(message))
		}
	})
}
