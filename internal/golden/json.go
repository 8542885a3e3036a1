package golden

import (
	"fmt"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/bankgate/bankgate/protocol/jsonfields"
)

// AddJSON adds a message as JSON, and what a wire log shows of it. That must be none of the secrets.
func (m *Messages) AddJSON(t *testing.T, name string, message any, newLog func(*zap.Logger) jsonfields.Log, secrets ...string) {
	t.Helper()
	text, err := json.Marshal(message)
	if err != nil {
		t.Fatal(err)
	}
	logged, entries := observer.New(zap.InfoLevel)
	newLog(zap.New(logged)).Write("sent", "", text)
	shown := fmt.Sprint(entries.All()[0].ContextMap()["fields"])
	for _, secret := range secrets {
		if strings.Contains(shown, secret) {
			t.Errorf("the log of the %s shows %s", name, secret)
		}
	}
	m.Add(name, fmt.Sprintf("%s\nlogged: %s", text, shown))
}
