package main

import (
	"encoding/json"
	"fmt"
	"testing"
)

func TestAStatementIsDecodedWithoutAConfig(t *testing.T) {
	t.Parallel()
	const file = "Date,Reference,Currency,Amount,Status,Balance\n" +
		"2026-12-14,A1,EUR,-5,Paid,95\n2026-12-14,A2,EUR,-6,Rejected,95\n2026-12-14,A3,EUR,7,Paid,100\n"
	var printed struct {
		Lines []struct {
			Date, Direction, Currency, Amount string
			References                        []string
		}
		NotBooked []struct{ Status string } `json:"not_booked"`
		Problems  []string
	}
	must(t, json.Unmarshal([]byte(shell{t, file}.expect(exitFailure, words("decode", "statement", "--json"), "does not foot")), &printed))
	const want = "[{2026-12-14 debit EUR 5.00 [A1]} {2026-12-14 credit EUR 7.00 [A3]}] [{rejected}] 1"
	if got := fmt.Sprint(printed.Lines, printed.NotBooked, len(printed.Problems)); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	must(t, json.Unmarshal([]byte(shell{t, ""}.expect(exitFailure, words("decode", "statement", "--json"), "the file is empty")), &printed))
	shell{t, "Date,Debit\n01/02/2026,5\n"}.expect(0, words("decode", "statement", "--currency", "rmb", "--date-order", "dmy"), "2026-02-01  debit   CNH")
}
