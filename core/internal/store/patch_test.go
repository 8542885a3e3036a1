package store

import (
	"strings"
	"testing"
)

func FuzzPatch(f *testing.F) {
	f.Add(`{"id":"wd_1","status":"processing","waiting_for":"bank"}`, `{"id":"wd_1","status":"done","outcome":"succeeded"}`)
	f.Add(`{"a":1,"a":1,"a":1}`, `,",","a":1,"`)
	f.Add(`{}`, ``)
	f.Fuzz(func(t *testing.T, base, text string) {
		if got, ok := applyPatch(base, makePatch(base, text)); !ok || got != text {
			t.Errorf("got %q, %t", got, ok)
		}
		applyPatch(base, text) // Whatever is taken for a patch must not panic.
	})
}

func TestAPatchHoldsOnlyWhatHasChanged(t *testing.T) {
	t.Parallel()
	base := `{"id":"wd_1","request_id":"` + strings.Repeat("r", 100) + `","status":"processing","channel":"cmb"}`
	if patch := makePatch(base, strings.Replace(base, "processing", "done", 1)); len(patch) > len(`"status":"done"`)+6 {
		t.Errorf("the patch is %q", patch)
	}
}
