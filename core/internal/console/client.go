package console

import (
	"cmp"
	"fmt"
	"net/url"
	"slices"
	"strconv"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/protocol"
)

const latestTransfers = 10

type clientPage struct {
	Title               string
	Forms               forms
	Account             panel
	Cards               []panel
	Balances            table
	Mandates, Transfers table
}

func showClient(v *visit) {
	file := ask(v, bus.OpsClientsGet, bus.GetAccount{UID: bus.UID(v.query("uid"))})
	account := file.Account
	latest := ask(v, bus.OpsTransfersList, bus.ListTransfers{UID: account.UID, Page: bus.Page{Limit: latestTransfers}})
	page := clientPage{
		Title: listed(" ", account.Name, account.NameZH), Account: accountPanel(account), Forms: v.form(correctBalance, values{"uid": string(account.UID)}),
		Balances: tableOf(v, "Balances", "", file.Balances, func(_ *visit, b bus.Balance) row {
			return row{Cells: []cell{{Head: "Currency", Text: string(b.Currency)}, amountCell("Available", b.Available), amountCell("Frozen", b.Frozen)}}
		}),
		Mandates:  tableOf(v, "Mandates and agreements", "The client has authorised no bank link.", file.Mandates, mandateRow),
		Transfers: tableOf(v, "Latest transfers", "The client has moved no money.", latest.Transfers, transferRow),
	}
	if latest.NextCursor != "" {
		page.Transfers.More = link{Label: "All transfers", Address: "/transfers?uid=" + url.QueryEscape(string(account.UID))}
	}
	for _, card := range file.Cards {
		p := v.cardPanel(card)
		if uses := availabilityTable(card.ID, file.Availability); len(uses.Rows) > 0 {
			p.Tables = append(p.Tables, uses)
		}
		page.Cards = append(page.Cards, p)
	}
	show(v, "client", page.Title, page)
}

func flag(holds bool, text string, tone tone) cell { return cell{Text: when(holds, text), Tone: tone} }

func accountPanel(a bus.Account) panel {
	amounts := func(head string, amounts bus.Amounts) cell {
		c := cell{Head: head}
		for _, currency := range protocol.Currencies() {
			amount, given := amounts[currency]
			c.Text = listed(" · ", c.Text, when(given, money(currency, amount)))
		}
		return c
	}
	done := func(head string, done bool) cell {
		return cell{Head: head, Text: cmp.Or(when(done, "Done"), "Not done"), Tone: when(!done, warn)}
	}
	return panel{
		Title: "Account",
		Badges: []cell{
			flag(a.HighRisk, "High risk", warn), flag(a.Restricted, "Restricted", bad), flag(a.Dormant, "Dormant", bad), flag(a.Omnibus, "Omnibus", quiet),
			flag(a.Kind == bus.Institutional && !a.InstitutionAuthorized, "Not authorised to withdraw", bad),
		},
		Facts: []cell{
			{Head: "uid", Text: string(a.UID), Shape: code}, {Head: "State", Text: inWords(a.Status), Tone: when(a.Status != bus.AccountOpen, warn)},
			{Head: "Kind", Text: inWords(a.Kind)}, {Head: "Lives in", Text: a.Region}, done("GDCA", a.GDCADone), done("NSS", a.NSSDone),
			amounts("Net assets", a.NetAssets), amounts("Minimum ELV", a.MinELV), amounts("Credit limit", a.CreditLimit),
			amounts("Margin requirement", a.MarginRequirement), timeCell("Facts as of", a.UpdatedAt),
		},
	}
}

func cardCell(card bus.Card) cell {
	return cell{Head: "Card", Text: card.Number, Sub: card.BankName, Link: addressOf(card.ID), Shape: code}
}

func (v *visit) reviewForms(card bus.Card) forms {
	return v.allowed(card.Actions, values{"id": string(card.ID)}, verifyCard, rejectProof)
}

func cardRow(v *visit, card bus.Card) row {
	id := values{"id": string(card.ID), "ids": string(card.ID)}
	return row{Forms: v.allowed(card.Actions, id, activateCard, deleteCard), Cells: []cell{
		{Head: "Card", Text: protocol.Mask(card.Number), Sub: card.BankName, Link: addressOf(card.ID), Shape: code},
		v.clientCell(card.UID), timeCell("Added", card.CreatedAt), stateCell("State", card.Status), stateCell("Verification", card.Verify),
	}}
}

func (v *visit) cardPanel(card bus.Card) panel {
	p := panel{
		Title: listed(" ", card.BankName, card.Number),
		Badges: []cell{
			stateCell("", card.Status), stateCell("", card.Verify), flag(card.ThirdParty, "Third party", bad), flag(card.AddressAbnormal, "Doubtful address", warn),
			flag(card.OpeningDepositDue, "Opening deposit due", warn), flag(card.Unbinding, "Being unbound", busy),
		},
		Facts: []cell{
			idCell("Card", card.ID), {Head: "Held in the name of", Text: card.HolderName},
			{Head: "Currencies", Text: fmt.Sprintf("%s (%d)", currenciesInWords(card.CurrencyType), card.CurrencyType)},
			{Head: "Account type", Text: fmt.Sprintf("%s (%d)", usesInWords(card.AccountType), card.AccountType)},
			{Head: "Methods", Text: joined(card.Methods, ", ")}, {Head: "Verified by", Text: inWords(card.VerifySource)},
			{Head: "Region", Text: inWords(card.Area)}, {Head: "Clearing code", Text: card.ClearingCode}, {Head: "SWIFT code", Text: cmp.Or(card.BankSWIFT, "None")},
			{Head: "Routing number", Text: card.RoutingNumber},
			{Head: "Address", Text: listed(", ", card.OpeningAddress, card.BankAddress, card.BankCity, card.BankProvince)},
			{Head: "Holder's address", Text: listed(", ", card.Street, card.Town, card.Country)}, timeCell("Added", card.CreatedAt),
		},
	}
	if len(card.Proofs) > 0 {
		p.Tables = append(p.Tables, tableOf(v, "", "", card.Proofs, func(v *visit, proof bus.Proof) row {
			return row{Cells: []cell{
				{Head: "Proof", Text: string(proof.FileID), Link: v.fileAddress(proof.FileID), Shape: code}, timeCell("Uploaded", proof.UploadedAt), stateCell("Review", proof.Status),
			}}
		}))
	}
	id := values{"id": string(card.ID), "ids": string(card.ID), "uid": string(card.UID), "card_id": string(card.ID)}
	uses := v.allowed(card.Actions, id, verifyCard, rejectProof, activateCard, createWithdrawal, flagThirdParty)
	p.Forms = slices.Concat(uses, v.allowed(card.Actions, id, updateCard).keeping(values{
		"number": card.Number, "currency_type": currenciesInWords(card.CurrencyType), "area": inWords(card.Area), "clearing_code": card.ClearingCode,
		"bank_name": card.BankName, "bank_swift": card.BankSWIFT, "bank_address": card.BankAddress, "opening_address": card.OpeningAddress,
		"bank_province": card.BankProvince, "bank_city": card.BankCity, "routing_number": card.RoutingNumber,
		"street": card.Street, "town": card.Town, "country": card.Country,
	}), v.allowed(card.Actions, id, deleteCard))
	return p
}

// availabilityTable has a row for each use of a card, and currencies with the same answer share it.
func availabilityTable(card bus.ID, all []bus.Availability) (t table) {
	for _, use := range all {
		if use.CardID != card {
			continue
		}
		what := inWords(use.Direction) + cmp.Or(when(use.Channel != "", " through "+inWords(use.Channel)), " by any method")
		answer := cell{Head: "Would it be accepted now?", Text: "Yes", Tone: good, Shape: wide}
		if refusal := use.Refusal; refusal != nil {
			answer.Text, answer.Tone = "No", bad
			answer.Sub = sentence(refusal.Message) + " (" + listed(" ", string(refusal.Code), when(refusal.Number != 0, strconv.Itoa(refusal.Number))) + ")"
		}
		if i := slices.IndexFunc(t.Rows, func(r row) bool { return r.Cells[0].Text == what && r.Cells[2] == answer }); i >= 0 {
			t.Rows[i].Cells[1].Text += ", " + string(use.Currency)
			continue
		}
		t.Rows = append(t.Rows, row{Cells: []cell{{Head: "Use", Text: what}, {Head: "In", Text: string(use.Currency)}, answer}})
	}
	return t
}

func showCard(v *visit) {
	card := ask(v, bus.CardsGet, bus.Get{ID: v.pathID()})
	p := v.cardPanel(card)
	p.Facts[0].Link = ""
	p.Facts = append([]cell{v.clientCell(card.UID)}, p.Facts...)
	show(v, "record", "Card", record{Title: "Card", Panels: []panel{p}, Tables: []table{tableOf(v, "History", "", card.History, noteRow)}})
}

var spans = map[bus.Periodicity]string{
	bus.PerYear: "a year", bus.PerHalfYear: "each half-year", bus.PerQuarter: "a quarter", bus.PerMonth: "a month", bus.PerPayment: "a debit",
}

func mandateRow(v *visit, m bus.Mandate) row {
	id, state := idCell("Mandate", m.ID), stateCell("State", m.Status)
	if id.Sub = m.BankMandateID; m.Usable {
		state.Tone = good
	}
	state.Shape, state.Sub = prose, listed(" ", when(!m.Usable && !m.Status.Ended(), "Not usable now."), when(m.NeedsOTP, "It waits for the client's one-time code."),
		when(m.Cancelling, "The bank has yet to confirm its cancellation."), when(m.Suspended, "The bank has suspended it, and may restore it."),
		refusalInWords(m.Refusal))
	terms := listed(", ", when(m.LimitAmount != 0, money(bus.HKD, m.LimitAmount)+" "+spans[m.LimitPeriodicity]), joined(m.Markets, ", "))
	r := row{Cells: []cell{
		id, {Head: "Through", Text: inWords(m.Channel)}, idCell("Card", m.CardID),
		{Head: "Covers", Text: terms, Sub: when(m.ExpiryDate != "", "until "+string(m.ExpiryDate))}, state,
	}}
	r.Forms = v.allowed(m.Actions, values{"id": string(m.ID)}, recheckMandate, setMarket, cancelMandate)
	return r
}

// clientsMandateRow is for a list of more than one client's.
func clientsMandateRow(v *visit, m bus.Mandate) row {
	r := mandateRow(v, m)
	r.Cells[2] = v.clientCell(m.UID)
	return r
}

func showMandate(v *visit) {
	m := ask(v, bus.MandatesGet, bus.Get{ID: v.pathID()})
	r := mandateRow(v, m)
	r.Cells[0].Link = ""
	facts := slices.Concat([]cell{v.clientCell(m.UID)}, r.Cells, []cell{timeCell("Made", m.CreatedAt), timeCell("Next check at the bank", m.NextCheckAt)})
	show(v, "record", "Mandate", record{
		Title: "Mandate", Panels: []panel{{Title: inWords(m.Channel), Facts: facts, Forms: r.Forms}}, Tables: []table{tableOf(v, "History", "", m.History, noteRow)},
	})
}
