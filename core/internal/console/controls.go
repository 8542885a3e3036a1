package console

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/protocol"
)

// nearPercent is how much of a limit is used before its bar changes colour.
const nearPercent = 80

func linkState(status bus.ChannelStatus) cell {
	state := cell{Head: "Link", Text: "Up", Tone: good}
	switch {
	case !status.Up:
		state.Text, state.Tone, state.Sub = "Down", bad, listed(". ", capital(status.Problem), when(status.Paused, "Paused too"))
	case status.Held:
		state.Text, state.Tone, state.Sub = "Held", warn, "Until the restored store is reconciled"
	case status.Paused:
		state.Text, state.Tone = "Paused", warn
	case !status.OpensAt.IsZero():
		state.Text, state.Tone, state.Sub = "Closed", quiet, "Opens "+moment(status.OpensAt)
	}
	return state
}

// usage shows a total against its limit.
func usage(head string, used, limit bus.Amount) cell {
	c := amountCell(head, used)
	if limit > 0 {
		c.Sub, c.Meter = "of "+limit.Grouped(), &meter{Percent: int(min(max(used, 0), limit) * 100 / limit), Tone: busy}
		if c.Meter.Percent >= nearPercent {
			c.Meter.Tone = warn
		}
	}
	return c
}

func tripped(l bus.Limit) bool { return l.Stopped || l.Funding != nil && l.Funding.Stopped }

func limitState(l bus.Limit) cell {
	switch {
	case tripped(l):
		return cell{Head: "Automatic", Text: "Stopped", Tone: bad}
	case !l.Automatic:
		return cell{Head: "Automatic", Text: "Off", Tone: warn}
	}
	return cell{Head: "Automatic", Text: "On", Tone: good}
}

func limitInWords(l bus.Limit) string { return string(l.Currency) + " " + string(l.Direction) + "s" }

func orNone(limit bus.Amount) string { return cmp.Or(when(limit != 0, limit.Grouped()), "None") }

func limitRow(v *visit, l bus.Limit) row {
	funding, present := cell{Head: "Funding balance", Shape: figure}, values{}
	if f := l.Funding; f != nil {
		funding.Text, funding.Sub = f.Balance.Grouped(), "floor "+f.Stop.Grouped()
		present = values{"funding_balance": f.Balance.Grouped(), "funding_alarm": f.Alarm.Grouped(), "funding_stop": f.Stop.Grouped()}
	}
	key := values{"channel": string(l.Channel), "currency": string(l.Currency), "direction": string(l.Direction)}
	r := row{Cells: []cell{
		{Head: "Transfers", Text: limitInWords(l), Shape: brief}, limitState(l), {Head: "Single maximum", Text: orNone(l.Single), Shape: figure},
		usage("Today, of the stop", l.Today, l.Stop), usage("Since reset, of the alarm", l.SinceReset, l.Alarm), funding,
	}}
	if tripped(l) {
		r.Forms = v.form(restoreLimit, key)
	}
	if l.SinceReset != 0 && l.Alarm != 0 {
		r.Forms = append(r.Forms, v.form(resetLimit, key)...)
	}
	if l.Direction == bus.Withdrawal {
		r.Forms = append(r.Forms, v.form(setFunding, key).keeping(present)...)
	}
	r.Forms = append(r.Forms, v.form(setLimit, key).keeping(values{"single": orNone(l.Single), "alarm": orNone(l.Alarm), "stop": orNone(l.Stop)})...)
	return r
}

func showLimits(v *visit) {
	page := record{
		Title: "Limits and switches",
		Lead:  "A transfer above the single maximum is refused. The alarm raises an alert. At the daily stop, or the funding floor, transfers go to operators.",
	}
	limits := ask(v, bus.OpsLimitsList, bus.Empty{}).Limits
	for _, status := range ask(v, bus.ChannelsList, bus.Empty{}).Channels {
		own, toggle := slices.DeleteFunc(slices.Clone(limits), func(l bus.Limit) bool { return l.Channel != status.Channel }), pauseChannel
		if status.Paused {
			toggle = resumeChannel
		}
		page.Panels = append(page.Panels, panel{
			Title: inWords(status.Channel), Badges: []cell{linkState(status)}, Tables: []table{tableOf(v, "", "", own, limitRow)},
			Forms: v.form(toggle, values{"channel": string(status.Channel)}),
		})
	}
	show(v, "limits", page.Title, page)
}

var riskListEffects = map[bus.RiskList]string{
	bus.ListBlacklist: "Uids that may not withdraw",
	bus.ListUsers:     "Uids that go to Audit (USER)",
	bus.ListAreas:     "Two-letter regions that go to Audit (AREA)",
	bus.ListAccounts:  "Account numbers that go to Audit (FRAUDULENT)",
	bus.ListSWIFT:     "BICs, or their starts, that go to Audit (SWIFT)",
}

func showRisk(v *visit) {
	rules := ask(v, bus.OpsRiskGet, bus.Empty{})
	present := values{"frequency": cmp.Or(when(rules.Frequency != 0, strconv.Itoa(rules.Frequency)), "None")}
	facts := []cell{{Head: "Withdrawals in a day (FREQUENCY)", Text: present["frequency"]}}
	for _, currency := range protocol.Currencies() {
		present["amounts."+string(currency)] = orNone(rules.Amounts[currency])
		facts = append(facts, cell{Head: "Amount in " + string(currency) + " (AMOUNT)", Text: orNone(rules.Amounts[currency])})
	}
	show(v, "record", "Risk lists", record{
		Title: "Risk lists", Lead: "A withdrawal that passes a threshold is only marked. One that meets a list is refused or audited.",
		Panels: []panel{{Title: "Thresholds", Facts: facts, Forms: v.form(editThresholds, nil).keeping(present)}},
		Tables: []table{tableOf(v, "Lists", "", bus.RiskList("").Values(), func(v *visit, list bus.RiskList) row {
			return row{Forms: v.form(editRiskList, values{"list": string(list)}), Cells: []cell{
				{Head: "List", Text: inWords(list), Sub: riskListEffects[list]}, countCell("Count", len(rules.Lists[list])),
				{Head: "Entries", Text: strings.Join(rules.Lists[list], ", "), Shape: prose},
			}}
		})},
	})
}
