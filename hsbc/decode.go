package hsbc

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ProtonMail/go-crypto/openpgp"

	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/hsbc/wire"
	"github.com/bankgate/bankgate/internal/lenient"
	"github.com/bankgate/bankgate/protocol"
	"github.com/bankgate/bankgate/protocol/jsonfields"
	"github.com/bankgate/bankgate/protocol/keys"
)

// Decode takes apart a captured request or reply, with or without its HTTP
// header, a bare armoured PGP message, or a mandate report. It says why a
// message cannot be opened or trusted, and which setting would fit.
func Decode(cfg conf.HSBC, captured []byte) (protocol.Report, error) {
	if mandates, _, err := wire.ParseReport(captured, true); err == nil {
		return describeReport(mandates), nil
	}
	report, message := protocol.Report{Title: "HSBC message"}, jsonfields.Body(captured)
	var body wire.Body
	var armoured []byte
	switch begin := bytes.Index(captured, []byte("-----BEGIN PGP MESSAGE")); {
	case begin >= 0:
		armoured = captured[begin:]
	case lenient.Envelope(message, &body) != nil:
		return protocol.Report{}, errors.New("not an HSBC message: it is neither JSON with sound Base64, nor a PGP message, nor a mandate report")
	case len(body.RequestBase64) > 0:
		report.Title, armoured = "HSBC request", body.RequestBase64
	case len(body.ResponseBase64) > 0:
		report.Title, armoured = "HSBC reply", body.ResponseBase64
	}

	var plain wire.Error
	switch {
	case armoured != nil:
		if message = openCapture(&report, cfg, armoured); message == nil {
			return report, nil
		}
	case lenient.Message(message, &plain) == nil && (plain.Code != "" || plain.Errors != nil):
		report.Title, report.Notes = "HSBC error", []string{"an error is never signed: only TLS vouches for it"}
	case cfg.Envelope:
		report.Problems = append(report.Problems, "the message has no PGP envelope, and would fit hsbc.envelope = false")
	}
	var err error
	if report.Fields, err = jsonfields.List(message); err != nil {
		report.Problems = append(report.Problems, "the message is not JSON: "+err.Error())
	}
	codes, _ := readCodes(cfg) // Those that are sound will do.
	for _, code := range codesIn(message) {
		if code != wire.RejectedRequest {
			reason, _ := codes.Reason(code)
			report.Notes = append(report.Notes, fmt.Sprintf("the code %s means %s", code, reason))
		}
	}
	return report, nil
}

// codesIn lists the result codes of a reply or an error.
func codesIn(message []byte) (codes []string) {
	reply, _ := wire.ReadReply(message)
	for _, reason := range reply.ProcessResult.RejectReasonList {
		codes = append(codes, reason.RejectReasonCode)
	}
	var plain wire.Error
	_ = lenient.Message(message, &plain) // What is no error has no such codes.
	for _, item := range plain.Errors {
		codes = append(codes, item.ErrorCode)
	}
	return codes
}

// openCapture returns what it can of a PGP message, or nil.
func openCapture(report *protocol.Report, cfg conf.HSBC, armoured []byte) []byte {
	if !cfg.Envelope {
		report.Problems = append(report.Problems, "the message has a PGP envelope, and would fit hsbc.envelope = true")
	}
	var loader keys.Loader
	envelope := loadEnvelope(&loader, cfg)
	if envelope.Own == nil {
		report.Problems = append(report.Problems, fmt.Sprintf("the message cannot be opened: %v", loader.Err()))
		return nil
	}
	signer := "hsbc.bank_keys"
	message, err := envelope.Decrypt(armoured)
	if errors.Is(err, wire.ErrSigner) && report.Title != "HSBC reply" {
		if _, notOurs := (&wire.Envelope{Own: envelope.Own, Others: envelope.Others, Peers: openpgp.EntityList{envelope.Own}}).Decrypt(armoured); notOurs == nil {
			signer, err = "hsbc.key", nil
		}
	}
	switch {
	case err == nil:
		report.Notes = append(report.Notes, "it decrypts with hsbc.key, and its signature verifies with "+signer)
	case errors.Is(err, wire.ErrRecipient):
		report.Problems = append(report.Problems, fmt.Sprintf("%v: hsbc.key is %s", err, envelope.Own.PrimaryKey.KeyIdString()))
	case errors.Is(err, wire.ErrSigner):
		report.Problems = append(report.Problems, fmt.Sprintf("%v: if that key is the bank's, add it to hsbc.bank_keys", err))
	default:
		report.Problems = append(report.Problems, err.Error())
	}
	return message
}

func describeReport(mandates wire.Report) protocol.Report {
	report := protocol.Report{Title: "HSBC mandate report", Problems: mandates.Bad}
	for _, row := range mandates.Rows {
		cells := slices.DeleteFunc([]string{string(row.Ref), row.MandateID, row.Status, row.Code}, func(cell string) bool { return cell == "" })
		report.Fields = append(report.Fields, protocol.Field{Name: "line " + strconv.Itoa(row.Line), Value: strings.Join(cells, " ")})
	}
	return report
}
