package cmb_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/cmb"
	"github.com/bankgate/bankgate/cmb/wire"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/fixtures/conformance"
	"github.com/bankgate/bankgate/internal/golden"
	"github.com/bankgate/bankgate/protocol/keys"
	"github.com/bankgate/bankgate/protocol/sm"
)

func signing(id link.Ref) wire.Notice {
	return wire.Notice{
		ID: id, Kind: wire.AgreementSigned, Result: wire.Result{Ref: id, Number: sampleCard},
		UID: "10001", Name: "陳東", Markets: []bus.Market{bus.MarketHK}, At: time.Now(),
	}
}

func pushFrame(t *testing.T, codec *wire.Codec) []byte {
	t.Helper()
	envelope := wire.Envelope{Command: wire.Push, Serial: 7}
	if codec.SM2 {
		envelope.Peer = codec.Peers[0]
	}
	frame, err := codec.Append(nil, envelope, new(signing("N1")))
	check(t, err)
	return frame
}

// deliver sends a frame to the rig's entry server, and returns the answer or nothing if it hangs up.
func deliver(t *testing.T, r *conformance.Rig, frame []byte) []byte {
	t.Helper()
	var conn net.Conn
	conformance.Eventually(t, "the entry server listens", func() bool {
		conn, _ = net.Dial("tcp", r.Config.CMB.EntryListen)
		return conn != nil
	})
	defer conn.Close()
	check(t, conn.SetDeadline(time.Now().Add(conformance.Patience)))
	_, _ = conn.Write(frame)
	reply := make([]byte, 4096)
	n, err := io.ReadAtLeast(conn, reply, 1)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		t.Fatal(err)
	}
	return reply[:n]
}

// bankCodec is the bank's end of a rig under SM2.
func bankCodec(t *testing.T, r *conformance.Rig) *wire.Codec {
	t.Helper()
	var loader keys.Loader
	codec := plainCodec()
	codec.SM2, codec.Key = true, loader.SM2("bank", filepath.Join(string(r.Config.Fakes.Dir), "cmb", "bank.key"), "")
	codec.Peers = keys.SM2Publics(&loader, "broker", []string{filepath.Join(filepath.Dir(string(r.Config.CMB.Key)), "broker.pub")})
	check(t, loader.Err())
	return codec
}

func TestUndecodableNameDoesNotLoseThePush(t *testing.T) {
	t.Parallel()
	golden.NeedShipped(t, "wire")
	r := newRig(t, func(*conf.CMB) {})
	for i, name := range []string{"\xEA\x90\xAA\xA1", "\xEA\x90\x96 "} {
		var answer wire.Answer
		frame := resum(bytes.Replace(pushFrame(t, plainCodec()), []byte("\xEA\x90\x96\x7C"), []byte(name), 1))
		_, err := plainCodec().OpenReply(deliver(t, r, frame), wire.Push, &answer)
		check(t, err)
		if got := r.Gateway.Notices()[i].Agreement; answer.Code != wire.Success || got.Name != "" || got.Number != sampleCard {
			t.Errorf("answered %+v to %+v", answer, got)
		}
	}
}

func TestUnlistedSourceIsNotHeard(t *testing.T) {
	t.Parallel()
	golden.NeedShipped(t, "wire")
	for _, sources := range [][]conf.Network{nil, {{Prefix: netip.MustParsePrefix("192.0.2.0/24")}}} {
		r := newRig(t, func(c *conf.CMB) { c.EntrySources = sources })
		if reply := deliver(t, r, pushFrame(t, plainCodec())); len(reply) > 0 || len(r.Gateway.Notices()) > 0 {
			t.Errorf("%v: got %q", sources, reply)
		}
	}
}

func TestUnauthenticPushesAllLookAlike(t *testing.T) {
	t.Parallel()
	golden.NeedShipped(t, "wire")
	r := newRig(t, func(c *conf.CMB) { c.SM2 = true })
	bank := bankCodec(t, r)
	stranger, otherBroker := *bank, *bank
	stranger.Key, otherBroker.BrokerID = bankCodec(t, newRig(t, func(*conf.CMB) {})).Key, "OTHER"
	flipped := func(at int) []byte {
		frame := pushFrame(t, bank)
		frame[at] ^= 1
		return resum(frame)
	}
	for name, frame := range map[string][]byte{
		"plain": pushFrame(t, plainCodec()), "another key": pushFrame(t, &stranger), "another broker": pushFrame(t, &otherBroker),
		"another serial": flipped(17), "another time": flipped(25), "another body": flipped(250),
	} {
		if reply := deliver(t, r, frame); len(reply) > 0 || len(r.Gateway.Notices()) > 0 {
			t.Fatalf("%s: got %q", name, reply)
		}
	}
	if reply := deliver(t, r, pushFrame(t, bank)); len(reply) == 0 || len(r.Gateway.Notices()) != 1 {
		t.Error("the authentic push was not taken")
	}
}

// The fake has only the second key, so it could read nothing that was encrypted for the first.
func TestBankMayUseAnyListedKey(t *testing.T) {
	t.Parallel()
	golden.NeedShipped(t, "wire")
	r := newRig(t, func(c *conf.CMB) {
		c.SM2, c.Settings = true, sm.Settings{Signature: sm.Raw, UserID: "sample", Ciphertext: sm.C1C2C3No04}
	})
	dir, config := t.TempDir(), r.Config.CMB
	check(t, cmb.WriteKeys(dir))
	config.BankKeys = []conf.Path{conf.Path(filepath.Join(dir, "broker.pub")), config.BankKeys[0]}
	connector, err := cmb.New(config, link.Env{Gateway: r.Gateway})
	check(t, err)
	background(t, connector.Run)
	ctx, cancel := context.WithTimeout(t.Context(), conformance.Patience)
	defer cancel()
	check(t, connector.Probe(ctx))
	if got := connector.Transfer(ctx, r.Order()); got.Outcome != bus.Succeeded {
		t.Errorf("got %+v", got)
	}
}

func TestDecodeNamesTheSettingThatFits(t *testing.T) {
	t.Parallel()
	golden.NeedShipped(t, "wire")
	r := newRig(t, func(*conf.CMB) {})
	bank := bankCodec(t, r)
	bank.Settings = sm.Settings{Signature: sm.Raw, Ciphertext: sm.ASN1}
	frame, config := pushFrame(t, bank), r.Config.CMB
	report, err := cmb.Decode(config, frame)
	check(t, err)
	for _, want := range []string{"cmb.sm2 = true", `cmb.sm2_signature = "raw"`, `cmb.sm2_ciphertext = "asn1"`} {
		if !strings.Contains(strings.Join(report.Problems, "\n"), want) {
			t.Errorf("%s is not in %q", want, report.Problems)
		}
	}
	config.SM2, config.Settings = true, bank.Settings
	report, err = cmb.Decode(config, frame)
	if err != nil || len(report.Problems) > 0 || report.Title != "CMB 0201 push" || !strings.Contains(fmt.Sprint(report.Fields), "{name 陳東}") {
		t.Errorf("got %+v, %v", report, err)
	}
	if _, err := cmb.Decode(config, frame[:100]); err == nil || !strings.Contains(err.Error(), "there are 100") {
		t.Errorf("a cut frame: %v", err)
	}
}
