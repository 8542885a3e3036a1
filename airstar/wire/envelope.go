package wire

import (
	"bytes"
	"crypto"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"net/http"
	"regexp"
	"strconv"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/internal/lenient"
)

// The ways in which a message can fail to be authentic. Its sender is never told which.
var (
	ErrSignature = errors.New("the signature does not verify")
	ErrStale     = errors.New("the timestamp is too far from our clock")
)

var (
	nonceForm     = regexp.MustCompile(`^[\w-]{16,64}$`)
	timestampForm = regexp.MustCompile(`^\d{1,18}$`)
)

// Codec seals and opens messages for one end of the link. It is safe for concurrent use.
type Codec struct {
	BrokerID string
	// Key is this end's own.
	Key *rsa.PrivateKey
	// SecondKey, if set, decrypts what Key cannot.
	SecondKey *rsa.PrivateKey
	// Peers are the other end's keys. Any of them may sign; requests are encrypted to the first.
	Peers []*rsa.PublicKey
	OAEP  OAEP
	// MaxClockSkew bounds a request's age. A reply needs no such bound, since it is tied to its request.
	MaxClockSkew time.Duration

	// Habits and ClockAhead are for a fake bank: it writes in unusual but harmless forms, and its clock is wrong.
	Habits     bool
	ClockAhead time.Duration
}

func (c *Codec) now() time.Time { return time.Now().Add(c.ClockAhead) }

// NewCodec returns a codec with a link's settings. The caller gives it its keys.
func NewCodec(cfg conf.Airstar) *Codec {
	return &Codec{
		BrokerID: cfg.BrokerID, MaxClockSkew: cfg.MaxClockSkew.Std(),
		OAEP: OAEP{BlockBytes: cfg.BlockBytes, Hash: Hashes()[cfg.OAEPHash], MGF1Hash: Hashes()[cfg.MGF1Hash]},
	}
}

// Message is a sealed message as HTTP carries it.
type Message struct {
	Header http.Header
	Body   []byte
}

// Exchange ties a reply to its request.
type Exchange struct {
	Path  Path
	Nonce string
	// peer is the key that a reply is encrypted to: the one that signed the request.
	peer *rsa.PublicKey
}

// Role keeps a request's signature from passing for a reply's.
type Role string

// The roles.
const (
	Request Role = "request"
	Reply   Role = "reply"
)

// SealRequest encrypts and signs a request's JSON, as of a time.
func (c *Codec) SealRequest(path Path, plaintext []byte, at time.Time) (Message, Exchange, error) {
	exchange := Exchange{Path: path, Nonce: rand.Text(), peer: c.Peers[0]}
	message, err := c.seal(Request, exchange, plaintext, at)
	return message, exchange, err
}

// SealReply encrypts and signs the reply to what [Codec.OpenRequest] opened.
func (c *Codec) SealReply(exchange Exchange, plaintext []byte) (Message, error) {
	return c.seal(Reply, exchange, plaintext, c.now())
}

func (c *Codec) seal(role Role, exchange Exchange, plaintext []byte, at time.Time) (Message, error) {
	if c.Habits {
		plaintext = lenient.Marked(plaintext)
	}
	ciphertext, err := c.OAEP.Encrypt(exchange.peer, plaintext)
	if err != nil {
		return Message{}, err
	}
	message := Message{Header: http.Header{
		"Content-Type":  {"application/json; charset=utf-8"},
		HeaderBroker:    {c.BrokerID},
		HeaderTimestamp: {strconv.FormatInt(at.UnixMilli(), 10)},
		HeaderNonce:     {exchange.Nonce},
	}}
	if message.Body, err = json.Marshal(Envelope{ciphertext}); err != nil {
		return Message{}, err
	}
	if c.Habits {
		message.Body = lenient.Marked(lenient.Folded(message.Body))
	}
	signature, err := rsa.SignPKCS1v15(nil, c.Key, crypto.SHA256, c.digest(role, exchange, message))
	message.Header.Set(HeaderSignature, base64.StdEncoding.EncodeToString(signature))
	return message, err
}

func (c *Codec) digest(role Role, exchange Exchange, message Message) []byte {
	hash := sha256.New()
	hash.Write([]byte(signedLines(role, exchange.Path, c.BrokerID, message.Header.Get(HeaderTimestamp), exchange.Nonce)))
	hash.Write(message.Body)
	return hash.Sum(nil)
}

// Signer returns the peer key that signed a message as part of an exchange, or nil.
func (c *Codec) Signer(role Role, exchange Exchange, message Message) *rsa.PublicKey {
	signature, err := lenient.Base64(message.Header.Get(HeaderSignature))
	if err != nil || !nonceForm.MatchString(exchange.Nonce) || !timestampForm.MatchString(message.Header.Get(HeaderTimestamp)) {
		return nil
	}
	digest := c.digest(role, exchange, message)
	for _, key := range c.Peers {
		if rsa.VerifyPKCS1v15(key, crypto.SHA256, digest, signature) == nil {
			return key
		}
	}
	// A writer may have put a byte-order mark before the body that was signed.
	if body, marked := bytes.CutPrefix(message.Body, []byte(lenient.BOM)); marked && !bytes.HasPrefix(body, []byte(lenient.BOM)) {
		return c.Signer(role, exchange, Message{Header: message.Header, Body: body})
	}
	return nil
}

// OpenRequest returns the JSON of an authentic, fresh request. Nothing is decrypted for any other.
func (c *Codec) OpenRequest(path Path, message Message) ([]byte, Exchange, error) {
	exchange := Exchange{Path: path, Nonce: message.Header.Get(HeaderNonce)}
	if exchange.peer = c.Signer(Request, exchange, message); exchange.peer == nil {
		return nil, Exchange{}, ErrSignature
	}
	if c.now().Sub(message.SignedAt()).Abs() > c.MaxClockSkew {
		return nil, Exchange{}, ErrStale
	}
	plaintext, err := c.decrypt(message)
	return plaintext, exchange, err
}

// OpenReply returns the JSON of the authentic reply to one request.
func (c *Codec) OpenReply(exchange Exchange, message Message) ([]byte, error) {
	if c.Signer(Reply, exchange, message) == nil {
		return nil, ErrSignature
	}
	return c.decrypt(message)
}

func (c *Codec) decrypt(message Message) ([]byte, error) {
	var envelope Envelope
	if lenient.Envelope(message.Body, &envelope) != nil {
		return nil, errDecrypt
	}
	plaintext, err := c.OAEP.Decrypt(c.Key, envelope.MessageBody)
	if err != nil && c.SecondKey != nil {
		return c.OAEP.Decrypt(c.SecondKey, envelope.MessageBody)
	}
	return plaintext, err
}

// SignedAt returns the message's timestamp, or 1970 if it has none.
func (m Message) SignedAt() time.Time {
	millis, _ := strconv.ParseInt(m.Header.Get(HeaderTimestamp), 10, 64)
	return time.UnixMilli(millis)
}
