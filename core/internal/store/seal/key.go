// Package seal is the store's cryptography. It encrypts a row's contents and binds them to its columns,
// gives each version of a row a mark, and hides the values that rows are looked up by. It knows no SQL.
package seal

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"hash"
	"strconv"
	"sync"
)

const (
	// NoKey is the id of the key that a store has when its config names none.
	NoKey = "none"
	// NonceBytes is how much of a body's start [Key.Mark] needs.
	NonceBytes = 12
	// maxTables bounds the codes of tables.
	maxTables = 32
)

// Key holds all that is derived from one store key. It is safe for concurrent use.
type Key struct {
	id string
	// Each table has a cipher of its own, so no body opens in another, and each has its own 2^32 nonces to spend.
	ciphers       [maxTables]cipher.AEAD
	marks, blinds sync.Pool
}

// New derives a key from a secret. With none it returns a key that anybody can derive,
// which hides nothing and stops no forger, but lets every store have one format.
func New(secret []byte) *Key {
	derive := func(purpose string) []byte {
		return must(hkdf.Key(sha256.New, append([]byte("bankgate store key "), secret...), nil, purpose, sha256.Size))
	}
	k := &Key{id: hex.EncodeToString(derive("id")[:8])}
	if len(secret) == 0 {
		k.id = NoKey
	}
	for table := range k.ciphers {
		k.ciphers[table] = must(cipher.NewGCMWithRandomNonce(must(aes.NewCipher(derive("table " + strconv.Itoa(table))))))
	}
	marks, blinds := derive("marks"), derive("blinds")
	k.marks.New = func() any { return hmac.New(sha256.New, marks) }
	k.blinds.New = func() any { return hmac.New(sha256.New, blinds) }
	return k
}

// must is for calls that fail only on a length that this package never gives.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// ID tells keys apart, and gives nothing away.
func (k *Key) ID() string { return k.id }

// Seal returns the body of a row: its parts, compressed and encrypted with AES-256-GCM. It opens only with the same columns.
func (k *Key) Seal(table byte, columns []byte, parts []string) []byte {
	work := newScratch()
	defer work.release()
	return k.ciphers[table].Seal(nil, nil, work.pack(parts), columns) //nolint:gosec // The cipher draws its own random nonce.
}

// Open returns a body's parts, or false if it was not sealed with this key for this table and these columns.
func (k *Key) Open(table byte, columns, body []byte) (parts []string, ok bool) {
	work := newScratch()
	defer work.release()
	packed, err := k.ciphers[table].Open(work.packed[:0], nil, body, columns)
	if err != nil {
		return nil, false
	}
	work.packed = packed
	return work.unpack(packed)
}

// Mark stands for one version of one row. Marks are secret, so nobody can choose other rows whose marks add up alike.
type Mark uint64

// Mark returns the mark of the row with a name whose body begins with a nonce.
func (k *Key) Mark(row, body []byte) Mark {
	return Mark(keyed(&k.marks, body[:min(len(body), NonceBytes)], row))
}

// Digest is [Key.Mark] for the whole of a body, which may have been sealed with a key that others know.
func (k *Key) Digest(row, body []byte) Mark {
	sum := sha256.Sum256(body)
	return Mark(keyed(&k.marks, sum[:], row))
}

// Blind returns what a column holds in place of a value that is searched for, and must not be seen.
func (k *Key) Blind(value string) int64 {
	return int64(keyed(&k.blinds, []byte(value), nil) >> 1)
}

func keyed(pool *sync.Pool, first, second []byte) uint64 {
	mac := pool.Get().(hash.Hash) //nolint:forcetypeassert // The pool makes nothing else.
	defer pool.Put(mac)
	mac.Reset()
	mac.Write(first)
	mac.Write(second)
	var sum [sha256.Size]byte
	return binary.BigEndian.Uint64(mac.Sum(sum[:0]))
}
