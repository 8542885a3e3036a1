package console

import (
	"cmp"
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/protocol"
)

const (
	refreshSeconds = 15
	overviewRows   = 5
	// countedRows bounds what a tile counts.
	countedRows = 200
)

type overviewPage struct {
	// Refresh is the address that the page is fetched from again, or empty while it is held still.
	Refresh               string
	RefreshSeconds        int
	Tiles                 []cell
	Chart                 chart
	Links, Payers         table
	Today, Limits, Alerts table
}

func showOverview(v *visit) {
	today := protocol.DateOf(v.now)
	totals := ask(v, bus.OpsTotalsList, bus.ListTotals{Days: chartDays}).Totals
	alerts := ask(v, bus.OpsAlertsList, bus.ListAlerts{Page: bus.Page{Limit: countedRows}})
	page := overviewPage{
		Refresh: when(v.query("still") == "", "/?"+refreshParameter+"=1"), RefreshSeconds: refreshSeconds,
		Tiles: v.tiles(alerts), Chart: chartOf(totals, today), Today: todayTable(totals, today), Limits: v.limitsUsed(),
		Links:  tableOf(v, "Bank links", "No bank is enabled in the config.", ask(v, bus.ChannelsList, bus.Empty{}).Channels, linkRow),
		Payers: v.payingBanks("Paying banks", ""),
	}
	severities := bus.Severity("").Values()
	slices.SortStableFunc(alerts.Alerts, func(a, b bus.Alert) int {
		return slices.Index(severities, b.Severity) - slices.Index(severities, a.Severity)
	})
	page.Alerts = tableOf(v, "Live alerts", noAlerts, alerts.Alerts[:min(len(alerts.Alerts), overviewRows)], func(v *visit, a bus.Alert) row {
		return row{Cells: alertRow(v, a).Cells[:4]}
	})
	page.Alerts.More = link{Label: "All alerts", Address: "/alerts"}
	show(v, "overview", "Overview", page)
}

func (v *visit) tiles(alerts bus.Alerts) []cell {
	tile := func(head, address string, n int, more bus.More, tone tone) cell {
		return cell{Head: head, Link: address, Text: grouped(n) + when(more.NextCursor != "", "+"), Tone: when(n > 0, tone)}
	}
	page := bus.Page{Limit: countedRows}
	waiting := ask(v, bus.OpsTransfersList, bus.ListTransfers{NeedsPerson: true, Page: page})
	doubts := slices.DeleteFunc(slices.Clone(waiting.Transfers), func(t bus.Transfer) bool { return !inDoubt(t) })
	proposals := ask(v, bus.OpsProposalsList, bus.ListProposals{Status: bus.ProposalOpen, Page: page})
	proofs := ask(v, bus.OpsCardsToReview, page)
	breaks := ask(v, bus.OpsBreaksList, bus.ListBreaks{Status: bus.BreakOpen, Page: page})
	return []cell{
		tile("Transfers waiting", "/queue?show=all", len(waiting.Transfers), waiting.More, busy),
		tile("Unknown outcomes", "/queue?show=all", len(doubts), waiting.More, bad),
		tile("Open proposals", "/proposals?status=open", len(proposals.Proposals), proposals.More, busy),
		tile("Proofs to review", "/queue?show=all", len(proofs.Cards), proofs.More, busy),
		tile("Open breaks", "/breaks?status=open", len(breaks.Breaks), breaks.More, warn),
		tile("Live alerts", "/alerts", len(alerts.Alerts), alerts.More, warn),
	}
}

func linkRow(_ *visit, status bus.ChannelStatus) row {
	return row{Cells: []cell{
		{Head: "Bank", Text: inWords(status.Channel), Link: "/transfers?channel=" + string(status.Channel), Shape: brief}, linkState(status),
		{Head: "Server", Text: status.Server, Sub: when(status.Failovers > 0, "Failovers: "+grouped(status.Failovers))},
		countCell("To send", status.Queued), countCell("At bank", status.AtBank),
	}}
}

func todayTable(totals []bus.Total, today bus.Date) table {
	type route struct {
		channel  bus.Channel
		currency bus.Currency
	}
	moved := map[route]map[bus.Direction]bus.Amount{}
	for _, total := range totals {
		if key := (route{total.Channel, total.Currency}); total.Date == today && total.Paid > 0 {
			if moved[key] == nil {
				moved[key] = map[bus.Direction]bus.Amount{}
			}
			moved[key][total.Direction] += total.Amount
		}
	}
	t := table{Title: "Money moved today", Empty: "No money has moved today."}
	for _, channel := range append(bus.Channel("").Values(), "") {
		for _, currency := range protocol.Currencies() {
			if sums := moved[route{channel, currency}]; sums != nil {
				t.Rows = append(t.Rows, row{Cells: []cell{
					{Head: "Bank", Text: cmp.Or(inWords(channel), "By hand") + ", " + string(currency)}, amountCell("In", sums[bus.Deposit]), amountCell("Out", sums[bus.Withdrawal]),
				}})
			}
		}
	}
	return t
}

// limitsUsed shows the limits that are stopped or nearest to their stop.
func (v *visit) limitsUsed() table {
	limits := slices.DeleteFunc(ask(v, bus.OpsLimitsList, bus.Empty{}).Limits, func(l bus.Limit) bool {
		return l.Automatic && !tripped(l) && (l.Stop == 0 || l.Today == 0)
	})
	pressure := func(l bus.Limit) bus.Amount {
		if tripped(l) || !l.Automatic {
			return protocol.MaxAmount
		}
		return l.Today * 1000 / l.Stop
	}
	slices.SortStableFunc(limits, func(a, b bus.Limit) int { return cmp.Compare(pressure(b), pressure(a)) })
	t := tableOf(v, "Limits used", "Nothing counts against a daily stop yet.", limits[:min(len(limits), overviewRows)], func(_ *visit, l bus.Limit) row {
		return row{Cells: []cell{{Head: "Bank", Text: inWords(l.Channel), Sub: limitInWords(l)}, limitState(l), usage("Today, of the stop", l.Today, l.Stop)}}
	})
	t.More = link{Label: "All limits", Address: "/limits"}
	return t
}
