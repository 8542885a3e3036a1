package console

import (
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	buslink "github.com/bankgate/bankgate/bus/link"
)

// offerPayerControl is [offerControl] for the fake at the end of a host-to-host link.
func offerPayerControl(name, method, path, label string, fields ...field) *action {
	a := offerControl(name, method, path, label, fields...)
	a.fields[0] = fixed("link", "Link")
	return a
}

var (
	payerFaultKinds = []string{
		"stall_upload", "reset_upload", "lose_file", "half_read", "duplicate", "reject_file", "part_reject", "delay",
		"lose_status", "lose_notice", "return",
	}
	charges = typed(kindAmount, "charges", "Charges").hint("What the banks keep of a payment that comes back.")

	injectPayerFault = offerPayerControl("payer-fault", http.MethodPost, "/faults", "Inject a fault",
		choice("kind", "Fault", payerFaultKinds).needed(), typed(kindWhole, "count", "For how many files").hint("One, if left blank."),
		typed(kindWhole, "payments", "Payments rejected or returned in each").hint("One, if left blank."),
		text("code", "ISO reason").hint("Such as AC04."), typed(kindWhole, "delay_ms", "Delay in milliseconds"), charges)
	clearPayerFaults    = offerPayerControl("payer-no-faults", http.MethodDelete, "/faults", "Clear the faults")
	changePayerSettings = offerPayerControl("payer-settings", http.MethodPost, "/settings", "Settings",
		yesNo("up", "The bank is", "Up", "Down"), yesNo("picking_up", "Uploaded files are", "Picked up", "Left lying"),
		yesNo("dedupe", "A repeated file or payment is", "Rejected", "Booked again"))
	returnPayment  = offerPayerControl("payer-return", http.MethodPost, "/transfers/{ref}/return", "Return it", bookingRef, charges)
	issueStatement = offerPayerControl("payer-statement", http.MethodPost, "/statements", "Issue a statement",
		typed(kindDate, "date", "Day").hint("Today so far, if left blank."))
)

// payerSettings, payerCounters and payerBooking are what the page shows of a fake paying bank.
type payerSettings struct {
	Up        bool `json:"up"`
	PickingUp bool `json:"picking_up"`
	Dedupe    bool `json:"dedupe"`
}

type payerCounters struct {
	Uploads       int `json:"uploads"`
	Files         int `json:"files"`
	Unreadable    int `json:"unreadable"`
	Faults        int `json:"faults"`
	FaultsWaiting int `json:"faults_waiting"`
}

type payerBooking struct {
	Ref        string             `json:"ref"`
	File       string             `json:"file"`
	Number     string             `json:"number"`
	Name       string             `json:"name"`
	Currency   bus.Currency       `json:"currency"`
	Amount     bus.Amount         `json:"amount"`
	Status     buslink.LineStatus `json:"status"`
	Code       string             `json:"code"`
	ReceivedAt time.Time          `json:"received_at"`
	Returned   bus.Amount         `json:"returned"`
}

// fakePayer returns the controls and the books of a link's fake.
func (v *visit) fakePayer(name bus.Link) (panel, table) {
	bank, key := fakeBank{link: name}, values{"link": string(name)}
	settings, counters := askFake[payerSettings](v, bank, "/settings"), askFake[payerCounters](v, bank, "/counters")
	summary := panel{
		Title: "The fake paying bank of the link " + string(name),
		Forms: slices.Concat(v.form(injectPayerFault, key), v.form(changePayerSettings, key), v.form(issueStatement, key)),
		Badges: []cell{
			flag(settings.Up, "Up", good), flag(!settings.Up, "Down", bad),
			flag(!settings.PickingUp, "Leaves files lying", warn), flag(!settings.Dedupe, "Books repeats again", warn),
		},
		Facts: []cell{
			countCell("Uploads", counters.Uploads), countCell("Files picked up", counters.Files), countCell("Unreadable", counters.Unreadable),
			countCell("Faults", counters.Faults), countCell("Faults waiting", counters.FaultsWaiting),
		},
	}
	// A delay that has begun waits no longer, and is ended by clearing too.
	if counters.FaultsWaiting+counters.Faults > 0 {
		summary.Forms = append(summary.Forms, v.form(clearPayerFaults, key)...)
	}
	books := askFake[struct {
		Transfers []payerBooking `json:"transfers"`
	}](v, bank, "/transfers").Transfers
	slices.Reverse(books)
	return summary, tableOf(v, "Latest bookings", "The bank has booked nothing.", books[:min(len(books), pageRows)], func(v *visit, b payerBooking) row {
		state := stateCell("State", b.Status)
		state.Sub = listed(", ", b.Code, when(b.Returned != 0, b.Returned.Grouped()+" came back"))
		r := row{Cells: []cell{
			{Head: "Reference", Text: b.Ref, Sub: b.File, Link: "/search?q=" + url.QueryEscape(b.Ref), Shape: code}, timeCell("Received", b.ReceivedAt),
			{Head: "Account", Text: b.Number, Sub: b.Name, Shape: code}, moneyCell("Amount", b.Currency, b.Amount), state,
		}}
		if b.Status == buslink.LineBooked {
			r.Forms = v.form(returnPayment, values{"link": string(name), "ref": b.Ref})
		}
		return r
	})
}
