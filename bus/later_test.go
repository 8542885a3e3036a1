package bus_test

import (
	"context"
	"errors"
	"reflect"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/micro"

	"github.com/bankgate/bankgate/bus"
)

// scripted returns a client of a peer that is not this release. It answers the nth request as the script says.
func scripted(t *testing.T, script func(n int32, request *nats.Msg)) *bus.Client {
	broker, err := server.NewServer(&server.Options{DontListen: true, NoSigs: true})
	must(t, err)
	broker.Start()
	t.Cleanup(func() {
		broker.Shutdown()
		broker.WaitForShutdown()
	})
	conn, err := nats.Connect("", nats.InProcessServer(broker), nats.Timeout(time.Minute))
	must(t, err)
	t.Cleanup(conn.Close)
	var requests atomic.Int32
	_, err = conn.Subscribe(bus.Prefix+">", func(request *nats.Msg) { script(requests.Add(1), request) })
	must(t, err)
	return bus.NewClient(conn)
}

func refuse(request *nats.Msg, code bus.Code) {
	body := `{"error": {"code": "` + string(code) + `", "message": "no", "later": 1}}`
	_ = request.RespondMsg(&nats.Msg{Header: nats.Header{micro.ErrorCodeHeader: {string(code)}}, Data: []byte(body)})
}

// later writes a value of a type as a later release might: with a new word for every word, and a new field in every object.
func later(t reflect.Type) string {
	switch kind := t.Kind(); {
	case t == reflect.TypeFor[time.Time]():
		return `"2030-01-01T00:00:00Z"`
	case t == reflect.TypeFor[bus.Date]():
		return `"2030-01-01"`
	case t == reflect.TypeFor[[]byte]():
		return `""`
	case kind == reflect.Pointer:
		return later(t.Elem())
	case kind == reflect.Slice:
		return "[" + later(t.Elem()) + "]"
	case kind == reflect.Map:
		return "{" + later(t.Key()) + ":" + later(t.Elem()) + "}"
	case kind == reflect.Struct:
		members := []string{`"later":{"a":[1]}`}
		for _, f := range reflect.VisibleFields(t) {
			if name, _, _ := strings.Cut(f.Tag.Get("json"), ","); !f.Anonymous {
				members = append(members, `"`+name+`":`+later(f.Type))
			}
		}
		return "{" + strings.Join(members, ",") + "}"
	case kind == reflect.String:
		return `"novel"`
	case kind == reflect.Bool:
		return "true"
	}
	return "1"
}

func readsLater[Request, Reply any](t *testing.T, client *bus.Client, call bus.Call[Request, Reply]) Reply {
	reply, err := call.Do(t.Context(), client, *new(Request))
	if err != nil {
		t.Error(err)
	}
	return reply
}

func TestRepliesOfALaterReleaseAreRead(t *testing.T) {
	t.Parallel()
	client := scripted(t, func(_ int32, request *nats.Msg) {
		for _, info := range bus.Calls() {
			if request.Subject == bus.Prefix+info.Name {
				_ = request.Respond([]byte(later(info.Reply)))
			}
		}
	})
	transfer := readsLater(t, client, bus.OpsTransfersGet).Transfer
	if transfer.Channel != "novel" || transfer.Market != "novel" || transfer.Status.Final() {
		t.Errorf("got %+v", transfer)
	}
	if account := readsLater(t, client, bus.OpsClientsGet).Account; account.NetAssets["novel"] != 1_00 {
		t.Errorf("got %+v", account)
	}
	readsLater(t, client, bus.OpsLimitsList)
	readsLater(t, client, bus.OpsRiskGet)
	readsLater(t, client, bus.OpsBreaksList)
	readsLater(t, client, bus.OpsAlertsList)
	readsLater(t, client, bus.OpsReconciliationsList)
	if _, err := (bus.Event{Type: "mandates.novel", Data: bus.RawJSON(later(reflect.TypeFor[bus.Mandate]()))}).Mandate(); err != nil {
		t.Error(err)
	}
}

func TestOnlyOverloadAndSilenceAreTriedAgain(t *testing.T) {
	t.Parallel()
	client := scripted(t, func(n int32, request *nats.Msg) {
		refuse(request, []bus.Code{bus.ErrOverloaded, bus.ErrOverloaded, bus.ErrUnavailable, "novel", bus.ErrConflict}[min(n-1, 4)])
	})
	if _, err := bus.BanksList.Do(t.Context(), client.WithoutRetries(), bus.Empty{}); !errors.Is(err, bus.ErrOverloaded) {
		t.Errorf("one try gave %v", err)
	}
	if _, err := bus.BanksList.Do(t.Context(), client, bus.Empty{}); !errors.Is(err, bus.Code("novel")) {
		t.Errorf("the retries gave %v", err)
	}
}

func TestOverloadNeverHidesATryThatMayHaveTakenEffect(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	client := scripted(t, func(n int32, request *nats.Msg) {
		if n == 1 {
			refuse(request, bus.ErrUnavailable)
		} else if refuse(request, bus.ErrOverloaded); n == 3 {
			cancel()
		}
	})
	if _, err := bus.BanksList.Do(ctx, client, bus.Empty{}); !errors.Is(err, bus.ErrUnavailable) || errors.Is(err, bus.ErrOverloaded) {
		t.Errorf("got %v", err)
	}
}

func TestAnAnswerThatIsAlwaysSlowIsHeardInTheEnd(t *testing.T) {
	t.Parallel()
	client := scripted(t, func(_ int32, request *nats.Msg) {
		time.AfterFunc(3200*time.Millisecond, func() { _ = request.Respond([]byte("{}")) })
	})
	readsLater(t, client, bus.BanksList)
}
