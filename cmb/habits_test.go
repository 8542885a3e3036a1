package cmb_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/cmb"
	"github.com/bankgate/bankgate/cmb/wire"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/fixtures/conformance"
	"github.com/bankgate/bankgate/internal/golden"
	"github.com/bankgate/bankgate/protocol/socket"
)

// withBody puts another body in a plain frame.
func withBody(frame []byte, body string) []byte {
	frame = append(append(frame[:34:34], body...), 0, 0, 0, 0)
	binary.BigEndian.PutUint32(frame, uint32(len(frame)))
	return resum(frame)
}

func TestResultsAsOtherMakersWriteThem(t *testing.T) {
	t.Parallel()
	golden.NeedShipped(t, "wire")
	order, config := sampleOrder(), conf.Default().CMB
	config.BrokerID = "BROKER"
	body := func(format, code string) string {
		return fmt.Sprintf(format, code, "", order.Ref, sampleCard) + "HKD\x00\x00\x00\x00\x00\x01\xe2\x3a"
	}
	const left, right = "%-8s%-4s%-20s%-34s", "%8s%4s%20s%34s"
	nuls := func(text string) string { return string(bytes.ReplaceAll([]byte(text), []byte(" "), []byte{0})) }
	clean, _ := cmb.Decode(config, withBody(replyTo(wire.Message{Envelope: wire.Envelope{Command: wire.Transfer}}, &wire.Empty{}), body(left, "0")))
	for text, want := range map[string]bus.Outcome{
		body(left, "00000000"): bus.Succeeded, body(left, "+0"): bus.Succeeded, body(right, "0"): bus.Succeeded,
		nuls(body(left, "0")): bus.Succeeded, nuls(body(right, "+0")): bus.Succeeded, body(left, "0") + "\x00\x00RESERVED": bus.Succeeded,
		body(right, "-0000006"): bus.Rejected, body(left, "00000001"): bus.Pending,
		body(left, ""): bus.Unknown, nuls(body(left, "")): bus.Unknown, body(left, "0 0"): bus.Unknown, body(left, "10"): bus.Unknown,
	} {
		frames := make(chan []byte, 1)
		connector, _ := connect(t, scripted(t, func(request wire.Message, conn *socket.Conn) {
			frame := withBody(replyTo(request, &wire.Empty{}), text)
			frames <- frame
			_ = conn.Send(frame)
		}), never)
		if got := connector.Transfer(t.Context(), order); got.Outcome != want || want == bus.Succeeded && got.Number != sampleCard {
			t.Errorf("%q: got %+v, want %s", text, got, want)
		}
		report, err := cmb.Decode(config, <-frames)
		if want == bus.Succeeded && (err != nil || len(report.Problems) > 0 || !slices.Equal(report.Fields[5:], clean.Fields[5:])) {
			t.Errorf("%q decodes as %+v, %v", text, report, err)
		}
	}
}

func TestEitherHeartbeatOnEitherLink(t *testing.T) {
	t.Parallel()
	golden.NeedShipped(t, "wire")
	r, conns := newRig(t, func(*conf.CMB) {}), make(chan *socket.Conn, 1)
	connector, _ := connect(t, scripted(t, func(request wire.Message, conn *socket.Conn) {
		conns <- conn
		_ = conn.Send(replyTo(request, &wire.Result{}))
	}), never)
	connector.Query(t.Context(), link.Query{Ref: "W1"})
	var entry *socket.Conn
	conformance.Eventually(t, "the entry server listens", func() bool {
		entry, _ = socket.Dial(context.Background(), r.Config.CMB.EntryListen, wire.Framing(), conformance.Patience)
		return entry != nil
	})
	defer entry.Close()

	for _, conn := range []*socket.Conn{<-conns, entry} {
		for _, command := range []wire.Command{wire.ExitHeartbeat, wire.EntryHeartbeat} {
			check(t, conn.Call(t.Context(), time.Time{}, func(dst []byte, serial uint64) ([]byte, error) {
				return plainCodec().Append(dst, wire.Envelope{Command: command, Serial: serial}, &wire.Empty{})
			}, func(frame []byte) error {
				if got, err := plainCodec().Open(frame); err != nil || got.Command != command.Reply() {
					t.Errorf("%s was answered with %s, %v", command, got.Command, err)
				}
				return nil
			}))
		}
	}
}
