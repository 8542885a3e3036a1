package wire

import (
	"errors"
	"fmt"

	"github.com/bankgate/bankgate/protocol/socket"
)

// maxFrameBytes bounds a frame, and so its XML document.
const maxFrameBytes = 256 << 10

// A frame is an ASCII header, a body and a signature. These are the header's
// offsets; the signature covers everything from atKind to the end of the body.
const (
	atSignatureBytes = 4
	atKind           = 6
	atMode           = 7
	atSerial         = 8
	atSession        = 24
	atBodyBytes      = 56
	headerBytes      = 62

	// blankHeader starts with the magic that every frame has.
	blankHeader = "MS0100QP" + "0000000000000000" + "00000000000000000000000000000000" + "000000"
)

// The values at atKind and atMode.
const (
	kindRequest   = 'Q'
	kindReply     = 'R'
	modePlain     = 'P'
	modeEncrypted = 'E'
)

type header struct {
	reply, encrypted          bool
	serial                    uint64
	bodyBytes, signatureBytes int
}

// Framing says how the stream is cut into frames.
func Framing() socket.Framing {
	return socket.Framing{HeaderBytes: headerBytes, MaxFrameBytes: maxFrameBytes, Parse: func(data []byte) (socket.Header, error) {
		h, err := parseHeader(data)
		return socket.Header{FrameBytes: h.frameBytes(), Reply: h.reply, ID: h.serial}, err
	}}
}

func (h header) frameBytes() int { return headerBytes + h.bodyBytes + h.signatureBytes }

func parseHeader(data []byte) (header, error) {
	if len(data) < headerBytes || string(data[:atSignatureBytes]) != blankHeader[:atSignatureBytes] {
		return header{}, fmt.Errorf("a frame starts with a header of %d bytes, the first being %q", headerBytes, blankHeader[:atSignatureBytes])
	}
	valid := (data[atKind] == kindRequest || data[atKind] == kindReply) && (data[atMode] == modePlain || data[atMode] == modeEncrypted)
	number := func(digits []byte) (n uint64) {
		for _, digit := range digits {
			valid = valid && digit >= '0' && digit <= '9'
			n = n*10 + uint64(digit-'0')
		}
		return n
	}
	h := header{
		reply: data[atKind] == kindReply, encrypted: data[atMode] == modeEncrypted, serial: number(data[atSerial:atSession]),
		bodyBytes: int(number(data[atBodyBytes:headerBytes])), signatureBytes: int(number(data[atSignatureBytes:atKind])),
	}
	if !valid {
		return header{}, errors.New("the frame's kind, mode, serial or a length is malformed")
	}
	return h, nil
}

// parts is a frame taken apart. Nothing in it has been verified.
type parts struct {
	header
	session                 []byte
	signed, body, signature []byte
}

// split takes apart the frame that data starts with.
func split(data []byte) (parts, error) {
	h, err := parseHeader(data)
	if err != nil {
		return parts{}, err
	}
	if len(data) < h.frameBytes() {
		return parts{}, fmt.Errorf("the frame is cut short: its header announces %d bytes, and there are %d", h.frameBytes(), len(data))
	}
	end := headerBytes + h.bodyBytes
	return parts{header: h, session: data[atSession:atBodyBytes], signed: data[atKind:end], body: data[headerBytes:end], signature: data[end:h.frameBytes()]}, nil
}

// putNumber fills a field with n, padded with zeros.
func putNumber(field []byte, n uint64) {
	for i := len(field) - 1; i >= 0; i-- {
		field[i], n = byte('0'+n%10), n/10
	}
}
