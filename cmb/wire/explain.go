package wire

import (
	"crypto/ecdsa"
	"fmt"
	"strconv"

	"github.com/bankgate/bankgate/internal/fixed"
	"github.com/bankgate/bankgate/protocol"
)

// Explain takes apart a captured frame of either direction, for the broker's
// end. It fails only if the bytes are not a frame at all. A frame's age is not held against it.
func (c *Codec) Explain(captured []byte) (protocol.Report, error) {
	var r protocol.Report
	if len(captured) > headerBytes {
		if _, length, _, _ := parseHeader(captured); length > headerBytes && length < len(captured) {
			r.Notes = append(r.Notes, fmt.Sprintf("%d more bytes follow this frame, and were not read", len(captured)-length))
			captured = captured[:length]
		}
	}
	p, err := c.cut(captured)
	if err != nil {
		return protocol.Report{}, err
	}
	r.Title = "CMB " + p.command.String()
	values := map[*fixed.Field]string{
		lengthField: strconv.Itoa(len(captured) - uncountedBytes), securityField: string(securityAt.In(p.header)),
		serialField: strconv.FormatUint(p.serial, 10), sentField: printTime(p.sent), brokerField: string(p.broker),
	}
	for _, field := range frameHeader {
		if value, shown := values[field]; shown {
			r.Fields = append(r.Fields, protocol.Field{Name: field.Name, Value: value})
		}
	}
	if !p.intact {
		r.Problems = append(r.Problems, errChecksum.Error())
	} else if checksumField.Bytes > 0 {
		r.Notes = append(r.Notes, "the checksum matches")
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
		reserved, err := readBody(data, body)
		if reserved > 0 {
			r.Notes = append(r.Notes, fmt.Sprintf("%d bytes follow the last field, and are taken to be reserved", reserved))
		}
		if err != nil {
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
	fromBank := (p.command.request() == Push) != p.command.isReply()
	if p.command.request().IsHeartbeat() {
		// Either side may send either heartbeat, so only the signature tells whose it is.
		_, notOurs := c.Settings.Verify([]*ecdsa.PublicKey{&c.Key.PublicKey}, signed(p.header, p.payload), p.signature)
		fromBank = notOurs != nil
	}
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
	if c.SecondKey != nil {
		if body, err := c.Settings.Decrypt(c.SecondKey, p.payload); err == nil {
			r.Notes = append(r.Notes, "the body decrypts with cmb.second_key")
			return body, true
		}
	}
	body, why := c.Settings.ExplainCiphertext("cmb", c.Key, p.payload)
	if why != "" {
		r.Problems = append(r.Problems, why)
	} else {
		r.Notes = append(r.Notes, "the body decrypts with cmb.key")
	}
	return body, body != nil
}
