package sheet

import (
	"bytes"
	"testing"
)

func TestAnExportRunsNoFormula(t *testing.T) {
	t.Parallel()
	var file bytes.Buffer
	out := NewWriter(&file)
	out.Row("=1+1", " @x", "-2+3", "-12.50", "陳大文", `a"b,c`)
	if err := out.Close(); err != nil || file.String() != "\ufeff'=1+1,' @x,'-2+3,-12.50,陳大文,\"a\"\"b,c\"\r\n" {
		t.Errorf("%q, %v", file.String(), err)
	}
}
