package socket

import "fmt"

// Framing says how a wire is cut into frames.
type Framing struct {
	// HeaderBytes is the length of the fixed header that starts each frame.
	HeaderBytes int
	// MaxFrameBytes bounds a frame, header included, in both directions.
	MaxFrameBytes int
	// MaxID, if set, is the largest id that a frame can carry. Ids then go round.
	MaxID uint64
	// Parse reads a header while no other frame can be read, so it must be quick.
	// An error ends the connection, since the next frame cannot be found.
	Parse func(header []byte) (Header, error)
}

// Header is what a connection needs to know of a frame.
type Header struct {
	// FrameBytes is the length of the whole frame, header included.
	FrameBytes int
	// Reply is true for an answer to one of our calls, and false for a request from the peer.
	Reply bool
	// ID is, in a reply, the id of the call that it answers.
	ID uint64
}

// cut delivers the whole frames in data. It returns the bytes that they took,
// and the length of the frame that follows them if its header has arrived.
func (c *Conn) cut(data []byte) (used, need int, err error) {
	for len(data)-used >= c.framing.HeaderBytes {
		header, err := c.framing.Parse(data[used : used+c.framing.HeaderBytes])
		if err != nil {
			return used, 0, fmt.Errorf("reading a frame's header: %w", err)
		}
		size := header.FrameBytes
		if size < c.framing.HeaderBytes || size > c.framing.MaxFrameBytes {
			return used, 0, fmt.Errorf("the peer announced a frame of %d bytes, outside %d to %d", size, c.framing.HeaderBytes, c.framing.MaxFrameBytes)
		}
		if len(data)-used < size {
			return used, size, nil
		}
		if frame := data[used : used+size]; !header.Reply || !c.answer(header.ID, frame) {
			c.receive(header, frame)
		}
		used += size
		c.in.frames++
	}
	return used, 0, nil
}
