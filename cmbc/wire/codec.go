package wire

import (
	"cmp"
	"crypto/ecdsa"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/emmansun/gmsm/sm2"
	"go.uber.org/zap"

	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/protocol/sm"
)

// Codec seals and opens frames for one end of the link. It is safe for concurrent use.
type Codec struct {
	// Bank is true at the bank's end.
	Bank     bool
	BrokerID string
	// MaxClockSkew bounds a request's age. A reply needs no such bound, since it is tied to its request.
	MaxClockSkew time.Duration
	Settings     sm.Settings
	// Key is this end's own. Peers are the other end's, any of which may sign on.
	Key   *sm2.PrivateKey
	Peers []*ecdsa.PublicKey
	// Log, if set, gets each message, masked.
	Log *zap.Logger

	// Habits and ClockAhead are for a fake bank: it writes in unusual but harmless forms, and its clock is wrong.
	Habits     bool
	ClockAhead time.Duration
}

func (c *Codec) now() time.Time { return time.Now().Add(c.ClockAhead) }

// NewCodec returns the broker's codec with a link's settings. The caller gives it its keys.
func NewCodec(config conf.CMBC) *Codec {
	return &Codec{BrokerID: config.BrokerID, MaxClockSkew: config.MaxClockSkew.Std(), Settings: config.Settings}
}

// Envelope says which exchange a message belongs to.
type Envelope struct {
	Instruction Instruction
	Reply       bool
	// Serial is the requester's number for the exchange.
	Serial uint64
	// At is when the message was made. Zero means now.
	At time.Time
}

// Message is an authentic message whose body has not been read yet.
type Message struct {
	Envelope
	form    form
	session string
	signer  *ecdsa.PublicKey
}

// ReplyEnvelope returns the envelope of the reply to a request.
func (m *Message) ReplyEnvelope() Envelope {
	return Envelope{Instruction: m.Instruction, Reply: true, Serial: m.Serial}
}

// Read fills in a zero body.
func (m *Message) Read(body Body) error {
	f := m.form
	if body.layout(&f); f.err != nil {
		return fmt.Errorf("reading %s: %w", f.in.Name(), f.err)
	}
	return nil
}

var documents = sync.Pool{New: func() any { return new([]byte) }}

// Append appends a whole signed frame to dst, encrypted if the session has its key.
func (c *Codec) Append(dst []byte, session Session, envelope Envelope, body Body) (_ []byte, err error) {
	document := documents.Get().(*[]byte)
	defer documents.Put(document)
	if *document, err = c.appendDocument((*document)[:0], envelope, body); err != nil {
		return dst, err
	}
	c.log("sent", *document)
	return c.Seal(dst, session, envelope, *document)
}

// Seal is [Codec.Append] for a document that is already XML in GB18030.
func (c *Codec) Seal(dst []byte, session Session, envelope Envelope, document []byte) ([]byte, error) {
	start := len(dst)
	dst = append(dst, blankHeader...)
	if session.cipher == nil {
		dst = append(dst, document...)
	} else {
		dst = session.cipher.Encrypt(dst, document)
	}
	frame := dst[start:]
	if len(frame) > maxFrameBytes {
		return dst[:start], fmt.Errorf("the message is longer than %d bytes", maxFrameBytes)
	}
	h := header{reply: envelope.Reply, encrypted: session.cipher != nil, serial: envelope.Serial, bodyBytes: len(frame) - headerBytes}
	if err := h.write(frame, session.id); err != nil {
		return dst[:start], err
	}
	signature, err := c.Settings.Sign(c.Key, signed(frame, h.bodyBytes))
	h.signatureBytes = len(signature)
	err = cmp.Or(err, h.write(frame, session.id))
	return append(dst, signature...), err
}

// Open verifies a frame over the bytes received, and only then decrypts and
// decodes it. It refuses a frame of another session, and a stale request.
func (c *Codec) Open(frame []byte, session Session) (*Message, error) {
	p, err := split(frame)
	if err != nil {
		return nil, err
	}
	signers := c.Peers
	if session.peer != nil {
		signers = []*ecdsa.PublicKey{session.peer}
	}
	m := &Message{session: string(p.session)}
	if m.signer, err = c.Settings.Verify(signers, p.signed, p.signature); err != nil {
		return nil, err
	}
	if !strings.HasPrefix(m.session, session.id) || p.encrypted != (session.cipher != nil) {
		return nil, errors.New("the frame belongs to another session")
	}
	if p.encrypted {
		if p.body, err = session.cipher.Decrypt(p.body); err != nil {
			return nil, err
		}
	}
	c.log("received", p.body)
	if m.form, err = parseDocument(p.body); err != nil {
		return nil, err
	}
	if m.Envelope, err = c.readHeader(m.form, p.header); err != nil {
		return nil, err
	}
	if age := c.now().Sub(m.At).Abs(); !m.Reply && age > c.MaxClockSkew {
		return nil, fmt.Errorf("the message's time is %s from ours, beyond cmbc.max_clock_skew", age.Round(time.Second))
	}
	return m, nil
}

// OpenReply opens and reads the reply to an instruction.
func (c *Codec) OpenReply(frame []byte, session Session, instruction Instruction, body Body) (*Message, error) {
	m, err := c.Open(frame, session)
	if err != nil {
		return nil, err
	}
	if !m.Reply || m.Instruction != instruction {
		return nil, fmt.Errorf("the reply to %s is a message of %s", instruction, m.Instruction)
	}
	return m, m.Read(body)
}
