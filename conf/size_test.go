package conf

import "testing"

func TestSizesAsPeopleWriteThem(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]Size{
		"0": 0, "1048576": 1 << 20, "1,048,576 bytes": 1 << 20, "512MB": 512 << 20, "512 mib": 512 << 20, "1.5 GiB": 3 << 29, "10G": 10 << 30, "２TB": 2 << 40,
	} {
		var got, again Size
		if err := got.UnmarshalText([]byte(text)); err != nil || got != want {
			t.Errorf("%q: got %d, %v", text, got, err)
		}
		if err := again.UnmarshalText([]byte(want.String())); err != nil || again != want {
			t.Errorf("%d is written %s, and read as %d, %v", want, want, again, err)
		}
	}
	for _, text := range []string{"", "-1", "1,5GB", "ten", "10 GBit", "999999999TB", "GB"} {
		if err := new(Size).UnmarshalText([]byte(text)); err == nil {
			t.Errorf("%q is taken", text)
		}
	}
}
