package hase

import (
	"bytes"
	"crypto"
	"crypto/ecdsa"
	"crypto/rsa"
	"fmt"

	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/hase/wire"
	"github.com/bankgate/bankgate/internal/lenient"
	"github.com/bankgate/bankgate/protocol"
	"github.com/bankgate/bankgate/protocol/jsonfields"
	"github.com/bankgate/bankgate/protocol/keys"
)

// maxSM2SignatureBytes is the longest DER form.
const maxSM2SignatureBytes = 72

// Decode takes a captured request or reply apart, with or without its HTTP
// header, and says whether its signature verifies and, if not, which setting would fit.
func Decode(cfg conf.HASE, captured []byte) (protocol.Report, error) {
	body := jsonfields.Body(captured)
	envelope, err := wire.ParseEnvelope(body)
	if err != nil {
		return protocol.Report{}, err
	}
	report := protocol.Report{}
	if report.Fields, err = jsonfields.List(envelope.Message); err != nil {
		return protocol.Report{}, err
	}
	var loader keys.Loader
	signers, signer := loadKeys(&loader, cfg), "hase.bank_keys"

	var reply wire.Reply
	if err := lenient.Message(envelope.Message, &reply); err != nil {
		report.Problems = append(report.Problems, err.Error())
	}
	report.Title = fmt.Sprintf("Hang Seng reply to %s", reply.Operation)
	if reply.Result == "" {
		report.Title, signer, signers.Peers = fmt.Sprintf("Hang Seng request %s", reply.Operation), "hase.key", nil
		if signers.Own != nil {
			signers.Peers = []crypto.PublicKey{signers.Own.Public()}
		}
	}
	codes, _ := readCodes(cfg) // Those that are sound will do.
	if code := codeOf(codes, reply); code != "" {
		reason, _ := codes.Reason(code)
		report.Notes = append(report.Notes, fmt.Sprintf("the code %s means %s", code, reason))
	}
	switch {
	case signers.Verify(envelope):
		report.Notes = append(report.Notes, "the signature verifies with "+signer)
	case len(signers.Peers) == 0:
		report.Problems = append(report.Problems, fmt.Sprintf("the signature cannot be checked: %v", loader.Err()))
	default:
		report.Problems = append(report.Problems, explain(signers, signer, envelope))
	}
	return report, nil
}

// explain says why a signature fails.
func explain(signers wire.Keys, signer string, envelope wire.Envelope) string {
	compact := wire.Envelope{Message: envelope.Message.Clone(), Signature: envelope.Signature}
	if compact.Message.Compact() == nil && !bytes.Equal(compact.Message, envelope.Message) && signers.Verify(compact) {
		return "the signature fits the message without its spaces: something has reformatted it since it was signed"
	}
	var sm2Keys []*ecdsa.PublicKey
	hasRSA := false
	for _, peer := range signers.Peers {
		switch key := peer.(type) {
		case *ecdsa.PublicKey:
			sm2Keys = append(sm2Keys, key)
		case *rsa.PublicKey:
			hasRSA = true
		}
	}
	switch looksRSA := len(envelope.Signature) > maxSM2SignatureBytes; {
	case len(envelope.Signature) == 0:
		return "the message has no signature"
	case looksRSA && hasRSA:
		return "the SHA256-RSA signature does not verify: the message was altered, or " + signer + " is not the signer's key"
	case looksRSA:
		return "the signature has the length of an RSA one, but " + signer + " holds no RSA key"
	case len(sm2Keys) == 0:
		return "the signature has the length of an SM2 one, but " + signer + " holds no SM2 key"
	}
	return signers.SM2.ExplainSignature("hase", sm2Keys, envelope.Message, envelope.Signature)
}
