package web

import (
	"context"
	"crypto/tls"
	"fmt"
	"net/url"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// maxIdle is below the shortest common keep-alive time of a server, five
// seconds. A server that closes just as an order is written leaves its outcome unknown.
const maxIdle = 4 * time.Second

// route is how a connection reaches the bank, and what each side trusts.
type route struct {
	tls *tls.Config
	// proxy is nil for a direct connection.
	proxy *url.URL
}

// pool keeps a sender's connections.
type pool struct {
	address string
	route   atomic.Pointer[route]
	slots   chan struct{}

	mu   sync.Mutex
	idle []*conn // Oldest first.
}

// get returns a live connection, which must go back through put.
func (p *pool) get(ctx context.Context, timeout time.Duration) (*conn, error) {
	select {
	case p.slots <- struct{}{}:
	case <-ctx.Done():
		return nil, fmt.Errorf("waiting for a connection: %w", context.Cause(ctx))
	}
	by := p.route.Load()
	for c := p.pop(); c != nil; c = p.pop() {
		if c.route == by && c.quiet() {
			return c, nil
		}
		c.close()
	}
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	c, err := dial(ctx, p.address, by)
	if err != nil {
		<-p.slots
	}
	return c, err
}

func (p *pool) pop() *conn {
	p.mu.Lock()
	defer p.mu.Unlock()
	for len(p.idle) > 0 && time.Since(p.idle[0].idleSince) > maxIdle {
		p.idle[0].close()
		p.idle = slices.Delete(p.idle, 0, 1)
	}
	if len(p.idle) == 0 {
		return nil
	}
	c := p.idle[len(p.idle)-1]
	p.idle = p.idle[:len(p.idle)-1]
	return c
}

func (p *pool) put(c *conn) {
	if c.reusable {
		p.mu.Lock()
		c.idleSince = time.Now()
		p.idle = append(p.idle, c)
		p.mu.Unlock()
	} else {
		c.close()
	}
	<-p.slots
}

func (p *pool) closeIdle() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, c := range p.idle {
		c.close()
	}
	p.idle = nil
}
