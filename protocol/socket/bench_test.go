package socket_test

import (
	"context"
	"fmt"
	"io"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

var benchText = strings.Repeat("x", 240)

// respond answers each read's frames in one write, which is the least that a peer can do.
func respond(b *testing.B) string {
	listener := listen(b)
	background(b, func(context.Context) {
		raw, err := listener.Accept()
		if err != nil {
			return
		}
		defer raw.Close()
		buffer, filled := make([]byte, 64<<10), 0
		for {
			n, err := raw.Read(buffer[filled:])
			if err != nil {
				return
			}
			filled += n
			used := 0
			for filled-used >= headerBytes {
				header, _ := framing.Parse(buffer[used:])
				if header.FrameBytes > filled-used {
					break
				}
				buffer[used+4] = 'A'
				used += header.FrameBytes
			}
			_, _ = raw.Write(buffer[:used])
			filled = copy(buffer, buffer[used:filled])
		}
	})
	return listener.Addr().String()
}

func BenchmarkBareEcho(b *testing.B) {
	raw, err := net.Dial("tcp", respond(b))
	if err != nil {
		b.Fatal(err)
	}
	defer raw.Close()
	message := frame(nil, 'Q', 1, benchText)
	for b.Loop() {
		_, _ = raw.Write(message)
		if _, err := io.ReadFull(raw, message); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "trips/s")
}

func BenchmarkLink(b *testing.B) {
	for _, inFlight := range []int{1, 64} {
		b.Run(fmt.Sprint(inFlight, "InFlight"), func(b *testing.B) {
			l := startLink(b, never, respond(b))
			<-l.up
			b.ReportAllocs()
			b.ResetTimer()
			var callers sync.WaitGroup
			var started atomic.Int64
			for range inFlight {
				callers.Go(func() {
					ctx, deadline := b.Context(), time.Now().Add(time.Hour)
					for started.Add(1) <= int64(b.N) {
						if err := l.Call(ctx, deadline,
							func(dst []byte, id uint64, _ string) ([]byte, error) { return frame(dst, 'Q', id, benchText), nil },
							func([]byte, string) error { return nil }); err != nil {
							b.Error(err)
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
