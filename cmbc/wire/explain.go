package wire

import (
	"crypto/ecdsa"
	"fmt"
	"strconv"

	"github.com/bankgate/bankgate/internal/lenient"
	"github.com/bankgate/bankgate/protocol"
	"github.com/bankgate/bankgate/protocol/sm"
)

// section is the config section that explanations name.
const section = "cmbc"

// Explain takes apart a captured frame of either direction, or a bare XML
// document, with the broker's codec. It goes on past each problem.
func (c *Codec) Explain(captured []byte) (protocol.Report, error) {
	report := protocol.Report{Title: "CMBC frame"}
	p, err := split(captured)
	if err != nil {
		f, xmlErr := parseDocument(captured)
		if xmlErr != nil {
			return protocol.Report{}, fmt.Errorf("neither a CMBC frame (%w) nor its document (%w)", err, xmlErr)
		}
		report.Notes = append(report.Notes, "this is a document without its frame, so no signature was checked")
		explainFields(&report, f)
		return report, nil
	}
	report.Fields = []protocol.Field{
		{Name: kindField.Name, Value: string(kindAt.In(captured))}, {Name: modeField.Name, Value: string(modeAt.In(captured))},
		{Name: serialField.Name, Value: strconv.FormatUint(p.serial, 10)}, {Name: sessionField.Name, Value: string(p.session)},
	}
	if extra := len(captured) - p.frameBytes(); extra > 0 {
		report.Notes = append(report.Notes, fmt.Sprintf("the %d bytes after the frame were left alone", extra))
	}
	fromBank := c.explainSignature(&report, p)
	if p.encrypted {
		if p.body, err = c.decryptCaptured(p); err != nil {
			report.Problems = append(report.Problems, "the body does not decrypt: it or the session id was altered, or the session was not opened with this cmbc.key")
			return report, nil
		}
		report.Notes = append(report.Notes, "the body decrypts with the session's SM4 key")
	}
	f, err := parseDocument(p.body)
	if err != nil {
		report.Problems = append(report.Problems, err.Error())
		return report, nil
	}
	explainFields(&report, f)
	if fromBank {
		c.explainReceipt(&report, f, p.header)
	}
	return report, nil
}

// explainSignature reports whether the frame may be the bank's.
func (c *Codec) explainSignature(report *protocol.Report, p parts) bool {
	own := &c.Key.PublicKey
	anyone := append([]*ecdsa.PublicKey{own}, c.Peers...)
	signer, err := c.Settings.Verify(anyone, p.signed, p.signature)
	switch {
	case err != nil:
		report.Problems = append(report.Problems, c.Settings.ExplainSignature(section, anyone, p.signed, p.signature))
	case signer == own:
		report.Notes = append(report.Notes, "the signature is ours")
	default:
		report.Notes = append(report.Notes, "the signature is the bank's")
	}
	return signer != own
}

func (c *Codec) decryptCaptured(p parts) ([]byte, error) {
	key, err := c.sessionKey(string(p.session))
	if err != nil {
		return nil, err
	}
	cipher, err := sm.NewSM4(key)
	if err != nil {
		return nil, err
	}
	return cipher.Decrypt(p.body)
}

func explainFields(report *protocol.Report, f form) {
	report.Title = "CMBC " + f.in.Name()
	for name, value := range f.in.Leaves() {
		if isAt(name, resultCode) {
			value = string(lenient.Code(Code(value), ownCodes...))
		}
		report.Fields = append(report.Fields, protocol.Field{Name: name, Value: value})
	}
	if f.inexact {
		report.Problems = append(report.Problems, "some bytes are not GB18030 that can be read exactly, and are shown as U+FFFD")
	}
}

// explainReceipt says what the connector would object to in a message from the bank.
func (c *Codec) explainReceipt(report *protocol.Report, f form, frame header) {
	envelope, err := c.readHeader(f, frame)
	var secret Secret
	switch {
	case err != nil:
		report.Problems = append(report.Problems, err.Error())
	case envelope.Instruction == Greet && envelope.Reply:
		secret.layout(&f)
		if _, problem := c.Settings.ExplainCiphertext(section, c.Key, secret.Ciphertext); problem != "" {
			report.Problems = append(report.Problems, problem)
		} else {
			report.Notes = append(report.Notes, "the challenge decrypts with our key")
		}
	}
}
