package wire

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/bankgate/bankgate/protocol/socket"
)

// Where the layout has put each field of the header.
var (
	signatureLengthAt = frameHeader.Place(signatureLengthField)
	kindAt            = frameHeader.Place(kindField)
	modeAt            = frameHeader.Place(modeField)
	serialAt          = frameHeader.Place(serialField)
	sessionAt         = frameHeader.Place(sessionField)
	lengthAt          = frameHeader.Place(lengthField)

	blankHeader = frameHeader.Blank()
	headerBytes = len(blankHeader)
	// noSession fills the part of a session's id that has not been chosen yet.
	noSession = strings.Repeat("0", sessionField.Bytes)
)

type header struct {
	reply, encrypted          bool
	serial                    uint64
	bodyBytes, signatureBytes int
}

// Framing says how the stream is cut into frames.
func Framing() socket.Framing {
	return socket.Framing{HeaderBytes: headerBytes, MaxFrameBytes: maxFrameBytes, MaxID: serialField.Max(), Parse: parseFraming}
}

func parseFraming(data []byte) (socket.Header, error) {
	h, err := parseHeader(data)
	return socket.Header{FrameBytes: h.frameBytes(), Reply: h.reply, ID: h.serial}, err
}

func (h header) frameBytes() int { return headerBytes + h.bodyBytes + h.signatureBytes }

func parseHeader(data []byte) (header, error) {
	if len(data) < headerBytes {
		return header{}, fmt.Errorf("a frame starts with a header of %d bytes", headerBytes)
	}
	serial, serialErr := serialAt.Get(data)
	length, lengthErr := lengthAt.Get(data)
	signatureBytes, signatureErr := signatureLengthAt.Get(data)
	if err := cmp.Or(frameHeader.Check(data), serialErr, lengthErr, signatureErr); err != nil {
		return header{}, err
	}
	kind, mode := string(kindAt.In(data)), string(modeAt.In(data))
	h := header{reply: kind == kindReply, encrypted: mode == modeEncrypted, serial: serial, signatureBytes: int(min(signatureBytes, maxFrameBytes))}
	h.bodyBytes = int(min(length, 2*maxFrameBytes)) - countedBesidesBody(headerBytes, h.signatureBytes)
	if !h.reply && kind != kindRequest || !h.encrypted && mode != modePlain || h.bodyBytes < 0 {
		return header{}, errors.New("the frame's kind, mode or length is malformed")
	}
	return h, nil
}

// write fills in a blank header.
func (h header) write(data []byte, session string) error {
	kind, mode := kindRequest, modePlain
	if h.reply {
		kind = kindReply
	}
	if h.encrypted {
		mode = modeEncrypted
	}
	copy(kindAt.In(data), kind)
	copy(modeAt.In(data), mode)
	copy(sessionAt.In(data), noSession)
	copy(sessionAt.In(data), session)
	length := h.bodyBytes + countedBesidesBody(headerBytes, h.signatureBytes)
	return cmp.Or(serialAt.Set(data, h.serial), lengthAt.Set(data, uint64(length)), signatureLengthAt.Set(data, uint64(h.signatureBytes)))
}

// signed returns what the signature of a frame covers: the header's signed fields, and then the body.
func signed(frame []byte, bodyBytes int) []byte {
	covered := frameHeader.AppendWithout(make([]byte, 0, headerBytes+bodyBytes), frame, unsignedFields...)
	return append(covered, frame[headerBytes:headerBytes+bodyBytes]...)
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
	return parts{
		header: h, session: sessionAt.In(data), signed: signed(data, h.bodyBytes), body: data[headerBytes:end], signature: data[end:h.frameBytes()],
	}, nil
}
