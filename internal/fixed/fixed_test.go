package fixed_test

import (
	"testing"
	"time"

	"github.com/bankgate/bankgate/internal/fixed"
)

func TestNumbers(t *testing.T) {
	t.Parallel()
	for field, want := range map[*fixed.Field]string{
		fixed.Decimal("n", 5): "00258", fixed.BigEndian("n", 3): "\x00\x01\x02", fixed.LittleEndian("n", 2): "\x02\x01",
	} {
		data := make([]byte, field.Bytes)
		err := field.PutNumber(data, 258)
		if n, _ := field.Number(data); err != nil || string(data) != want || n != 258 {
			t.Errorf("got %q, which reads as %d, %v", data, n, err)
		}
		if field.PutNumber(data, field.Max()) != nil || field.PutNumber(data, field.Max()+1) == nil {
			t.Errorf("%d is not the most that %q holds", field.Max(), want)
		}
	}
	for text, sound := range map[string]bool{"  258": true, "258\x00\x00": true, "2 58": false, "-258": false, "99999999999999999999": false} {
		if n, err := fixed.Decimal("n", len(text)).Number([]byte(text)); (err == nil) != sound || sound && n != 258 {
			t.Errorf("%q: got %d, %v", text, n, err)
		}
	}
}

func TestTimesAreRoundedDown(t *testing.T) {
	t.Parallel()
	at := time.Date(2027, 1, 1, 0, 0, 1, 999_999_999, time.UTC)
	for field, want := range map[*fixed.Field]string{
		fixed.Clock("t", "20060102150405", 3):         "20270101080001999",
		fixed.Clock("t", "2006-01-02 15:04:05", 0):    "2027-01-01 08:00:01",
		fixed.Decimal("t", 10).Since1970(time.Second): "1798761601",
	} {
		data := make([]byte, field.Bytes)
		err := field.PutTime(data, at)
		if got, _ := field.Time(data); err != nil || string(data) != want || !got.Equal(at.Truncate(field.Resolution)) {
			t.Errorf("got %q, which reads as %s, %v", data, got, err)
		}
		err = field.PutTime(data, time.Time{})
		if got, readErr := field.Time(data); err != nil || readErr != nil || !got.IsZero() {
			t.Errorf("no time reads as %s, %v", got, readErr)
		}
	}
}
