package wire

import (
	"fmt"
	"strconv"
)

// habits are ways of writing a document that mean the same as the plain one, which is the zero value.
// The fake has them, so that readers are tried on each.
type habits struct {
	// before and after stand round the document, and margin round each value.
	before, after, margin string
	// prefix is that of every element's name, and attributes are the root's.
	prefix, attributes string
	// strangers are elements that no layout has.
	strangers   string
	writesEmpty bool
	codeDigits  int
}

// oddHabits take turns. The marks before the declaration are the byte-order marks of UTF-8 and of GB18030.
var oddHabits = [...]habits{
	{before: "\xef\xbb\xbf\r\n", after: "\r\n\x00\x00\x00", margin: "\r\n\t ", strangers: "<Rsvd/><Ext><Any>1</Any></Ext>", codeDigits: 4},
	{before: "\x84\x31\x95\x33", prefix: "ms:", attributes: ` xmlns:ms="urn:example:bank"`, writesEmpty: true},
}

func (c *Codec) habitsFor(serial uint64) habits {
	if !c.Habits {
		return habits{}
	}
	return oddHabits[serial%uint64(len(oddHabits))]
}

func (h *habits) spell(code Code) string {
	if h.codeDigits > 0 {
		if n, err := strconv.Atoi(string(code)); err == nil {
			return fmt.Sprintf("%0*d", h.codeDigits, n)
		}
	}
	return string(code)
}
