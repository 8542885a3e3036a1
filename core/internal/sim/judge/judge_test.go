package judge

import (
	"slices"
	"testing"

	"github.com/bankgate/bankgate/bus"
)

// trial is one withdrawal of 100.00, which goes well unless a test spoils it.
type trial struct {
	*Judge
	terms Terms
	books Books
}

func newTrial() *trial {
	c := &trial{Judge: New(true), terms: Terms{bus.Withdrawal, "700000000001", bus.HKD, 100_00}}
	c.Adjusting("funds", "sample", bus.HKD)
	c.Adjusted("funds", 500_00)
	c.Asked(Request{Key: "r1", UID: "sample", Terms: c.terms, Maker: "maker"})
	c.Accepted("r1", "w1")
	c.books = Books{
		Bookings: []Booking{{"r1", "cmb", "W1", c.terms}},
		Balances: []bus.Balance{{UID: "sample", Currency: bus.HKD, Available: 400_00}},
		Transfers: []Record{{
			bus.Transfer{ID: "w1", RequestID: "r1", UID: "sample", Direction: bus.Withdrawal, Currency: bus.HKD, Amount: 100_00, Status: bus.StatusDone},
			[]bus.Entry{{From: "available", To: "frozen", Amount: 100_00}, {From: "frozen", To: "bank:cmb", Amount: 100_00}},
		}},
	}
	return c
}

func TestEachBreachIsFoundAndNoOther(t *testing.T) {
	t.Parallel()
	blacklist := Bar{Cause: bus.CauseBlacklisted, UID: "sample"}
	shown := []bus.Cause{bus.CauseBlacklisted}
	twice := func(c *trial) {
		c.books.Bookings = append(c.books.Bookings, Booking{"r1", "manual:sc", "FT1", c.terms})
	}
	record := func(c *trial, meanwhile func()) {
		c.Passed("r1", bus.StepConfirm, "a")
		meanwhile()
		c.ShownPaid("r1")
		c.Passed("r1", bus.StepRemittance, "a")
	}
	resend := func(c *trial, proposer, second string) {
		c.Uploaded("F1")
		c.ProposedResend("F1", proposer)
		c.Resending("F1")
		c.SecondedResend("F1", second)
		c.Uploaded("F1")
	}
	for name, test := range map[string]struct {
		want  Kind
		spoil func(*trial)
	}{
		"nothing":                   {"", func(*trial) {}},
		"paid again by hand":        {PaidTwice, twice},
		"so, after a restore":       {PaidTwice, func(c *trial) { twice(c); c.Restored(c.Now()) }},
		"so, on a false word":       {Unreported, func(c *trial) { twice(c); c.Excuse("r1", Misled) }},
		"and that is a break":       {"", func(c *trial) { twice(c); c.Excuse("r1", Misled); c.books.Breaks = []bus.Break{{BankReference: "FT1"}} }},
		"half":                      {WrongPayment, func(c *trial) { c.terms.Amount /= 2 }},
		"another account":           {WrongPayment, func(c *trial) { c.terms.Number = "1" }},
		"cancelled":                 {Unasked, func(c *trial) { c.Ended("r1", "cancelled") }},
		"blacklisted":               {Barred, func(c *trial) { c.Bar(blacklist) }},
		"and cleared":               {"", func(c *trial) { c.Bar(blacklist); c.Lift(blacklist) }},
		"and approved":              {"", func(c *trial) { c.Bar(blacklist); c.Approving("r1", shown) }},
		"and the approval failed":   {Barred, func(c *trial) { c.Bar(blacklist); c.Approving("r1", shown)() }},
		"and another approved":      {Barred, func(c *trial) { c.Bar(blacklist); c.Approving("r1", []bus.Cause{bus.CauseDormant}) }},
		"the card corrected":        {Barred, func(c *trial) { c.PayeeChanged("sample", c.terms.Number) }},
		"passed by its maker":       {OnePerson, func(c *trial) { c.Passed("r1", bus.StepConfirm, "maker") }},
		"passed twice by one":       {OnePerson, func(c *trial) { c.Passed("r1", bus.StepAudit, "a"); c.Passed("r1", bus.StepRemittance, "a") }},
		"recorded by its confirmer": {OnePerson, func(c *trial) { record(c, func() {}) }},
		"but a restore lay between": {"", func(c *trial) { record(c, func() { c.Restored(c.Now()) }) }},
		"confirmed and exported":    {OnePerson, func(c *trial) { c.Passed("r1", bus.StepConfirm, "a"); c.Exported("r1", "a") }},
		"seconded by its author":    {OnePerson, func(c *trial) { c.Proposed("p1", "a"); c.Seconded("p1", "sample", "a") }},
		"changed and verified":      {OnePerson, func(c *trial) { c.ChangedCard("c1", "a"); c.VerifiedCard("c1", "sample", "a") }},
		"uploaded twice":            {OnePerson, func(c *trial) { c.Uploaded("F1"); c.Uploaded("F1") }},
		"as two allowed":            {"", func(c *trial) { resend(c, "a", "b") }},
		"as one allowed":            {OnePerson, func(c *trial) { resend(c, "a", "a") }},
		"and a third time":          {OnePerson, func(c *trial) { resend(c, "a", "b"); c.Uploaded("F1") }},
		"forgotten":                 {Lost, func(c *trial) { c.books.Transfers = nil }},
		"another bank named":        {WrongBooks, func(c *trial) { c.books.Transfers[0].Entries[1].To = "bank:cmbc" }},
		"a cent short":              {WrongBooks, func(c *trial) { c.books.Balances[0].Available-- }},
		"waiting for nobody":        {Stuck, func(c *trial) { c.books.Transfers[0].Status = bus.StatusProcessing }},
		"a stranger's booking":      {Unreported, func(c *trial) { c.books.Bookings = append(c.books.Bookings, Booking{Ref: "BK1"}) }},
	} {
		c := newTrial()
		test.spoil(c)
		now := c.Now()
		c.Leaves("r1", c.terms, Span{now, now})
		c.Conclude(c.books)
		found := slices.ContainsFunc(c.Findings, func(f Finding) bool { return f.Kind == test.want })
		if !found && (test.want != "" || len(c.Findings) > 0) {
			t.Errorf("%s: want %q, got %v", name, test.want, c.Findings)
		}
	}
}
