package wire

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/bankgate/bankgate/internal/fixed"
	"github.com/bankgate/bankgate/protocol/socket"
)

// Where the layout has put each field of the header.
var (
	lengthAt   = frameHeader.Place(lengthField)
	commandAt  = frameHeader.Place(commandField)
	securityAt = frameHeader.Place(securityField)
	serialAt   = frameHeader.Place(serialField)
	sentAt     = frameHeader.Place(sentField)
	brokerAt   = frameHeader.Place(brokerField)

	blankHeader = frameHeader.Blank()
	headerBytes = len(blankHeader)
)

// Framing tells a socket how to cut the stream.
func Framing() socket.Framing {
	return socket.Framing{HeaderBytes: headerBytes, MaxFrameBytes: maxFrameBytes, MaxID: serialField.Max(), Parse: parseFraming}
}

func parseFraming(header []byte) (socket.Header, error) {
	command, length, serial, err := parseHeader(header)
	return socket.Header{FrameBytes: length, Reply: command.isReply(), ID: serial}, err
}

// parseHeader returns the length of the whole frame.
func parseHeader(header []byte) (_ Command, length int, serial uint64, _ error) {
	command, commandErr := commandAt.Get(header)
	counted, lengthErr := lengthAt.Get(header)
	serial, serialErr := serialAt.Get(header)
	if err := cmp.Or(commandErr, lengthErr, serialErr); err != nil {
		return 0, 0, 0, fmt.Errorf("this is not a CMB frame: %w", err)
	}
	return Command(min(command, math.MaxUint16)), int(min(counted, math.MaxInt32)) + uncountedBytes, serial, nil
}

// CheckBrokerID says why the header cannot carry the broker's id, or returns nil.
func CheckBrokerID(id string) error {
	if brokerAt.Present() && len(id) > brokerField.Bytes {
		return fmt.Errorf("must be at most %d characters", brokerField.Bytes)
	}
	return nil
}

// appendHeader leaves the length to [finish].
func (c *Codec) appendHeader(dst []byte, to Envelope) ([]byte, error) {
	dst = append(dst, blankHeader...)
	header, flag := dst[len(dst)-headerBytes:], plainFlag
	if c.SM2 {
		flag = sm2Flag
	}
	copy(securityAt.In(header), flag)
	copy(brokerAt.In(header), c.BrokerID)
	return dst, cmp.Or(
		CheckBrokerID(c.BrokerID), commandAt.Set(header, uint64(to.Command)), serialAt.Set(header, to.Serial), sentAt.SetTime(header, c.now()),
	)
}

// finish gives the frame that begins at start its length and its checksum.
func finish(dst []byte, start int) ([]byte, error) {
	end := len(dst)
	dst = append(dst, make([]byte, checksumField.Bytes)...)
	if err := lengthAt.Set(dst[start:], uint64(len(dst)-start-uncountedBytes)); err != nil || checksumField.Bytes == 0 {
		return dst, err
	}
	return dst, checksumField.PutNumber(dst[end:], checksum(dst[start:end]))
}

// parts is a frame cut up, with nothing in it trusted yet.
type parts struct {
	command Command
	serial  uint64
	sent    time.Time
	broker  []byte
	sm2     bool
	intact  bool

	header, signature []byte
	// payload is the body, encrypted in an SM2 frame.
	payload []byte
}

// cut takes a frame whose header has no security flag to be as the codec is set.
func (c *Codec) cut(frame []byte) (p parts, err error) {
	if least := headerBytes + checksumField.Bytes; len(frame) < least {
		return p, fmt.Errorf("%d bytes are too few for a CMB frame, which has at least %d", len(frame), least)
	}
	var length int
	if p.command, length, p.serial, err = parseHeader(frame); err != nil {
		return p, err
	}
	if length != len(frame) {
		return p, fmt.Errorf("the header announces %d bytes, and there are %d", length, len(frame))
	}
	p.sent, err = sentAt.GetTime(frame)
	if err = cmp.Or(frameHeader.Check(frame), err); err != nil {
		return p, err
	}
	end := len(frame) - checksumField.Bytes
	p.header, p.payload, p.broker = frame[:headerBytes], frame[headerBytes:end], fixed.Trim(brokerAt.In(frame))
	sum, err := checksumField.Number(frame[end:])
	p.intact = checksumField.Bytes == 0 || err == nil && sum == checksum(frame[:end])

	switch flag := string(securityAt.In(frame)); {
	case flag == sm2Flag, !securityAt.Present() && c.SM2:
		return p, p.cutSignature()
	case flag == plainFlag, !securityAt.Present():
		return p, nil
	default:
		return p, fmt.Errorf("the security flag is %q, not %s or %s", securityAt.In(frame), plainFlag, sm2Flag)
	}
}

func (p *parts) cutSignature() error {
	if width := signatureLengthField.Bytes; len(p.payload) >= width {
		size, err := signatureLengthField.Number(p.payload[:width])
		if rest := p.payload[width:]; err == nil && size <= uint64(len(rest)) {
			p.sm2, p.signature, p.payload = true, rest[:size], rest[size:]
			return nil
		}
	}
	return errors.New("the frame ends before its signature does")
}

// signed returns what a signature covers: the header's signed fields, and then the ciphertext.
func signed(header, ciphertext []byte) []byte {
	covered := frameHeader.AppendWithout(make([]byte, 0, headerBytes+len(ciphertext)), header, unsignedFields...)
	return append(covered, ciphertext...)
}
