package console

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/bankgate/bankgate/bus"
	buslink "github.com/bankgate/bankgate/bus/link"
)

// offerControl adds an action on a fake bank. Its fixed fields go into the address, and the others into the body.
func offerControl(name, method, path, label string, fields ...field) *action {
	actions[name] = &action{
		name: name, control: &control{method, path}, roles: []bus.Role{bus.RoleLimits},
		label: label, done: "The fake bank has done it.", fields: append([]field{fixed("channel", "Bank")}, fields...),
	}
	return actions[name]
}

var (
	faultKinds = []string{
		"reject", "drop_request", "drop_reply", "reset_after_booking", "late_reply", "late_request", "garbled_reply", "wrong_amount",
		"stay_pending", "partial", "bad_signature", "http_500_after_booking", "duplicate_push", "drop_push", "refuse_query",
	}
	bookingRef     = fixed("ref", "Reference")
	customerUID    = text("uid", "Client's uid").needed()
	customerNumber = text("number", "Account number").needed()

	injectFault = offerControl("fake-fault", http.MethodPost, "/faults", "Inject a fault",
		choice("kind", "Fault", faultKinds).needed(), typed(kindWhole, "count", "For how many orders").hint("One, if left blank."), text("code", "Result code").hint("For a rejection."))
	clearFaults    = offerControl("fake-no-faults", http.MethodDelete, "/faults", "Clear the faults")
	changeSettings = offerControl("fake-settings", http.MethodPost, "/settings", "Settings",
		yesNo("up", "The bank is", "Up", "Down"), yesNo("primary_up", "Its primary server is", "Up", "Down"),
		yesNo("dedupe", "A repeated reference is", "Booked once", "Booked again"), yesNo("approve_mandates", "New mandates are", "Approved", "Left pending"))
	signAgreement = offerControl("fake-agreement", http.MethodPost, "/agreements", "Sign as the customer",
		customerUID, customerNumber, text("name", "Name").needed().hint("In Chinese at CMB, and in English at CMBC."))
	startTransfer = offerControl("fake-transfer", http.MethodPost, "/transfers", "Transfer as the customer",
		customerUID, customerNumber, choice("direction", "Direction", bus.Direction("").Values()).needed(), currency.needed(), typed(kindAmount, "amount", "Amount").needed())
	finishBooking = offerControl("fake-finish", http.MethodPost, "/transfers/{ref}/finish", "Finish",
		bookingRef, choice("status", "As", []string{"booked", "rejected"}).needed())
	refundBooking  = offerControl("fake-refund", http.MethodPost, "/transfers/{ref}/refund", "Take it back", bookingRef)
	approveAtBank  = offerControl("fake-approve", http.MethodPost, "/mandates/{ref}/approve", "Approve", bookingRef)
	refuseAtBank   = offerControl("fake-refuse", http.MethodPost, "/mandates/{ref}/refuse", "Refuse", bookingRef)
	revokeAtBank   = offerControl("fake-revoke", http.MethodPost, "/mandates/{ref}/revoke", "Revoke", bookingRef)
	mandateChoices = map[buslink.MandateState][]*action{buslink.MandatePending: {approveAtBank, refuseAtBank}, buslink.MandateActive: {revokeAtBank}}
)

// fakeRow is a booking, an agreement or a mandate in a fake bank's books.
type fakeRow struct {
	Ref        string               `json:"ref"`
	UID        bus.UID              `json:"uid"`
	Number     string               `json:"number"`
	Name       string               `json:"name"`
	Direction  bus.Direction        `json:"direction"`
	Currency   bus.Currency         `json:"currency"`
	Amount     bus.Amount           `json:"amount"`
	Status     buslink.LineStatus   `json:"status"`
	ReceivedAt time.Time            `json:"received_at"`
	State      buslink.MandateState `json:"state"`
	Markets    []bus.Market         `json:"markets"`
}

// latest returns the end of one of a fake's lists, newest first.
func (v *visit) latest(channel bus.Channel, list, query string) []fakeRow {
	rows := askFake[map[string][]fakeRow](v, fakeBank{channel: channel}, "/"+list+query)[list]
	slices.Reverse(rows)
	return rows[:min(len(rows), pageRows)]
}

func showSandbox(v *visit) {
	var page struct {
		record
		Tabs []link
	}
	page.Title, page.Lead = "Fake banks", "These are the sandbox's stand-ins. Their books are what a real bank would know."
	chosen, payer := bus.Channel(v.query("channel")), bus.Link(v.query("link"))
	for _, enabled := range v.env.Channels {
		chosen = when(payer == "", cmp.Or(chosen, enabled.Channel))
		page.Tabs = append(page.Tabs, link{inWords(enabled.Channel), "/sandbox?channel=" + string(enabled.Channel), enabled.Channel == chosen})
	}
	for _, enabled := range v.env.Links {
		payer = when(chosen == "", cmp.Or(payer, enabled.Name))
		page.Tabs = append(page.Tabs, link{"Link " + string(enabled.Name), "/sandbox?link=" + string(enabled.Name), enabled.Name == payer})
	}
	if v.env.Link(payer) != nil {
		summary, books := v.fakePayer(payer)
		page.Panels, page.Tables = []panel{summary}, []table{books}
		show(v, "sandbox", page.Title, page)
		return
	}
	bank := v.env.Channel(chosen)
	if bank == nil {
		v.fail(bus.ErrNotFound.At("", "the sandbox does not run that bank"))
		return
	}
	key := values{"channel": string(chosen)}
	summary := v.fakeSummary(chosen, key)
	customers := "mandates"
	if bank.Mandate == buslink.KindAgreement {
		customers, summary.Forms = "agreements", append(summary.Forms, v.form(signAgreement, key)...)
	}
	if bank.Mandate != buslink.KindDirectDebit {
		summary.Forms = append(summary.Forms, v.form(startTransfer, key)...)
	}
	page.Panels = []panel{summary}
	page.Tables = []table{
		tableOf(v, "Latest bookings", "The bank has booked nothing.", v.latest(chosen, "transfers", "?last="+strconv.Itoa(pageRows)), func(v *visit, b fakeRow) row {
			return v.bookingRow(chosen, bank.Mandate, b)
		}),
		tableOf(v, inWords(customers), "No customer has authorised the broker.", v.latest(chosen, customers, ""), func(v *visit, m fakeRow) row {
			r := row{Cells: []cell{v.clientCell(m.UID), {Head: "Account", Text: m.Number, Sub: m.Name, Shape: code}, {Head: "Markets", Text: joined(m.Markets, ", ")}}}
			if m.State != "" {
				r.Cells[2] = stateCell("State", m.State)
			}
			for _, a := range mandateChoices[m.State] {
				r.Forms = append(r.Forms, v.form(a, values{"channel": string(chosen), "ref": m.Ref})...)
			}
			return r
		}),
	}
	show(v, "sandbox", page.Title, page)
}

// fakeSettings are those that the page shows.
type fakeSettings struct {
	Up              bool `json:"up"`
	PrimaryUp       bool `json:"primary_up"`
	Dedupe          bool `json:"dedupe"`
	ApproveMandates bool `json:"approve_mandates"`
}

func (v *visit) fakeSummary(channel bus.Channel, key values) panel {
	bank := fakeBank{channel: channel}
	settings, counters := askFake[fakeSettings](v, bank, "/settings"), askFake[map[string]int](v, bank, "/counters")
	p := panel{
		Title: "The fake " + inWords(channel), Forms: append(v.form(injectFault, key), v.form(changeSettings, key)...),
		Badges: []cell{
			flag(settings.Up, "Up", good), flag(!settings.Up, "Down", bad), flag(!settings.PrimaryUp, "Primary down", warn),
			flag(!settings.Dedupe, "Books repeats again", warn), flag(!settings.ApproveMandates, "Leaves mandates pending", warn),
		},
	}
	for _, name := range []string{"requests", "orders", "pushes", "faults", "faults_waiting"} {
		p.Facts = append(p.Facts, cell{Head: inWords(name), Text: grouped(counters[name])})
	}
	if counters["faults_waiting"] > 0 {
		p.Forms = append(p.Forms, v.form(clearFaults, key)...)
	}
	return p
}

func (v *visit) bookingRow(channel bus.Channel, kind buslink.MandateKind, b fakeRow) row {
	r := row{Cells: []cell{
		{Head: "Reference", Text: b.Ref, Sub: inWords(b.Direction), Link: "/search?q=" + b.Ref, Shape: code}, timeCell("Received", b.ReceivedAt),
		{Head: "Account", Text: b.Number, Sub: b.Name, Shape: code}, moneyCell("Amount", b.Currency, b.Amount), stateCell("State", b.Status),
	}}
	key := values{"channel": string(channel), "ref": b.Ref}
	if b.Status == buslink.LinePending {
		r.Forms = v.form(finishBooking, key)
	} else if b.Status == buslink.LineBooked && b.Direction == bus.Deposit && kind != buslink.KindAgreement && kind != buslink.KindDirectDebit {
		r.Forms = v.form(refundBooking, key)
	}
	return r
}
