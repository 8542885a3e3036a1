package keys

import (
	"encoding/asn1"
	"os"
	"path/filepath"
	"testing"
)

func FuzzParse(f *testing.F) {
	at := func(name string) string { return filepath.Join(f.TempDir(), name) }
	key, public, archive, certificate := at("key"), at("public"), at("p12"), at("cert")
	if err := WritePair(SM2, key, public); err != nil {
		f.Fatal(err)
	}
	if err := WriteP12(SM2, "sample", archive, "secret", certificate); err != nil {
		f.Fatal(err)
	}
	for _, path := range []string{key, public, archive, certificate} {
		seed, err := os.ReadFile(path)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(seed)
		// Without its integrity check, a mutated P12 file is read further.
		if unchecked := (struct {
			Version int
			Safes   octets
		}{}); fits(seed, &unchecked) {
			if seed, err = asn1.Marshal(unchecked); err != nil {
				f.Fatal(err)
			}
			f.Add(seed)
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		found, err := parse(data, "secret")
		if err == nil && found.private == nil && found.public == nil && len(found.certificates) == 0 {
			t.Fatal("accepted a file that holds nothing")
		}
	})
}
