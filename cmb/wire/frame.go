package wire

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"time"

	"github.com/bankgate/bankgate/protocol/socket"
)

// Where each field of the header starts. Numbers are big-endian.
const (
	lengthAt    = 0 // 4 bytes: the whole frame.
	commandAt   = 4 // 4 ASCII digits.
	securityAt  = 8 // plainFlag or sm2Flag.
	versionAt   = 9
	serialAt    = 10 // 8 bytes, which a reply repeats.
	sentAt      = 18 // 8 bytes: microseconds since 1970.
	brokerAt    = 26 // Padded with spaces.
	headerBytes = brokerAt + brokerIDBytes
)

const (
	brokerIDBytes = 8
	// checksumBytes end each frame: the CRC-32 of all before them.
	checksumBytes = 4
	// signatureLengthBytes start the payload of an SM2 frame.
	signatureLengthBytes = 2
	maxFrameBytes        = 64 << 10

	version   = 1
	plainFlag = 'N'
	sm2Flag   = 'Y'
)

// Framing tells a socket how to cut the stream.
func Framing() socket.Framing {
	return socket.Framing{HeaderBytes: headerBytes, MaxFrameBytes: maxFrameBytes, Parse: func(header []byte) (socket.Header, error) {
		command, err := parseCommand(header)
		return socket.Header{
			FrameBytes: int(binary.BigEndian.Uint32(header[lengthAt:])),
			Reply:      command.isReply(),
			ID:         binary.BigEndian.Uint64(header[serialAt:]),
		}, err
	}}
}

func parseCommand(header []byte) (command Command, err error) {
	for _, digit := range header[commandAt:securityAt] {
		if digit < '0' || digit > '9' {
			return 0, errors.New("the command is not four digits, so this is not a CMB frame")
		}
		command = command*10 + Command(digit-'0')
	}
	return command, nil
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

func cut(frame []byte) (p parts, err error) {
	if len(frame) < headerBytes+checksumBytes {
		return p, fmt.Errorf("%d bytes are too few for a CMB frame, which has at least %d", len(frame), headerBytes+checksumBytes)
	}
	if p.command, err = parseCommand(frame); err != nil {
		return p, err
	}
	if length := binary.BigEndian.Uint32(frame[lengthAt:]); int64(length) != int64(len(frame)) {
		return p, fmt.Errorf("the header announces %d bytes, and there are %d", length, len(frame))
	}
	if frame[versionAt] != version {
		return p, fmt.Errorf("the version is %d, not %d", frame[versionAt], version)
	}
	end := len(frame) - checksumBytes
	p.header, p.payload = frame[:headerBytes], frame[headerBytes:end]
	p.serial = binary.BigEndian.Uint64(frame[serialAt:])
	p.sent = time.UnixMicro(int64(binary.BigEndian.Uint64(frame[sentAt:])))
	p.broker = bytes.TrimRight(frame[brokerAt:headerBytes], " ")
	p.intact = crc32.ChecksumIEEE(frame[:end]) == binary.BigEndian.Uint32(frame[end:])

	switch frame[securityAt] {
	case plainFlag:
		return p, nil
	case sm2Flag:
		if len(p.payload) >= signatureLengthBytes {
			size, rest := int(binary.BigEndian.Uint16(p.payload)), p.payload[signatureLengthBytes:]
			if size <= len(rest) {
				p.sm2, p.signature, p.payload = true, rest[:size], rest[size:]
				return p, nil
			}
		}
		return p, errors.New("the frame ends before its signature does")
	}
	return p, fmt.Errorf("the security flag is %q, not %c or %c", frame[securityAt], plainFlag, sm2Flag)
}

// signed returns what a signature covers: the header without the length, which
// depends on the signature, and then the ciphertext.
func signed(header, ciphertext []byte) []byte {
	return append(append(make([]byte, 0, headerBytes+len(ciphertext)), header[commandAt:headerBytes]...), ciphertext...)
}
