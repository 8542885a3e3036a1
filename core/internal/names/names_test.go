package names

import "testing"

func TestCompare(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name, english, chinese string
		want                   Likeness
	}{
		{"CHAN TAI MAN", "Chan Tai Man", "", Same},
		{"Tai-man CHAN", "CHAN, TAI MAN", "", Same},
		{"TAIMAN CHAN", "CHAN TAI MAN", "", Same},
		{"MR. ＣＨＡＮ　ＴＡＩ　ＭＡＮ", "CHAN TAI MAN", "陳大文", Same},
		{"JOSE ONEIL", "José O'Neil", "", Same},
		{"陈大文", "CHAN TAI MAN", "陳大文", Same},
		{"大文 陳", "", "陈大文", Same},
		{"鍾國衞", "", "钟国卫", Same},
		{"陳𠮷文", "", "陈𠮷文", Same},
		{"CHAN TAI MAN 陳大文", "CHAN TAI MAN", "陈大文", Same},
		{"陳大文", "CHAN TAI MAN 陳大文", "", Same},

		{"CHAN SIU MAN", "CHAN TAI MAN", "陳大文", Different},
		{"CHAN TAI", "CHAN TAI MAN", "", Different},
		{"CHAN TAI NAM", "CHAN TAI MAN", "", Different},
		{"章大文", "", "張大文", Different},
		{"陳文大", "", "陳大文", Different},
		{"CHAN TAI MAN 李小明", "CHAN TAI MAN", "陳大文", Different},

		{"陳大文", "CHAN TAI MAN", "", Unknown},
		{"", "CHAN TAI MAN", "陳大文", Unknown},
	} {
		if got := Compare(c.name, c.english, c.chinese); got != c.want {
			t.Errorf("%q against %q and %q: got %d, want %d", c.name, c.english, c.chinese, got, c.want)
		}
	}
}
