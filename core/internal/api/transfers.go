package api

import (
	"cmp"
	"context"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/deposits"
	"github.com/bankgate/bankgate/core/internal/inquiry"
	"github.com/bankgate/bankgate/core/internal/orders"
	"github.com/bankgate/bankgate/core/internal/proposals"
	"github.com/bankgate/bankgate/core/internal/quotes"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/withdrawals"
	"github.com/bankgate/bankgate/core/internal/work"
)

// transferKind returns the kind of one direction's transfers or, given none, of all.
func transferKind(direction bus.Direction) kind[store.Transfer, bus.Transfer] {
	return kind[store.Transfer, bus.Transfer]{
		noun: cmp.Or(string(direction), "transfer"), item: (*store.Transfer).Item, atRest: (*store.Transfer).AtRest,
		id:     func(t *store.Transfer) bus.ID { return t.ID },
		madeBy: []string{bus.WithdrawalsCreate.Name(), bus.DepositsCreate.Name(), bus.OpsWithdrawalsCreate.Name()},
		load: func(r *store.Reader, id bus.ID) *store.Transfer {
			if t := r.Transfer(id); t != nil && (direction == "" || t.Direction == direction) {
				return t
			}
			return nil
		},
	}
}

var proposalKind = kind[store.Proposal, bus.Proposal]{
	noun: "proposal", load: (*store.Reader).Proposal, item: (*store.Proposal).Item, id: func(p *store.Proposal) bus.ID { return p.ID },
}

func withHistory(v work.View, t *store.Transfer, _ *caller) bus.Transfer {
	t.History = v.History(t.ID)
	return t.Transfer
}

func listTransfers(v work.View, list *bus.ListTransfers, direction bus.Direction) ([]bus.Transfer, bus.More) {
	list.Direction = cmp.Or(direction, list.Direction)
	found, more := v.Transfers(*list)
	return store.Items(found), more
}

func (a *API) addTransfers() {
	in, deposit := a.desks.Deposits, transferKind(bus.Deposit)
	read(a, bus.DepositsQuote, quotes.Deposit)
	create(a, bus.DepositsCreate, deposit, in.Create)
	get(a, bus.DepositsGet, deposit, withHistory)
	read(a, bus.DepositsList, func(v work.View, list *bus.ListTransfers) (reply bus.Deposits, _ error) {
		reply.Deposits, reply.More = listTransfers(v, list, bus.Deposit)
		return reply, nil
	})
	change(a, bus.DepositsCancel, deposit, deposits.Cancel)
	change(a, bus.DepositsSpend, deposit, deposits.Spend)
	change(a, bus.DepositsRelease, deposit, deposits.Release)
	change(a, bus.OpsDepositsApprove, deposit, in.Approve)
	change(a, bus.OpsDepositsRejectSaying, deposit, deposits.Reject)
	change(a, bus.OpsDepositsRecordRefund, deposit, deposits.RecordRefund)

	out, withdrawal, ask := a.desks.Withdrawals, transferKind(bus.Withdrawal), a.desks.Orders.AskOnceMore
	read(a, bus.WithdrawalsQuote, quotes.Withdrawal)
	create(a, bus.WithdrawalsCreate, withdrawal, out.Create)
	get(a, bus.WithdrawalsGet, withdrawal, withHistory)
	read(a, bus.WithdrawalsList, func(v work.View, list *bus.ListTransfers) (reply bus.Withdrawals, _ error) {
		reply.Withdrawals, reply.More = listTransfers(v, list, bus.Withdrawal)
		return reply, nil
	})
	changeAfter(a, bus.WithdrawalsCancel, withdrawal, func(c *bus.Owned) bus.ID { return c.ID }, ask, anyone(withdrawals.Cancel))
	change(a, bus.WithdrawalsReportProceeds, withdrawal, out.ReportRedemption)
	change(a, bus.OpsWithdrawalsRecordRedemption, withdrawal, out.ReportRedemption)
	change(a, bus.WithdrawalsReportDeduction, withdrawal, out.ReportDeduction)
	change(a, bus.OpsWithdrawalsRecordDeduction, withdrawal, out.ReportDeduction)
	change(a, bus.WithdrawalsReportDeductionRefund, withdrawal, withdrawals.RefundDeduction)
	change(a, bus.OpsWithdrawalsRecordDeductionRefund, withdrawal, withdrawals.RefundDeduction)
	create(a, bus.OpsWithdrawalsCreate, withdrawal, out.CreateForClient)
	changeAfter(a, bus.OpsWithdrawalsApprove, withdrawal, func(c *bus.Approve) bus.ID { return c.ID }, ask, out.Approve)
	changeAfter(a, bus.OpsWithdrawalsRejectSaying, withdrawal, func(c *bus.Reject) bus.ID { return c.ID }, ask, anyone(withdrawals.Reject))
	changeAfter(a, bus.OpsWithdrawalsRetry, withdrawal, func(c *bus.Retry) bus.ID { return c.ID }, ask, anyone(out.Retry))
	change(a, bus.OpsWithdrawalsRecordSubmission, withdrawal, out.RecordSubmission)
	changeBy(a, bus.OpsWithdrawalsClearScreening, withdrawal, out.ClearScreening)

	change(a, bus.OpsWithdrawalsExpedite, withdrawal, out.Expedite)
	change(a, bus.OpsPaymentsExport, fileKind, out.Export)
	readBy(a, bus.OpsFilesGetPart, download)
	read(a, bus.OpsPaymentsList, func(v work.View, page *bus.Page) (reply bus.Files, _ error) {
		reply.Files, reply.More = v.Files(bus.FilePayments, *page)
		return reply, nil
	})

	get(a, bus.OpsTransfersGet, transferKind(""), func(v work.View, t *store.Transfer, c *caller) bus.TransferFile {
		return inquiry.Transfer(v, t, c.operator)
	})
	get(a, bus.TransfersGet, transferKind(""), withHistory)
	listBoth := func(v work.View, list *bus.ListTransfers) (reply bus.Transfers, _ error) {
		reply.Transfers, reply.More = listTransfers(v, list, "")
		return reply, nil
	}
	read(a, bus.TransfersList, listBoth)
	read(a, bus.OpsTransfersList, listBoth)
	change(a, bus.OpsTransfersRecheck, transferKind(""), orders.Recheck)
	read(a, bus.OpsTotalsList, inquiry.Totals)

	change(a, bus.OpsTransfersResolve, proposalKind, proposals.Resolve)
	change(a, bus.OpsWithdrawalsReversePart, proposalKind, proposals.Reverse)
	change(a, bus.OpsCorrectionsCreate, proposalKind, proposals.Correct)
	changeAfter(a, bus.OpsProposalsApprove, proposalKind, func(c *bus.Act) bus.ID { return c.ID },
		func(ctx context.Context, id bus.ID) error { return a.desks.Proposals.AskFirst(ctx, a.env, id) }, anyone(a.desks.Proposals.Approve))
	change(a, bus.OpsProposalsReject, proposalKind, proposals.Reject)
	read(a, bus.OpsProposalsList, func(v work.View, list *bus.ListProposals) (bus.Proposals, error) {
		found, more := v.Proposals(*list)
		return bus.Proposals{Proposals: store.Items(found), More: more}, nil
	})
}
