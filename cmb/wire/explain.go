package wire

import (
	"crypto/ecdsa"
	"encoding/binary"
	"fmt"
	"strconv"

	"github.com/bankgate/bankgate/protocol"
)

// Explain takes apart a captured frame of either direction, for the broker's
// end. It fails only if the bytes are not a frame at all. A frame's age is not held against it.
func (c *Codec) Explain(captured []byte) (protocol.Report, error) {
	var r protocol.Report
	if len(captured) > headerBytes {
		if length := int(binary.BigEndian.Uint32(captured)); length > headerBytes && length < len(captured) {
			r.Notes = append(r.Notes, fmt.Sprintf("%d more bytes follow this frame, and were not read", len(captured)-length))
			captured = captured[:length]
		}
	}
	p, err := cut(captured)
	if err != nil {
		return protocol.Report{}, err
	}
	r.Title = "CMB " + p.command.String()
	r.Fields = []protocol.Field{
		{Name: "length", Value: strconv.Itoa(len(captured))},
		{Name: "security", Value: string(p.header[securityAt])},
		{Name: "serial", Value: strconv.FormatUint(p.serial, 10)},
		{Name: "sent_at", Value: printTime(p.sent)},
		{Name: "broker_id", Value: string(p.broker)},
	}
	if p.intact {
		r.Notes = append(r.Notes, "the checksum matches")
	} else {
		r.Problems = append(r.Problems, errChecksum.Error())
	}
	for _, err := range []error{c.checkSecurity(&p), c.checkBroker(&p)} {
		if err != nil {
			r.Problems = append(r.Problems, err.Error())
		}
	}

	data, readable := p.payload, true
	if p.sm2 {
		data, readable = c.explainSM2(&r, &p)
	}
	switch body := p.command.body(); {
	case body == nil:
		r.Problems = append(r.Problems, "the command is unknown, so its body has no layout")
	case readable:
		if err := readBody(data, body); err != nil {
			r.Problems = append(r.Problems, err.Error())
		} else if notice, ok := body.(*Notice); ok && notice.Err != nil {
			r.Problems = append(r.Problems, notice.Err.Error())
		}
		r.Fields = append(r.Fields, printBody(body, false)...)
	}
	return r, nil
}

func (c *Codec) explainSM2(r *protocol.Report, p *parts) (body []byte, readable bool) {
	if c.Key == nil {
		r.Problems = append(r.Problems, "the frame cannot be verified or decrypted without cmb.key and cmb.bank_keys")
		return nil, false
	}
	request := p.command % replyOffset
	fromBank := (request == Push || request == EntryHeartbeat) != p.command.isReply()
	signer, keys := "cmb.key", []*ecdsa.PublicKey{&c.Key.PublicKey}
	if fromBank {
		signer, keys = "cmb.bank_keys", c.Peers
	}
	if why := c.Settings.ExplainSignature("cmb", keys, signed(p.header, p.payload), p.signature); why != "" {
		r.Problems = append(r.Problems, "checked against "+signer+", "+why)
	} else {
		r.Notes = append(r.Notes, "the signature verifies against "+signer)
	}
	switch {
	case len(p.payload) == 0:
		return nil, true
	case !fromBank:
		r.Notes = append(r.Notes, "the body is encrypted for the bank, whose key alone can open it")
		return nil, false
	}
	body, why := c.Settings.ExplainCiphertext("cmb", c.Key, p.payload)
	if why != "" {
		r.Problems = append(r.Problems, why)
	} else {
		r.Notes = append(r.Notes, "the body decrypts with cmb.key")
	}
	return body, body != nil
}
