package airstar

import (
	"bytes"
	"cmp"
	"crypto/rsa"
	"errors"
	"fmt"
	"time"

	"github.com/bankgate/bankgate/airstar/wire"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/internal/lenient"
	"github.com/bankgate/bankgate/protocol"
	"github.com/bankgate/bankgate/protocol/jsonfields"
	"github.com/bankgate/bankgate/protocol/keys"
)

// Decode takes apart a captured message of either direction: a whole HTTP
// request or reply, its JSON body alone, or the bytes of its messageBody.
func Decode(cfg conf.Airstar, captured []byte) (protocol.Report, error) {
	var files keys.Loader
	codec := loadCodec(cfg, &files)
	if err := files.Err(); err != nil {
		return protocol.Report{}, err
	}
	return decode(codec, captured)
}

func decode(codec *wire.Codec, captured []byte) (protocol.Report, error) {
	report := protocol.Report{Title: "Airstar message"}
	message, ok := readCapture(captured)
	var envelope wire.Envelope
	switch {
	case ok && lenient.Envelope(message.Body, &envelope) == nil && len(envelope.MessageBody) > 0:
	case !ok && len(captured) > 0 && len(captured)%codec.Key.Size() == 0:
		envelope.MessageBody = captured
	default:
		return protocol.Report{}, errors.New(`not an Airstar message: it has no JSON envelope with sound Base64, and is not a whole number of RSA blocks`)
	}
	for _, name := range []string{wire.HeaderBroker, wire.HeaderTimestamp, wire.HeaderNonce} {
		if value := message.Header.Get(name); value != "" {
			report.Fields = append(report.Fields, protocol.Field{Name: name, Value: value})
		}
	}
	if ours := explainSignature(&report, *codec, message); ours {
		report.Notes = append(report.Notes, "the body is encrypted for the bank, and only the bank can read it; log.wire shows what we send")
	} else {
		explainBody(&report, codec, envelope.MessageBody)
	}
	return report, nil
}

// readCapture is lenient, because a capture has been through a terminal or an editor.
func readCapture(captured []byte) (wire.Message, bool) {
	header, body := lenient.Capture(captured)
	start, end := bytes.IndexByte(body, '{'), bytes.LastIndexByte(body, '}')
	var envelope wire.Envelope
	if start < 0 || end < start || lenient.Envelope(body[start:end+1], &envelope) != nil {
		return wire.Message{}, false
	}
	if bytes.HasSuffix(body[:start], []byte(lenient.BOM)) {
		start -= len(lenient.BOM)
	}
	return wire.Message{Header: header, Body: body[start : end+1]}, true
}

// explainSignature reports whether the message is one that we signed. A reply does not name its path, so each is tried.
func explainSignature(report *protocol.Report, codec wire.Codec, message wire.Message) (ours bool) {
	if message.Header.Get(wire.HeaderSignature) == "" {
		report.Notes = append(report.Notes, "no signature was checked: capture the HTTP headers too")
		return false
	}
	own, configured := &codec.Key.PublicKey, codec.BrokerID
	codec.Peers = append([]*rsa.PublicKey{own}, codec.Peers...)
	for _, codec.BrokerID = range []string{configured, cmp.Or(message.Header.Get(wire.HeaderBroker), configured)} {
		for _, role := range []wire.Role{wire.Request, wire.Reply} {
			for _, path := range wire.Paths() {
				signer := codec.Signer(role, wire.Exchange{Path: path, Nonce: message.Header.Get(wire.HeaderNonce)}, message)
				if signer == nil {
					continue
				}
				report.Title = fmt.Sprintf("Airstar %s, %s", role, path)
				report.Notes = append(report.Notes, "the signature is "+map[bool]string{true: "ours", false: "the bank's"}[signer == own]+
					", made at "+message.SignedAt().In(protocol.HongKong()).Format(time.RFC3339))
				if codec.BrokerID != configured {
					report.Problems = append(report.Problems, fmt.Sprintf("the signature fails as configured, and verifies with airstar.broker_id = %q", codec.BrokerID))
				}
				if age := time.Since(message.SignedAt()).Abs(); role == wire.Request && age > codec.MaxClockSkew {
					report.Notes = append(report.Notes, fmt.Sprintf("it would be refused now: its time is %s from ours, beyond airstar.max_clock_skew", age.Round(time.Second)))
				}
				return signer == own
			}
		}
	}
	report.Problems = append(report.Problems, "the signature fails for every path: the body, timestamp or nonce was altered, or the signer's key is not in airstar.bank_keys")
	return false
}

func explainBody(report *protocol.Report, codec *wire.Codec, ciphertext []byte) {
	plaintext, err := codec.OAEP.Decrypt(codec.Key, ciphertext)
	if err != nil && codec.SecondKey != nil {
		plaintext, err = codec.OAEP.Decrypt(codec.SecondKey, ciphertext)
	}
	if err != nil {
		var problem string
		plaintext, problem = tryOtherHashes(codec.Key, ciphertext)
		if report.Problems = append(report.Problems, problem); plaintext == nil {
			return
		}
	}
	report.Notes = append(report.Notes, fmt.Sprintf("the body decrypts with our key: %d bytes in %d blocks", len(plaintext), len(ciphertext)/codec.Key.Size()))
	fields, err := jsonfields.List(plaintext)
	if report.Fields = append(report.Fields, fields...); err != nil {
		report.Fields = append(report.Fields, protocol.Field{Name: "plaintext", Value: fmt.Sprintf("%q", plaintext)})
		report.Problems = append(report.Problems, "the plaintext is not JSON in UTF-8")
	}
}

func tryOtherHashes(key *rsa.PrivateKey, ciphertext []byte) (plaintext []byte, problem string) {
	if len(ciphertext)%key.Size() != 0 {
		return nil, fmt.Sprintf("the body's %d bytes are not whole blocks of our %d-bit key: it was cut, or encrypted for another key", len(ciphertext), key.N.BitLen())
	}
	for oaepName, oaep := range wire.Hashes() {
		for mgf1Name, mgf1 := range wire.Hashes() {
			if plaintext, err := (wire.OAEP{Hash: oaep, MGF1Hash: mgf1}).Decrypt(key, ciphertext); err == nil {
				return plaintext, fmt.Sprintf("the body fails as configured, and decrypts with airstar.oaep_hash = %q and airstar.mgf1_hash = %q", oaepName, mgf1Name)
			}
		}
	}
	return nil, "the body fails under every OAEP and MGF1 hash: it was altered, or encrypted for a key other than airstar.key"
}
