// Package socket carries framed calls over persistent TCP connections.
//
// It is for those who write a bank's connector or its fake. Services need only package bus.
//
// A [Conn] is one connection, with many calls in flight in either direction. A
// [Link] keeps a signed-on Conn to the first of several servers that works. A
// [Server] accepts Conns within bounds.
//
// The package knows of a frame only what [Framing] reads from its header.
// Building, signing, verifying and parsing run on the goroutine of the caller
// or of a handler, so they spread over all cores.
//
// A call's error wraps [protocol.ErrNotSent] when, and only when, no byte of
// it was written. Nothing that was written is ever written again.
package socket
