package cmbc_test

import (
	"bytes"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/cmbc"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/internal/golden"
	"github.com/bankgate/bankgate/protocol/sm"
)

func TestDecodeAFrameThatIconvAndOpenSSLMade(t *testing.T) {
	t.Parallel()
	golden.NeedShipped(t, "wire")
	frame, err := os.ReadFile("testdata/signing.frame")
	must(t, err)
	const name = "{Cust/Name Zoë O'Neil & <Sons>}"
	for title, c := range map[string]struct {
		captured      []byte
		change        func(*conf.CMBC)
		want, problem string
	}{
		"sound":          {captured: frame, want: name},
		"with a newline": {captured: append(bytes.Clone(frame), '\n'), want: "the signature is the bank's"},
		"bare document":  {captured: []byte("<MsgText><Trf.001.01><Ccy>HKD</Ccy></Trf.001.01></MsgText>"), want: "{Ccy HKD}"},
		"altered":        {captured: bytes.Replace(frame, []byte("0007"), []byte("0008"), 1), want: name, problem: "was altered"},
		"other session":  {captured: bytes.Replace(frame, []byte("BANK"), []byte("TANK"), 1), problem: "does not decrypt"},
		"other encoding": {frame, func(c *conf.CMBC) { c.Signature = sm.Raw }, name, `cmbc.sm2_signature = "der"`},
		"other broker":   {frame, func(c *conf.CMBC) { c.BrokerID = "OTHER" }, name, "cmbc.broker_id"},
	} {
		config := conf.Default().CMBC
		config.BrokerID, config.Key, config.BankKeys = "BROKER", "testdata/sample-broker.key", []conf.Path{"testdata/sample-bank.pub"}
		if c.change != nil {
			c.change(&config)
		}
		report, err := cmbc.Decode(config, c.captured)
		problems := strings.Join(report.Problems, "; ")
		if err != nil || !strings.Contains(fmt.Sprint(report), c.want) || !strings.Contains(problems, c.problem) || (problems == "") != (c.problem == "") {
			t.Errorf("%s: got %+v, %v", title, report, err)
		}
		if _, err := cmbc.Decode(config, frame[:100]); !strings.Contains(fmt.Sprint(err), "cut short") {
			t.Errorf("a cut frame: %v", err)
		}
	}
}

func TestNewNamesEveryProblem(t *testing.T) {
	t.Parallel()
	config := conf.Default().CMBC
	config.Key, config.BankKeys = "testdata/sample-bank.pub", []conf.Path{"testdata/absent"}
	_, err := cmbc.New(config, link.Env{})
	if lines := strings.Split(fmt.Sprint(err), "\n"); len(lines) != 2 || !strings.HasPrefix(lines[0], "cmbc.key: ") || !strings.HasPrefix(lines[1], "cmbc.bank_keys: ") {
		t.Errorf("got %v", err)
	}
}
