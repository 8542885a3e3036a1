package conf

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/bankgate/bankgate/protocol"
)

// Size is a number of bytes, written "512MB", "1.5 GiB" or 1000000. As in a NATS server's config, MB and MiB are both 1024 × 1024.
type Size int64

// sizeUnits are the first letters of the units, each 1024 times the one before.
const sizeUnits = "kmgt"

var sizeForm = regexp.MustCompile(`^(\d{1,3}(?:,\d{3})+|\d{1,15})(?:\.(\d{1,3}))?[\pZ\s]*(?:([kmgt])(?:i?b)?|b|bytes)?$`)

// String returns s in the largest unit that holds it exactly.
func (s Size) String() string {
	for power := len(sizeUnits); power > 0 && s != 0; power-- {
		if unit := Size(1) << (10 * power); s%unit == 0 {
			return fmt.Sprintf("%d%sB", s/unit, strings.ToUpper(sizeUnits[power-1:power]))
		}
	}
	return strconv.FormatInt(int64(s), 10)
}

// UnmarshalText implements [encoding.TextUnmarshaler].
func (s *Size) UnmarshalText(text []byte) error {
	parts := sizeForm.FindStringSubmatch(strings.ToLower(protocol.Clean(string(text))))
	if parts == nil {
		return fmt.Errorf(`%.40q is not a size such as "512MB" or "10 GiB"`, text)
	}
	unit := int64(1)
	if parts[3] != "" {
		unit <<= 10 * (1 + strings.Index(sizeUnits, parts[3]))
	}
	const most = 1 << 50
	thousandths, err := strconv.ParseInt(strings.ReplaceAll(parts[1], ",", "")+(parts[2] + "000")[:3], 10, 64)
	if err != nil || thousandths/1000 >= most/unit {
		return fmt.Errorf("%.40q is more than any disk holds", text)
	}
	*s = Size(thousandths * unit / 1000)
	return nil
}
