package statement

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/simplifiedchinese"
)

const (
	firstPage = "{1:F01SAMPHKHHAXXX0000000000}{2:I940SAMPHKHHXXXXN}{4:\n:20:S1\n:25:000111\n:28C:7/1\n:60F:C261230HKD100,\n" +
		":61:2701021231DD12,5NTRFOURS1//BANK1\nMORE\n:86:陳大文 WRAP\nPED\n:62M:C261231HKD87,50\n-}\n"
	lastPage = ":20:S1\n:25:000111\n:28C:7/2\n:60M:C261231HKD87,50\n:61:261231    RD12,50NTRFNONREF//BANK2\n" +
		":61:261231RC200NMSCNONREF\n:86:159?20SPLIT?21WORD\n:62F:D261231HKD100,00\n:86:ABOUT ALL\n-\n"
)

func TestMT940(t *testing.T) {
	t.Parallel()
	file := in(t, simplifiedchinese.GB18030, strings.ReplaceAll(firstPage+lastPage, "\n", "\r\n"))
	if got, want := outcome(file, Hints{}), "12-31 -12.50 BANK1 | 12-31 +12.50 BANK2 | 12-31 -200.00"; got != want {
		t.Fatalf("got %s, want %s", got, want)
	}
	lines, summary, _ := readAll(file, Hints{})
	if text := strings.Join(append(lines[0].Text, lines[2].Text...), "|"); text != "MORE|陳大文 WRAP\nPED|159\nSPLIT\nWORD" {
		t.Errorf("the text is %q", text)
	}
	if lines[0].EndToEndID != "OURS1" || lines[0].Returned || !lines[1].Returned {
		t.Errorf("%+v", lines)
	}
	if s := summary.Statements[1]; s.Page != 2 || !s.LastPage || s.Account != "000111" || s.From != "2026-12-31" || s.To != s.From {
		t.Errorf("%+v", s)
	}
}

func TestAnMT940InDoubtIsNamed(t *testing.T) {
	t.Parallel()
	whole := firstPage + lastPage
	for file, cause := range map[string]string{
		firstPage: "incomplete: statement \"S1\", page 1 is not its last",
		lastPage:  "incomplete: line 4",
		strings.Replace(whole, "RC200", "RC201", 1):        "unbalanced: statement \"S1\", page 2 does not foot",
		strings.Replace(whole, "RC200", "RX200", 1):        "unread: line 17: field 61",
		strings.Replace(whole, "RC200", "RC2,005", 1):      "fraction of a cent",
		strings.Replace(whole, "261231RC", "261331RC", 1):  "261331 is not a date",
		strings.Split(whole, ":62F")[0]:                    "cut short",
		":20:A\n:25:1\n:34F:HKD0,\n":                       "MT942",
		firstPage + ":86:" + strings.Repeat("x\n", 70<<10): "longer than 64 KiB",
	} {
		if got := outcome(file, Hints{}); !strings.Contains(got, cause) {
			t.Errorf("got %s, want %s", got, cause)
		}
	}
	if got := outcome(":20:A\n:25:1\n:60F:C260227USD1,\n:61:260230D1,NCHGX\n:62F:C260228USD0,", Hints{}); got != "02-28 -1.00 USD" {
		t.Errorf("30 February: %s", got)
	}
}

func FuzzMT940(f *testing.F) {
	f.Add(firstPage + lastPage)
	f.Fuzz(func(t *testing.T, content string) { checkLines(t, ":25:1\n"+content) })
}
