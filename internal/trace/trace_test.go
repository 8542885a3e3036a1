package trace

import "testing"

func TestUnansweredIsBounded(t *testing.T) {
	var u Unanswered
	const last = 3 * maxUnanswered
	for serial := range uint64(last + 1) {
		u.Put(serial, "a trace")
	}
	if len(u.bySerial) > maxUnanswered || u.Take(last) != "a trace" || u.Take(last) != "" {
		t.Errorf("it holds %d, or has not given the last one once", len(u.bySerial))
	}
}
