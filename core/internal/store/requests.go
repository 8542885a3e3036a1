package store

import (
	"crypto/sha256"
	"encoding/base32"
	"fmt"
	"strings"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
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

// stemOf returns what a request is looked up by: as much of its digest as even the shortest bank reference holds.
func stemOf(digest Digest) Digest { return digest[:min(len(digest), stemLength(link.MinRef)-1)] }

// The parts of a request's row.
const (
	restOfDigestPart = iota
	contentPart
	resultPart
	refusalPart
)

func digestIn(s sealed) Digest { return Digest(s.text(1) + s.part(restOfDigestPart)) }

// requestsLike returns the rows of the requests whose digests begin alike.
func (r *Reader) requestsLike(start Digest) (alike []sealed) {
	stem, stemFound := blind(r, stemOf(start)), false
	r.rows(requestRows, func(s sealed) {
		if stemFound = true; strings.HasPrefix(string(digestIn(s)), string(start)) {
			alike = append(alike, s)
		}
	}, `stem = ?`, stem)
	if !stemFound && r.batch != nil && r.err == nil && r.batch.pins.expectsRequest(stem) {
		r.store.askForPatrol()
		r.Failf("the record of request %s has been deleted or altered, so what it did is not done again", start)
	}
	return alike
}

// Request returns the record of a request, or nil.
func (r *Reader) Request(digest Digest) (request *Request) {
	for _, s := range r.requestsLike(digest) {
		request = &Request{Content: s.part(contentPart), Result: s.part(resultPart)}
		if refusal := s.part(refusalPart); refusal != "" {
			r.decode(refusal, &request.Refusal)
		}
	}
	return request
}

// AddRequest records a request.
func (tx *Tx) AddRequest(digest Digest, request Request) {
	var refusal string
	if request.Refusal != nil {
		refusal = tx.encode(request.Refusal)
	}
	tx.addRequest(tx.nextID(), digest, request.Content, request.Result, refusal)
}

func (tx *Tx) addRequest(id int64, digest Digest, content, result, refusal string) {
	stem := stemOf(digest)
	tx.add(requestRows, row{id, stem}, string(digest[len(stem):]), content, result, refusal)
}

// ResultOf returns the id of what a request made, if it made anything.
func (r *Reader) ResultOf(digest Digest) bus.ID {
	if request := r.Request(digest); request != nil {
		return bus.ID(request.Result)
	}
	return ""
}
