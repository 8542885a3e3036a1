package conf

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/bankgate/bankgate/protocol"
)

// Duration is a span of time, written "500ms", "5 s", "10 minutes", "1h30m" or "7d".
type Duration time.Duration

// maxDuration keeps any sum of a few durations and a time from overflowing.
const maxDuration = 10 * 366 * 24 * time.Hour

// durationUnits go from the largest down; the first name of each is the one written.
var durationUnits = []struct {
	length time.Duration
	names  string
}{
	{24 * time.Hour, "d day days"},
	{time.Hour, "h hr hrs hour hours"},
	{time.Minute, "m min mins minute minutes"},
	{time.Second, "s sec secs second seconds"},
	{time.Millisecond, "ms msec millisecond milliseconds"},
}

var durationTerm = regexp.MustCompile(`^(\d{1,9})(?:\.(\d{1,3}))?[\pZ\s]*([a-z]+)[\pZ\s]*`)

// Std returns d as the standard library's type.
func (d Duration) Std() time.Duration { return time.Duration(d) }

// String returns d in the largest unit that holds it exactly.
func (d Duration) String() string {
	for _, unit := range durationUnits {
		if d != 0 && d.Std()%unit.length == 0 {
			return fmt.Sprintf("%d%s", d.Std()/unit.length, strings.Fields(unit.names)[0])
		}
	}
	return d.Std().String()
}

// UnmarshalText implements [encoding.TextUnmarshaler]. Only zero needs no unit.
func (d *Duration) UnmarshalText(text []byte) error {
	var total time.Duration
	for rest := strings.ToLower(protocol.Clean(string(text))); rest != "0" || total != 0; {
		term := durationTerm.FindStringSubmatch(rest)
		if term == nil || durationUnit(term[3]) == 0 {
			return fmt.Errorf(`%.40q is not a number with a unit, such as "500ms", "5 s", "10 minutes", "2 hours" or "7d"`, text)
		}
		thousandths, _ := strconv.ParseInt(term[1]+(term[2] + "000")[:3], 10, 64)
		step := int64(durationUnit(term[3]) / 1000)
		if thousandths > int64(maxDuration-total)/step {
			return fmt.Errorf("%.40q is more than ten years", text)
		}
		total += time.Duration(thousandths * step)
		if rest = rest[len(term[0]):]; rest == "" {
			break
		}
	}
	*d = Duration(total)
	return nil
}

func durationUnit(name string) time.Duration {
	for _, unit := range durationUnits {
		if strings.Contains(" "+unit.names+" ", " "+name+" ") {
			return unit.length
		}
	}
	return 0
}
