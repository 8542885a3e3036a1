package wire_test

import (
	"bytes"
	"crypto/ecdsa"
	"crypto/rand"
	"encoding/binary"
	"encoding/hex"
	"hash/crc32"
	"reflect"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/emmansun/gmsm/sm2"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/cmb/wire"
	"github.com/bankgate/bankgate/internal/golden"
)

// The worked example of docs/banks/cmb.md, made with iconv and Python's struct and zlib.
var (
	orderFrame = must(hex.DecodeString("00000100303130314e010000000000000007000663f6d234200042524f4b45522020573030303030303030303030303030303030303157313030303120202020" +
		"20202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020363231343833303030" +
		"30303031323334202020202020202020202020202020202020ea909534b235cec420202020202020202020202020202020202020202020202020202020202020" +
		"202020202020202020202020202020202020202020484b44000000000001e23a2020202020202020202020202020202020202020000663f6d2ccb680a09b2769"))
	replyFrame = must(hex.DecodeString("00000073313130314e010000000000000007000663f6d234200042524f4b45522020302020202020202020202020573030303030303030303030303030303030" +
		"303136323134383330303030303031323334202020202020202020202020202020202020484b44000000000001e23a4390f880"))

	sent  = time.Date(2027, 1, 1, 0, 0, 0, 0, time.UTC)
	order = wire.Order{
		Ref: "W0000000000000000001", Direction: bus.Withdrawal, UID: "10001", Number: "6214830000001234", Name: "陳𠮷文",
		Currency: bus.HKD, Amount: 1234_50, Deadline: sent.Add(10*time.Second + 999*time.Nanosecond),
	}
	result = wire.Result{Code: wire.Success, Ref: order.Ref, Number: order.Number, Currency: bus.HKD, Amount: 1234_50}
)

const headerBytes = 34

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func plain() *wire.Codec { return &wire.Codec{BrokerID: "BROKER", MaxClockSkew: 5 * time.Minute} }

// finish gives a frame its length and checksum.
func finish(frame []byte) []byte {
	binary.BigEndian.PutUint32(frame, uint32(len(frame)+4))
	return binary.BigEndian.AppendUint32(frame, crc32.ChecksumIEEE(frame))
}

func TestWorkedExample(t *testing.T) {
	t.Parallel()
	golden.NeedShipped(t, ".")
	synctest.Test(t, func(t *testing.T) {
		time.Sleep(time.Until(sent))
		if got := must(plain().Append(nil, wire.Envelope{Command: wire.Transfer, Serial: 7}, &order)); !bytes.Equal(got, orderFrame) {
			t.Errorf("got %x", got)
		}
		var got wire.Result
		if _, err := plain().OpenReply(replyFrame, wire.Transfer, &got); err != nil || got != result {
			t.Errorf("got %+v, %v", got, err)
		}
		for i := range replyFrame {
			damaged := bytes.Clone(replyFrame)
			damaged[i] ^= 1
			if _, err := plain().Open(damaged); err == nil {
				t.Errorf("damage at byte %d went unseen", i)
			}
		}
		time.Sleep(5*time.Minute + time.Second)
		if _, err := plain().Open(replyFrame); err == nil || !strings.Contains(err.Error(), "cmb.max_clock_skew") {
			t.Errorf("a stale frame: %v", err)
		}
	})
}

func FuzzFrame(f *testing.F) {
	golden.NeedShipped(f, ".")
	notice := wire.Notice{ID: "N1", Kind: wire.AgreementSigned, Result: result, UID: "1", Name: "東", Markets: []bus.Market{bus.MarketUS}, At: sent}
	line := link.Line{Ref: "R1", Direction: bus.Deposit, Currency: bus.USD, Status: link.LineBooked, At: sent}
	secure := plain()
	secure.SM2, secure.Key = true, must(sm2.GenerateKey(rand.Reader))
	secure.Peers = []*ecdsa.PublicKey{&secure.Key.PublicKey}
	for command, body := range map[wire.Command]wire.Body{
		wire.Transfer:          &order,
		wire.Query.Reply():     &result,
		wire.Push:              &notice,
		wire.Acknowledge:       &wire.Answers{{ID: "N1", Code: wire.Rejected, Remark: "陳"}},
		wire.Pull.Reply():      &wire.PullPage{Notices: []wire.Notice{notice, notice}},
		wire.Statement.Reply(): &wire.StatementPage{StatementPage: link.StatementPage{Lines: []link.Line{line}}},
	} {
		for _, codec := range []*wire.Codec{plain(), secure} {
			frame := must(codec.Append(nil, wire.Envelope{Command: command, Peer: secure.Peers[0]}, body))
			f.Add(frame[:len(frame)-4])
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		_, _ = secure.Explain(data)
		if len(data) < headerBytes {
			return
		}
		frame, codec := finish(bytes.Clone(data)), plain()
		_, _ = secure.Explain(frame)
		codec.MaxClockSkew = 1<<63 - 1
		message, err := codec.Open(frame)
		if err != nil {
			return
		}
		// What is read without complaint reads the same once it has been written again.
		for _, body := range []wire.Body{new(wire.Order), new(wire.Result), new(wire.StatementPage), new(wire.Cancellation)} {
			if message.Read(body) != nil {
				continue
			}
			again, err := codec.Append(nil, message.Envelope, body)
			second, _ := reflect.New(reflect.TypeOf(body).Elem()).Interface().(wire.Body)
			if err != nil || must(codec.Open(again)).Read(second) != nil || !reflect.DeepEqual(body, second) {
				t.Errorf("%T was written back as %x, %v", body, again, err)
			}
		}
	})
}
