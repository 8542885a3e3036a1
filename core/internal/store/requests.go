package store

import (
	"crypto/sha256"
	"encoding/base32"
	"fmt"

	"github.com/bankgate/bankgate/bus"
)

// Digest stands for a request id within its subject: 85 bits, as 17 letters
// and digits. A bank reference is made from it, so the same request always
// has the same reference, even in a store that has lost its record of it.
type Digest string

const digestLength = 17

// DigestOf returns the digest of a request id.
func DigestOf(subject, requestID string) Digest {
	sum := sha256.Sum256([]byte(subject + "\n" + requestID))
	return Digest(base32.StdEncoding.EncodeToString(sum[:15])[:digestLength])
}

// BankDigest returns the digest of a bank's own reference.
func BankDigest[R ~string](channel bus.Channel, ref R) Digest {
	return DigestOf("bank."+string(channel), string(ref))
}

// BankTerms is how the record of a bank's request says what it asked for.
func BankTerms(direction bus.Direction, currency bus.Currency, amount bus.Amount) string {
	return fmt.Sprint(direction, " ", currency, " ", amount)
}

// Request is the first result of a request, kept for ever.
type Request struct {
	// Content is what was asked, as a JSON object.
	Content string
	// Result names what it made or changed.
	Result  string
	Refusal *bus.Error
}

// Request returns the record of a request, or nil.
func (r *Reader) Request(digest Digest) (request *Request) {
	r.query(func(values row) {
		request = &Request{Content: values.text(0), Result: values.text(1)}
		if refusal := values.text(2); refusal != "" {
			r.decode(refusal, &request.Refusal)
		}
	}, `SELECT content, result, refusal FROM requests WHERE digest = ?`, digest)
	return request
}

// AddRequest records a request.
func (tx *Tx) AddRequest(digest Digest, request Request) {
	var refusal string
	if request.Refusal != nil {
		refusal = tx.encode(request.Refusal)
	}
	tx.exec(`INSERT INTO requests VALUES (?, ?, ?, ?, ?)`, tx.nextID(), digest, request.Content, request.Result, refusal)
}

// ResultOf returns the id of what a request made, if it made anything.
func (r *Reader) ResultOf(digest Digest) bus.ID {
	if request := r.Request(digest); request != nil {
		return bus.ID(request.Result)
	}
	return ""
}
