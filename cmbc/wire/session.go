package wire

import (
	"cmp"
	"crypto/ecdsa"
	"crypto/hkdf"
	"crypto/rand"
	"crypto/subtle"
	"errors"
	"fmt"

	"github.com/emmansun/gmsm/sm3"

	"github.com/bankgate/bankgate/protocol/sm"
)

const challengeBytes = 16

// halfID is how many characters of a session's id each end picks. Every
// frame is signed with the whole id, so neither end can be fed an old one.
var halfID = sessionField.Bytes / 2

// Session is the state of one connection. It is a value: each step of signing on returns the next.
//
//	broker                              bank
//	NewSession  ── Greet ─────────────▶ Challenge
//	Respond     ◀─ challenge ──────────
//	            ── challenge and key ─▶ Admit
//	            ◀─ receipt, under SM4 ─
//
// The zero Session is the bank's at the start.
type Session struct {
	id        string
	peer      *ecdsa.PublicKey
	challenge []byte
	cipher    *sm.SM4
}

// NewSession returns the broker's session for its greeting.
func NewSession() Session { return Session{id: rand.Text()[:halfID]} }

// SignedOn reports whether the session has its SM4 key.
func (s Session) SignedOn() bool { return s.cipher != nil }

// Plain returns the session as it was before it had its key.
func (s Session) Plain() Session {
	s.cipher = nil
	return s
}

// Challenge is the bank's answer to a greeting.
func (c *Codec) Challenge(greeting *Message) (Session, *Secret, error) {
	s := Session{id: greeting.session[:halfID] + rand.Text()[:halfID], peer: greeting.signer, challenge: make([]byte, challengeBytes)}
	rand.Read(s.challenge)
	ciphertext, err := c.Settings.Encrypt(s.peer, s.challenge)
	return s, &Secret{ciphertext}, err
}

// Respond is the broker's answer to a challenge: the challenge and the session
// key, for the bank key that signed. It is sent in the returned session's [Session.Plain].
func (c *Codec) Respond(frame []byte, greeting Session) (Session, *Secret, error) {
	var secret Secret
	m, err := c.OpenReply(frame, greeting, Greet, &secret)
	if errors.Is(err, sm.ErrSignature) {
		p, _ := split(frame)
		err = errors.New(c.Settings.ExplainSignature(section, c.Peers, p.signed, p.signature))
	}
	if err != nil {
		return Session{}, nil, err
	}
	challenge, problem := c.Settings.ExplainCiphertext(section, c.Key, secret.Ciphertext)
	if problem != "" || len(challenge) != challengeBytes {
		return Session{}, nil, fmt.Errorf("the bank's challenge: %s", cmp.Or(problem, "it has the wrong length"))
	}
	s := Session{id: m.session, peer: m.signer}
	key, err := c.sessionKey(s.id)
	if err == nil {
		s.cipher, err = sm.NewSM4(key)
	}
	if err == nil {
		secret.Ciphertext, err = c.Settings.Encrypt(s.peer, append(challenge, key...))
	}
	return s, &secret, err
}

// Admit is the bank's reading of a sign-on. It returns the session with its key.
func (c *Codec) Admit(signOn *Message, s Session) (Session, error) {
	var secret Secret
	if err := signOn.Read(&secret); err != nil {
		return Session{}, err
	}
	plaintext, err := c.Settings.Decrypt(c.Key, secret.Ciphertext)
	if err != nil || len(plaintext) < challengeBytes || subtle.ConstantTimeCompare(plaintext[:challengeBytes], s.challenge) != 1 {
		return Session{}, errors.New("the sign-on does not answer the challenge")
	}
	s.cipher, err = sm.NewSM4(plaintext[challengeBytes:])
	return s, err
}

// sessionKey derives the broker's choice of key from its private key, so that
// the holder of that key, and nobody else, can later read a captured frame on its own.
func (c *Codec) sessionKey(id string) ([]byte, error) {
	secret := c.Key.D.FillBytes(make([]byte, 32))
	return hkdf.Key(sm3.New, secret, []byte(id), "bankgate cmbc session", sm.SM4KeyBytes)
}
