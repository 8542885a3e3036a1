package request

import (
	"errors"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"

	"github.com/bankgate/bankgate/bus"
)

const clean = `{"request_id":"r1","uid":"42","card_id":"cd_0abc","currency":"CNH","amount":"1234.50","market":"HKCC","method":"auto_bs"}`

func TestTypedInputGivesTheCleanRequest(t *testing.T) {
	t.Parallel()
	want, err := Decode[bus.CreateWithdrawal]([]byte(clean))
	if err != nil {
		t.Fatal(err)
	}
	for _, typed := range []string{
		"\ufeff" + clean + "\r\n",
		`{"request_id":" r1 ","uid":42,"card_id":" CD_0ABC ","currency":"rmb","amount":1234.5,"market":"cn","method":" AUTO_BS"}`,
		`{"request_id":"r1","uid":"４２","card_id":"cd_0abc","currency":"CNY","amount":" １,２３４.５０ ","market":"hkcc","method":"auto_bs","source":null}`,
	} {
		if got, err := Decode[bus.CreateWithdrawal]([]byte(typed)); err != nil || *got != *want {
			t.Errorf("%s: %+v, %v", typed, got, err)
		}
	}
}

func TestBadInputNamesItsField(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ old, with, field, cause string }{
		{`"amount"`, `"amt"`, "amt", "no field"},
		{`"amount"`, `"Amount"`, "Amount", "no field"},
		{`"1234.50"`, `"1,23"`, "amount", "ambiguous"},
		{`"1234.50"`, `0.001`, "amount", "fraction of a cent"},
		{`"1234.50"`, `"-1"`, "amount", "below zero"},
		{`"1234.50"`, `"0"`, "amount", "zero"},
		{`"1234.50"`, `null`, "amount", "required"},
		{`"1234.50"`, `[1]`, "amount", "string"},
		{`"1234.50"`, `"1","amount":"2"`, "amount", "twice"},
		{`"CNH"`, `"EUR"`, "currency", "not one of"},
		{`"CNH"`, `7`, "currency", "must be a string"},
		{`"42"`, `4.2`, "uid", "whole number"},
		{`"42"`, `"a\u0000b"`, "uid", "control"},
		{`"r1"`, `"  "`, "request_id", "required"},
		{`"r1"`, `"` + strings.Repeat("r", 129) + `"`, "request_id", "at most 128"},
		{`"r1"`, `"r\n1"`, "request_id", "control"},
		{`"r1"`, "\"r\xff\"", "request_id", "UTF-8"},
		{`"auto_bs"`, `"post"`, "method", "not one of auto_bs"},
		{`"auto_bs"`, `"auto_bs","wait_ms":-1`, "wait_ms", "below zero"},
		{`"auto_bs"`, `"auto_bs","wait_ms":"soon"`, "wait_ms", "whole number"},
		{clean, `[]`, "", "one JSON object"},
		{clean, clean + clean, "", "not JSON"},
		{clean, ``, "request_id", "required"},
	} {
		_, err := Decode[bus.CreateWithdrawal]([]byte(strings.Replace(clean, c.old, c.with, 1)))
		if refusal, ok := errors.AsType[*bus.Error](err); !ok || refusal.Code != bus.ErrInvalidRequest || refusal.Field != c.field || !strings.Contains(refusal.Message, c.cause) {
			t.Errorf("with %.40s: %v; want %q about %q", c.with, err, c.cause, c.field)
		}
	}
}

func TestContentDiffersOnlyInWhatIsAskedFor(t *testing.T) {
	t.Parallel()
	first := bus.CreateMandate{UID: "u", IDNumber: "A123456(3)", LimitAmount: 100}
	content := Content(&first, "r", "")
	if strings.Contains(content, "123456") {
		t.Errorf("the content holds the ID number: %s", content)
	}
	for want, change := range map[string]func(*bus.CreateMandate){
		"":             func(m *bus.CreateMandate) { m.WaitMS, m.IDNumber = 500, "a1234563" },
		"id_number":    func(m *bus.CreateMandate) { m.IDNumber = "A000002(A)" },
		"limit_amount": func(m *bus.CreateMandate) { m.LimitAmount = 0 },
		"channel":      func(m *bus.CreateMandate) { m.Channel = bus.HSBC },
	} {
		second := first
		change(&second)
		if got, differ := Difference(content, Content(&second, "r", "")); got != want || differ != (want != "") {
			t.Errorf("the difference is %q, want %q", got, want)
		}
	}
	if got, _ := Difference(Content(&first, "r", "maker"), Content(&first, "r", "checker")); got != "request_id" {
		t.Errorf("two operators' requests differ in %q", got)
	}
}

func TestEveryRequestFieldHasAName(t *testing.T) {
	t.Parallel()
	for _, call := range bus.Calls() {
		for _, f := range fieldsOf(call.Request) {
			if f.name == "" || call.Request.FieldByIndex(f.index).Anonymous {
				t.Errorf("%s has a field that would go unchecked: %+v", call.Name, f)
			}
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte(clean))
	f.Add([]byte(`{"uid":1,"name":"O'Neil & <Sons>","net_assets":{"hkd":-1.5},"gdca_done":true,"status":"OPEN"}`))
	f.Fuzz(func(t *testing.T, body []byte) {
		stable[bus.CreateWithdrawal](t, body)
		stable[bus.PutAccount](t, body)
	})
}

// stable checks that a request is refused as invalid, or means the same when it is sent again as it was read.
func stable[T any](t *testing.T, body []byte) {
	t.Helper()
	first, err := Decode[T](body)
	if err != nil {
		if !errors.Is(err, bus.ErrInvalidRequest) {
			t.Fatal(err)
		}
		return
	}
	again, _ := json.Marshal(first)
	if second, err := Decode[T](again); err != nil || Content(first, "", "") != Content(second, "", "") {
		t.Fatalf("%s became %s: %v", body, again, err)
	}
}
