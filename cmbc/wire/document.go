package wire

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/bankgate/bankgate/cmbc/internal/xmltree"
	"github.com/bankgate/bankgate/internal/lenient"
	"github.com/bankgate/bankgate/protocol"
	"github.com/bankgate/bankgate/protocol/gb18030"
)

// messageHeader starts every message.
type messageHeader struct {
	version, source, sender, receiver, date, time, ref, related string
	instruction                                                 Instruction
}

// ends returns the names of this end and of the other.
func (c *Codec) ends() (own, peer string) {
	if c.Bank {
		return ClearingCode, c.BrokerID
	}
	return c.BrokerID, ClearingCode
}

// appendDocument appends a message's XML, in GB18030.
func (c *Codec) appendDocument(dst []byte, envelope Envelope, body Body) ([]byte, error) {
	if _, listed := elements[envelope.Instruction]; !listed {
		return dst, fmt.Errorf("%q is not an instruction", envelope.Instruction)
	}
	if envelope.At.IsZero() {
		envelope.At = c.now()
	}
	at := envelope.At.In(protocol.HongKong())
	h := messageHeader{
		version: version, instruction: envelope.Instruction, source: begunByBroker,
		date: at.Format(headerDateLayout), time: at.Format(headerTimeLayout), ref: strconv.FormatUint(envelope.Serial, 10),
	}
	h.sender, h.receiver = c.ends()
	if c.Bank != envelope.Reply {
		h.source = begunByBank
	}
	if envelope.Reply {
		h.related = h.ref
	}

	f := &form{writing: true, habits: c.habitsFor(envelope.Serial)}
	f.out = append(append(dst, f.habits.before...), declaration...)
	f.open(rootElement + f.habits.attributes)
	element := envelope.Instruction.element(envelope.Reply)
	if element != "" {
		f.out = append(f.out, f.habits.strangers...)
		f.open(element)
	}
	h.layout(f)
	body.layout(f)
	f.enter("")
	if f.out = append(f.out, f.habits.strangers...); element != "" {
		f.close(element)
	}
	f.close(rootElement)
	return append(f.out, f.habits.after...), f.err
}

// parseDocument decodes a document once, and returns a form that reads its message.
func parseDocument(document []byte) (f form, err error) {
	var text string
	text, f.inexact = decodeText(document)
	root, err := xmltree.Parse(text)
	if err != nil {
		return f, err
	}
	messages := 0
	for child := range root.Children() {
		if isMessageElement(child.Name()) {
			f.in, messages = child, messages+1
		}
	}
	if isMessageElement("") {
		f.in, messages = root, 1
	}
	if root.Name() != rootElement || messages != 1 {
		return f, errors.New("the document is not a " + rootElement + " with one message in it")
	}
	return f, nil
}

// decodeText reads GB18030 whatever the declaration says, unless the document has the mark of UTF-8 and is that.
func decodeText(document []byte) (text string, inexact bool) {
	marked := bytes.HasPrefix(document, []byte(lenient.BOM))
	if document = lenient.Trim(document); marked && utf8.Valid(document) {
		return string(document), false
	}
	text, err := gb18030.Decode(document)
	if err != nil {
		return gb18030.DecodeLossy(document), true
	}
	return text, false
}

// readHeader checks that a message is what its frame says, and is meant for this end.
func (c *Codec) readHeader(f form, frame header) (Envelope, error) {
	own, peer := c.ends()
	// What the layout leaves out keeps the value that it must have.
	h := messageHeader{version: version, sender: peer, receiver: own}
	h.layout(&f)
	at, timeErr := time.ParseInLocation(headerDateLayout+" "+headerTimeLayout, h.date+" "+h.time, protocol.HongKong())
	_, listed := elements[h.instruction]
	switch element := h.instruction.element(frame.reply); {
	case f.err != nil:
		return Envelope{}, f.err
	case h.version != version:
		return Envelope{}, fmt.Errorf("%s is %.10q, not %s", headerVersion, h.version, version)
	case h.sender != peer || h.receiver != own:
		return Envelope{}, fmt.Errorf("the message is from %.32q to %.32q, not from %q to %q: check cmbc.broker_id", h.sender, h.receiver, peer, own)
	case !listed || element != "" && element != f.in.Name():
		return Envelope{}, fmt.Errorf("the instruction %.10q does not go with the element %.20q", h.instruction, f.in.Name())
	case timeErr != nil:
		return Envelope{}, errors.New(headerDate + " or " + headerTime + " is malformed")
	}
	return Envelope{Instruction: h.instruction, Reply: frame.reply, Serial: frame.serial, At: at}, nil
}
