package wire

import (
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/bankgate/bankgate/cmbc/internal/xmltree"
	"github.com/bankgate/bankgate/protocol"
	"github.com/bankgate/bankgate/protocol/gb18030"
)

const (
	declaration = `<?xml version="1.0" encoding="GB18030"?>`
	rootElement = "MsgText"
	version     = "1.0"
	// bankID is the bank's clearing code.
	bankID = "353"
	// stampLayout is Date and Time together, in Hong Kong.
	stampLayout = "20060102150405"
	dateChars   = 8
)

// messageHeader is MsgHdr.
type messageHeader struct {
	version, source, sender, receiver, date, time, ref, related string
	instruction                                                 Instruction
}

func (h *messageHeader) layout(f *form) {
	text(f, "MsgHdr/Ver", &h.version)
	text(f, "MsgHdr/InstrCd", &h.instruction)
	text(f, "MsgHdr/TradSrc", &h.source)
	text(f, "MsgHdr/Sender", &h.sender)
	text(f, "MsgHdr/Recver", &h.receiver)
	text(f, "MsgHdr/Date", &h.date)
	text(f, "MsgHdr/Time", &h.time)
	text(f, "MsgHdr/Ref", &h.ref)
	text(f, "MsgHdr/RltdRef", &h.related)
}

// ends returns the names of this end and of the other.
func (c *Codec) ends() (own, peer string) {
	if c.Bank {
		return bankID, c.BrokerID
	}
	return c.BrokerID, bankID
}

// appendDocument appends a message's XML, in GB18030.
func (c *Codec) appendDocument(dst []byte, envelope Envelope, body Body) ([]byte, error) {
	element := envelope.Instruction.element(envelope.Reply)
	if element == "" {
		return dst, fmt.Errorf("%q is not an instruction", envelope.Instruction)
	}
	if envelope.At.IsZero() {
		envelope.At = time.Now()
	}
	stamp := envelope.At.In(protocol.HongKong()).Format(stampLayout)
	h := messageHeader{
		version: version, instruction: envelope.Instruction, source: "S",
		date: stamp[:dateChars], time: stamp[dateChars:], ref: strconv.FormatUint(envelope.Serial, 10),
	}
	h.sender, h.receiver = c.ends()
	if c.Bank != envelope.Reply {
		h.source = "B" // The bank began the exchange.
	}
	if envelope.Reply {
		h.related = h.ref
	}
	f := &form{writing: true, out: append(dst, declaration...)}
	f.open(rootElement)
	f.open(element)
	h.layout(f)
	body.layout(f)
	f.enter("")
	f.close(element)
	f.close(rootElement)
	return f.out, f.err
}

// parseDocument decodes a document once, and returns a form that reads its message.
func parseDocument(document []byte) (form, error) {
	text, err := gb18030.Decode(document)
	f := form{inexact: err != nil}
	if f.inexact {
		text = gb18030.DecodeLossy(document)
	}
	root, err := xmltree.Parse(text)
	if err != nil {
		return f, err
	}
	count := 0
	for f.in = range root.Children() {
		count++
	}
	if root.Name() != rootElement || count != 1 {
		return f, errors.New("the document is not a MsgText with one message in it")
	}
	return f, nil
}

// readHeader checks that a message is what its frame says, and is meant for this end.
func (c *Codec) readHeader(f form, frame header) (Envelope, error) {
	var h messageHeader
	h.layout(&f)
	at, timeErr := time.ParseInLocation(stampLayout, h.date+h.time, protocol.HongKong())
	switch own, peer := c.ends(); {
	case f.err != nil:
		return Envelope{}, f.err
	case h.version != version:
		return Envelope{}, fmt.Errorf("MsgHdr/Ver is %.10q, not %s", h.version, version)
	case h.sender != peer || h.receiver != own:
		return Envelope{}, fmt.Errorf("the message is from %.32q to %.32q, not from %q to %q: check cmbc.broker_id", h.sender, h.receiver, peer, own)
	case h.instruction.element(frame.reply) != f.in.Name():
		return Envelope{}, fmt.Errorf("the instruction %.10q does not go with the element %.20q", h.instruction, f.in.Name())
	case timeErr != nil:
		return Envelope{}, errors.New("MsgHdr/Date or MsgHdr/Time is malformed")
	}
	return Envelope{Instruction: h.instruction, Reply: frame.reply, Serial: frame.serial, At: at}, nil
}
