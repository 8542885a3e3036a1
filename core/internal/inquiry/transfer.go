package inquiry

import (
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/deposits"
	"github.com/bankgate/bankgate/core/internal/gate"
	"github.com/bankgate/bankgate/core/internal/orders"
	"github.com/bankgate/bankgate/core/internal/proposals"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/submissions"
	"github.com/bankgate/bankgate/core/internal/withdrawals"
	"github.com/bankgate/bankgate/core/internal/work"
)

// Transfer returns everything known about a transfer, and what an operator could do to it now.
func Transfer(v work.View, t *store.Transfer, operator *store.Operator) bus.TransferFile {
	file := bus.TransferFile{
		Transfer: t.Transfer, Name: t.Party.Name, Number: t.Party.Number, Bank: t.Party.Bank, Reason: t.Reason,
		Entries: v.Entries(t.ID), MayBeAtBank: t.MayBeAtBank(), NextActionAt: t.Due.At,
	}
	file.Transfer.History = v.History(t.ID)
	if !t.Status.Final() {
		findings := gate.Check(v, t)
		file.Findings = findings.Items()
		if t.Step != "" {
			file.Shown = findings.Shown(t)
		}
	}
	open := actions{operator: operator}
	allow := open.allow
	if t.Direction == bus.Withdrawal {
		allow(bus.OpsWithdrawalsApprove, t.Step != "" && withdrawals.CheckApprove(v, t, operator, t.Step) == nil && withdrawals.CanPass(v, t))
		allow(bus.OpsPaymentsExport, withdrawals.CanExport(v, t, operator.Name))
		allow(bus.OpsWithdrawalsRecordRedemption, withdrawals.CheckReportRedemption(t) == nil)
		allow(bus.OpsWithdrawalsRecordDeduction, withdrawals.CheckRecordDeduction(t, operator.Name) == nil)
		allow(bus.OpsWithdrawalsRecordDeductionRefund, withdrawals.CheckDeductionRefund(v, t) == nil)
		allow(bus.OpsWithdrawalsRecordSubmission, withdrawals.CheckRecordSubmission(v, t) == nil)
		allow(bus.OpsWithdrawalsClearScreening, withdrawals.CheckClearScreening(v, t, operator) == nil)
		allow(bus.OpsWithdrawalsExpedite, withdrawals.CheckExpedite(v, t) == nil)
		allow(bus.OpsBatchesSubmit, submissions.CheckSubmit(v, t, operator.Name) == nil)
		allow(bus.OpsWithdrawalsRetry, withdrawals.CheckRetry(v, t) == nil)
		allow(bus.OpsWithdrawalsReject, withdrawals.CheckInHand(v, t) == nil)
		allow(bus.OpsWithdrawalsReverse, withdrawals.CheckReverse(t, 0) == nil && t.ProposalID == "")
		if withdrawals.CheckInHand(v, t) == nil {
			file.Methods = withdrawals.Methods(v, t)
		}
	} else {
		allow(bus.OpsDepositsApprove, deposits.CheckApprove(v, t) == nil)
		allow(bus.OpsDepositsReject, deposits.CheckReject(v, t) == nil)
		allow(bus.OpsDepositsRecordRefund, deposits.CheckRecordRefund(v, t) == nil)
	}
	allow(bus.OpsTransfersRecheck, orders.CanRecheck(t))
	allow(bus.OpsTransfersResolve, proposals.CheckResolve(v, t) == nil && t.ProposalID == "")
	if proposal := v.Proposal(t.ProposalID); proposal != nil {
		file.Proposal = &proposal.Proposal
		allow(bus.OpsProposalsApprove, proposals.CheckApprover(proposal, t, operator.Name) == nil)
		allow(bus.OpsProposalsReject, true)
	}
	file.Actions = open.names
	return file
}
