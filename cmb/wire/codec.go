package wire

import (
	"crypto/ecdsa"
	"errors"
	"fmt"
	"time"

	"github.com/emmansun/gmsm/sm2"
	"go.uber.org/zap"

	"github.com/bankgate/bankgate/protocol/sm"
)

var errChecksum = errors.New("the checksum does not match: the frame was damaged")

// Codec writes and opens the frames of one end of the link. It is safe for concurrent use.
type Codec struct {
	BrokerID string
	// MaxClockSkew is how far a frame's time may be from ours. Beyond it the frame is refused as stale.
	MaxClockSkew time.Duration
	// SM2 has every frame signed and encrypted, and plain ones refused.
	SM2      bool
	Settings sm.Settings
	// Key is this end's, and Peers are all that the other end may sign with. Only SM2 needs them.
	Key   *sm2.PrivateKey
	Peers []*ecdsa.PublicKey
	// SecondKey, if set, decrypts what Key cannot.
	SecondKey *sm2.PrivateKey
	// Log, unless nil, gets each message, masked.
	Log *zap.Logger

	// Habits and ClockAhead are for a fake bank: it writes in unusual but harmless forms, and its clock is wrong.
	Habits     bool
	ClockAhead time.Duration
}

func (c *Codec) now() time.Time { return time.Now().Add(c.ClockAhead) }

// Envelope is what surrounds a body.
type Envelope struct {
	Command Command
	Serial  uint64
	// Peer is, under SM2, the key that signed a frame received, or that a frame to send is encrypted for.
	Peer *ecdsa.PublicKey
}

// Reply returns the envelope of the answer to e.
func (e Envelope) Reply() Envelope {
	e.Command = e.Command.Reply()
	return e
}

// Append appends a whole frame to dst.
func (c *Codec) Append(dst []byte, to Envelope, body Body) ([]byte, error) {
	start := len(dst)
	dst, err := c.appendHeader(dst, to)
	if err == nil {
		dst, err = appendBody(dst, body, c.habitFor(to))
	}
	if err == nil && c.SM2 {
		dst, err = c.seal(dst, start, to.Peer)
	}
	if err == nil {
		dst, err = finish(dst, start)
	}
	if err != nil {
		return nil, fmt.Errorf("writing %s: %w", to.Command, err)
	}
	c.log("sent", to, body, nil)
	return dst, nil
}

// seal replaces the body of the frame at start with a signature and a ciphertext.
func (c *Codec) seal(dst []byte, start int, peer *ecdsa.PublicKey) (_ []byte, err error) {
	var ciphertext []byte
	if body := dst[start+headerBytes:]; len(body) > 0 {
		if peer == nil {
			return nil, errors.New("there is no key to encrypt for")
		}
		if ciphertext, err = c.Settings.Encrypt(peer, body); err != nil {
			return nil, err
		}
	}
	signature, err := c.Settings.Sign(c.Key, signed(dst[start:], ciphertext))
	if err != nil {
		return nil, err
	}
	dst = append(dst[:start+headerBytes], make([]byte, signatureLengthField.Bytes)...)
	err = signatureLengthField.PutNumber(dst[start+headerBytes:], uint64(len(signature)))
	return append(append(dst, signature...), ciphertext...), err
}

// Message is a frame that is intact, fresh, for this broker and, under SM2,
// authentic. It may share memory with the frame.
type Message struct {
	Envelope
	sent  time.Time
	body  []byte
	codec *Codec
}

// SentAt returns the sender's time, which is rounded down to the resolution. It is zero if the header has none.
func (m Message) SentAt() (at time.Time, resolution time.Duration) {
	return m.sent, sentField.Resolution
}

// Open checks a frame. It decrypts only what it has verified.
func (c *Codec) Open(frame []byte) (Message, error) {
	p, err := c.cut(frame)
	m := Message{Envelope: Envelope{Command: p.command, Serial: p.serial}, sent: p.sent, body: p.payload, codec: c}
	if err == nil {
		err = c.admit(&p)
	}
	if err == nil && c.SM2 {
		m.Peer, err = c.Settings.Verify(c.Peers, signed(p.header, p.payload), p.signature)
	}
	if err == nil && c.SM2 && len(p.payload) > 0 {
		m.body, err = c.decrypt(p.payload)
	}
	if err != nil {
		c.log("received", m.Envelope, &Empty{}, err)
		return Message{}, err
	}
	return m, nil
}

func (c *Codec) decrypt(ciphertext []byte) ([]byte, error) {
	body, err := c.Settings.Decrypt(c.Key, ciphertext)
	if err != nil && c.SecondKey != nil {
		return c.Settings.Decrypt(c.SecondKey, ciphertext)
	}
	return body, err
}

func (c *Codec) admit(p *parts) error {
	if !p.intact {
		return errChecksum
	}
	if skew := c.now().Sub(p.sent).Abs(); sentAt.Present() && skew > c.MaxClockSkew {
		return fmt.Errorf("the frame's time is %s from ours, beyond cmb.max_clock_skew", skew.Round(time.Second))
	}
	return errors.Join(c.checkSecurity(p), c.checkBroker(p))
}

func (c *Codec) checkSecurity(p *parts) error {
	if p.sm2 != c.SM2 {
		return fmt.Errorf("the security flag is %s, which goes with cmb.sm2 = %t", securityAt.In(p.header), p.sm2)
	}
	return nil
}

func (c *Codec) checkBroker(p *parts) error {
	if brokerAt.Present() && string(p.broker) != c.BrokerID {
		return fmt.Errorf("the frame is for the broker %q, and cmb.broker_id is %q", p.broker, c.BrokerID)
	}
	return nil
}

// Read fills in the body that the message's command has.
func (m Message) Read(body Body) error {
	_, err := readBody(m.body, body)
	if err != nil {
		err = fmt.Errorf("reading %s: %w", m.Command, err)
		body = &Empty{} // Fields out of step could put a card number where it is not masked.
	}
	m.codec.log("received", m.Envelope, body, err)
	return err
}

// OpenReply opens the reply to a request and reads it into body. It returns the key that signed it.
func (c *Codec) OpenReply(frame []byte, request Command, body Body) (*ecdsa.PublicKey, error) {
	m, err := c.Open(frame)
	if err != nil {
		return nil, err
	}
	return m.Peer, m.ReadReply(request, body)
}

// ReadReply is [Message.Read] for a message that must be the reply to a request.
func (m Message) ReadReply(request Command, body Body) error {
	if !m.Command.answers(request) {
		return fmt.Errorf("%s was answered with %s", request, m.Command)
	}
	return m.Read(body)
}

func (c *Codec) log(way string, e Envelope, body Body, err error) {
	if c.Log == nil {
		return
	}
	var printed []zap.Field
	for _, field := range printBody(body, true) {
		printed = append(printed, zap.String(field.Name, field.Value))
	}
	c.Log.Info(way, zap.Stringer("command", e.Command), zap.Uint64("serial", e.Serial), zap.Dict("body", printed...), zap.Error(err))
}
