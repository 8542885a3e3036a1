package cmb_test

import (
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/cmb/wire"
)

// serveOne serves the first connection to the address that it returns.
func serveOne(b *testing.B, serve func(net.Conn)) string {
	listener := listen(b)
	go func() {
		if conn, err := listener.Accept(); err == nil {
			defer conn.Close()
			serve(conn)
		}
	}()
	return listener.Addr().String()
}

// respond decodes each order and encodes its answer, and keeps no books.
func respond(conn net.Conn) {
	codec, in, filled := plainCodec(), make([]byte, 64<<10), 0
	var (
		out    []byte
		order  wire.Order
		result wire.Result
	)
	for {
		n, err := conn.Read(in[filled:])
		if err != nil {
			return
		}
		rest := in[:filled+n]
		for len(rest) >= 4 && int(binary.BigEndian.Uint32(rest)) <= len(rest) {
			size := binary.BigEndian.Uint32(rest)
			request, err := codec.Open(rest[:size])
			if rest = rest[size:]; err != nil {
				return
			}
			var reply wire.Body = &result
			if request.Command == wire.Transfer && request.Read(&order) == nil {
				result = paid(order)
			} else {
				reply = greeting(request.Command)
			}
			out, _ = codec.Append(out, request.Reply(), reply)
		}
		_, _ = conn.Write(out)
		out, filled = out[:0], copy(in, rest)
	}
}

// BenchmarkBareEcho is the limit for one order in flight: its bytes there and back, with no other work.
func BenchmarkBareEcho(b *testing.B) {
	conn, err := net.Dial("tcp", serveOne(b, func(conn net.Conn) {
		buffer := make([]byte, 4096)
		for n, err := conn.Read(buffer); err == nil; n, err = conn.Read(buffer) {
			_, _ = conn.Write(buffer[:n])
		}
	}))
	check(b, err)
	defer conn.Close()
	frame, err := plainCodec().Append(nil, wire.Envelope{Command: wire.Transfer}, new(wire.Order(sampleOrder())))
	check(b, err)
	for b.Loop() {
		_, _ = conn.Write(frame)
		if _, err := io.ReadFull(conn, frame); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "trips/s")
}

func BenchmarkTransfer(b *testing.B) {
	for _, inFlight := range []int{1, 64} {
		b.Run(fmt.Sprint(inFlight, "InFlight"), func(b *testing.B) {
			connector, _ := connect(b, serveOne(b, respond), never)
			b.ReportAllocs()
			b.ResetTimer()
			var callers sync.WaitGroup
			var started atomic.Int64
			for range inFlight {
				callers.Go(func() {
					ctx, order := b.Context(), sampleOrder()
					for started.Add(1) <= int64(b.N) {
						if result := connector.Transfer(ctx, order); result.Outcome != bus.Succeeded {
							b.Error(result)
							return
						}
					}
				})
			}
			callers.Wait()
			b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "trips/s")
		})
	}
}
