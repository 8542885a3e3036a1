package console

import (
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/batches"
)

// batchAct is an action on all the transfers that an operator has ticked.
type batchAct struct {
	*action
	// statement says what it does to each.
	statement string
	// fits reports whether the operator can do it to a transfer now. The API still judges each one.
	fits func(candidate) bool
}

// offerBatch adds a batch's action, whose fields are asked for on its confirmation page.
func offerBatch(name string, call interface{ Info() bus.CallInfo }, a action, fits func(candidate) bool, statement string) *batchAct {
	for i := range a.fields {
		a.fields[i].late = !a.fields[i].Fixed
	}
	act := &batchAct{action: offer(name, call, a), statement: statement, fits: fits}
	act.serve = func(v *visit, _ *action) { act.receive(v) }
	return act
}

var (
	ticked          = field{Name: itemsField, Kind: kindTicks, Fixed: true}
	tickedProposals = field{Name: itemsField, Kind: kindProposals, Fixed: true}
	batchReason     = text("note", "Reason").needed()
	sharedReference = reference.hint("It is recorded for every one of them.")
)

func allowing(single *action) func(candidate) bool {
	return func(c candidate) bool { return c.allows(single) }
}

func awaiting(step bus.Step) func(candidate) bool {
	return func(c candidate) bool { return c.Step == step && c.allows(remit) }
}

func heldByBreakers(c candidate) bool {
	another := slices.ContainsFunc(c.Causes, func(cause bus.Cause) bool { return !batches.IsBreaker(cause) })
	return len(c.Causes) > 0 && !another && (awaiting(bus.StepRemittance)(c) || c.allows(approveDeposit))
}

func awaitsOrder(c candidate) bool {
	return awaiting(bus.StepRemittance)(c) && c.Method == bus.MethodAutoBS && !heldByBreakers(c)
}

func handedOut(c candidate) bool {
	return awaiting(bus.StepRemittance)(c) && c.Method != bus.MethodAutoBS && c.file.MayBeAtBank
}

func resolvable(c candidate) bool { return c.allows(resolveTransfer) && c.file.MayBeAtBank }

func submittable(c candidate) bool {
	return slices.Contains(c.file.Actions, bus.OpsBatchesSubmit.Name())
}

var submitBatch = offerBatch("batch-submit", bus.OpsBatchesSubmit, action{
	label: "Submit to the bank", tone: primary, fields: []field{ticked, lastNote},
}, submittable, "They go to their paying bank in a signed file, and cannot be called back once it has left. The bank's reports settle each one.")

// batchActs are in the order of their buttons.
var batchActs = []*batchAct{
	offerBatch("batch-audit", bus.OpsBatchesApprove, action{
		label: "Pass Audit", tone: primary, roles: []bus.Role{bus.RoleAudit}, fields: []field{ticked, step(bus.StepAudit), lastNote},
	}, awaiting(bus.StepAudit), "You vouch for each of these withdrawals, and they go on to Confirm. No money leaves yet."),

	offerBatch("batch-confirm", bus.OpsBatchesApprove, action{
		label: "Pass Confirm", tone: primary, roles: []bus.Role{bus.RoleConfirm},
		fields: []field{
			ticked, step(bus.StepConfirm),
			method.hint("A blank keeps each one's own. A choice is for them all; if its fee is lower, more is paid than the totals show."), lastNote,
		},
	}, awaiting(bus.StepConfirm), "Each is to be paid by its method. One over a bank link may go at once, and one that staff key in "+
		"counts from now as possibly at the bank. FPS and CHATS payments wait to be submitted or exported."),

	submitBatch,

	offerBatch("batch-remit", bus.OpsBatchesApprove, action{
		label: "Remit", tone: primary, roles: []bus.Role{bus.RoleRemittance},
		fields: []field{ticked, step(bus.StepRemittance), method.is(string(bus.MethodAutoBS)), lastNote},
	}, awaitsOrder, "The gateway will order the bank to pay each of these withdrawals. They cannot be called back."),

	offerBatch("batch-record-remittance", bus.OpsBatchesApprove, action{
		label: "Record Remittance", tone: primary, roles: []bus.Role{bus.RoleRemittance},
		fields: []field{ticked, step(bus.StepRemittance), sharedReference.needed(), lastNote},
	}, handedOut, "The books will say that each has been paid by hand. The frozen money leaves the clients' balances."),

	offerBatch("batch-release", bus.OpsBatchesRelease, action{
		label: "Release", tone: primary, fields: []field{ticked, lastNote},
	}, heldByBreakers, "Each goes ahead in spite of the breaker that holds it, and cannot be called back. The breaker stays as it is."),

	offerBatch("batch-approve-proposals", bus.OpsBatchesApproveProposals, action{
		label: "Approve the proposals", tone: primary, fields: []field{tickedProposals, lastNote},
	}, allowing(approveProposal), "Each proposal takes effect at once. If one says that nothing moved and the bank did pay, "+
		"the client can get the money twice."),

	offerBatch("batch-record-submission", bus.OpsBatchesRecordSubmission, action{
		label: "Record FPS submission", fields: []field{ticked, sharedReference.needed(), lastNote},
	}, allowing(recordSubmission), "Each counts as submitted to FPS by hand, and so as possibly at the bank. The gateway sends nothing. "+
		"Do not release at the bank any that is refused here."),

	offerBatch("batch-paid", bus.OpsBatchesResolve, action{
		label: "Propose as paid", fields: []field{ticked, typed(kindYesNo, "paid", "").is("true"), sharedReference, batchReason},
	}, resolvable, "You propose that the bank paid each in full, or what it has said that it moved. A second operator must approve."),

	offerBatch("batch-unpaid", bus.OpsBatchesResolve, action{
		label: "Propose as not paid", fields: []field{ticked, typed(kindYesNo, "paid", "").is("false"), overruleBank, batchReason},
	}, resolvable, "You propose that the bank moved nothing for any of these. Once a second operator approves, a withdrawal can be paid anew. "+
		"If the bank did pay, the client then gets the money twice."),

	offerBatch("batch-retry", bus.OpsBatchesRetry, action{
		label: "Retry", fields: []field{ticked, method.hint("Leave it blank to choose at Confirm."), lastNote},
	}, allowing(retryWithdrawal), "Each goes back to Confirm, to be paid by a new order. Its money stays frozen."),

	offerBatch("batch-reject", bus.OpsBatchesReject, action{
		label: "Reject", tone: bad, fields: []field{ticked, batchReason},
	}, allowing(rejectWithdrawal), "Each ends unpaid, and what is frozen for it becomes available to its client again."),
}
