package console

import (
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/protocol"
)

var (
	itemID   = fixed("id", "Item")
	note     = text("note", "Note")
	lastNote = field{Name: "note", Label: "Note for the history", late: true}
	// shown is set by the confirmation page, so the API refuses an approval of anything but what that page said.
	shown  = fixed("shown", "")
	reason = text("reason", "Reason").needed()
	// rejection keeps what operators say to each other apart from what the client reads.
	rejection = []field{
		itemID, reason.hint("For staff. The client never sees it."),
		text("prompt.en", "Tell the client, in English").hint("Give both languages, or neither for the usual words."),
		text("prompt.zh_hant", "Tell the client, in Chinese"),
	}
	reference = text("bank_reference", "Bank's reference")
	currency  = choice("currency", "Currency", protocol.Currencies())
	channel   = choice("channel", "Bank", bus.Channel("").Values())
	method    = choice("method", "Method", bus.Method("").Values())
	byHand    = choice("method", "Method", bus.Method("").Values()[1:]).needed()
	limitKey  = []field{fixed("channel", "Bank"), fixed("currency", "Currency"), fixed("direction", "Direction")}

	overruleBank = yesNo("overrule_bank", "Overrule the bank?", "Yes: it has told me that it will never pay", "No").
			hint("Only for an order that the bank has said that it has.")
)

func step(step bus.Step) field { return text("step", "Step").is(string(step)) }

// to returns the page of what a call has made.
func to[Reply any](address func(*Reply) string) func(any) string {
	return func(reply any) string {
		if made, ok := reply.(*Reply); ok {
			return address(made)
		}
		return ""
	}
}

// Withdrawals.
var (
	createWithdrawal = offer("create-withdrawal", bus.OpsWithdrawalsCreate, action{
		label: "Make a withdrawal", done: "The withdrawal is made. Other operators must approve it.", confirm: stating(ofCreation),
		fields: []field{
			fixed("uid", "Client"), fixed("card_id", "Card"), currency.needed(),
			typed(kindAmount, "amount", "Amount").needed().hint("Fee included."), method.hint("Leave it blank for routing, or Confirm, to choose."),
			reason.hint("Those who approve it will read this."),
		},
		next: to(func(t *bus.Transfer) string { return addressOf(t.ID) }),
	})
	passAudit = offer("pass-audit", bus.OpsWithdrawalsApprove, action{
		label: "Pass Audit", done: "Audit is passed.", tone: primary, roles: []bus.Role{bus.RoleAudit}, confirm: stating(ofApproval),
		fields: []field{itemID, step(bus.StepAudit), shown, lastNote},
	})
	passConfirm = offer("pass-confirm", bus.OpsWithdrawalsApprove, action{
		label: "Pass Confirm", done: "Confirm is passed.", tone: primary, roles: []bus.Role{bus.RoleConfirm}, confirm: stating(ofApproval),
		fields: []field{itemID, step(bus.StepConfirm), shown, method.needed(), lastNote},
	})
	// Both Remittances carry the method that was shown, so the API refuses them if it has changed since.
	remit = offer("remit", bus.OpsWithdrawalsApprove, action{
		label: "Remit", done: "Remittance is passed.", tone: primary, roles: []bus.Role{bus.RoleRemittance}, confirm: stating(ofApproval),
		fields: []field{itemID, step(bus.StepRemittance), shown, method.is(string(bus.MethodAutoBS)), lastNote},
	})
	recordRemittance = offer("record-remittance", bus.OpsWithdrawalsApprove, action{
		label: "Record Remittance", done: "The payment is recorded.", tone: primary, roles: []bus.Role{bus.RoleRemittance}, confirm: stating(ofApproval),
		fields: []field{itemID, step(bus.StepRemittance), fixed("method", "Method"), reference.needed(), lastNote},
	})
	recordSubmission = offer("record-submission", bus.OpsWithdrawalsRecordSubmission, action{
		label: "Record FPS submission", done: "The submission is recorded.",
		fields: []field{itemID, reference.needed().hint("If this is refused, do not release the payment at the bank."), note},
	})
	clearScreening = offer("clear-screening", bus.OpsWithdrawalsClearScreening, action{
		label: "Clear screening", done: "The payee is cleared.", fields: []field{itemID, reason},
		confirm: saying("The payee counts as screened, for this withdrawal and for any other that the same hit holds."),
	})
	expedite = offer("expedite", bus.OpsWithdrawalsExpedite, action{
		label: "Expedite", done: "The withdrawal no longer waits for the next business day.", fields: []field{itemID, reason},
	})
	retryWithdrawal = offer("retry-withdrawal", bus.OpsWithdrawalsRetry, action{
		label: "Retry", done: "The withdrawal is back at Confirm.", fields: []field{itemID, method.hint("Leave it blank to choose at Confirm."), lastNote},
		confirm: saying("The withdrawal goes back to Confirm, to be paid by a new order. Its money stays frozen."),
	})
	rejectWithdrawal = offer("reject-withdrawal", bus.OpsWithdrawalsReject, action{
		label: "Reject", done: "The withdrawal is rejected.", tone: bad, fields: rejection,
		confirm: saying("The withdrawal ends unpaid, and what is frozen for it becomes available to the client again."),
	})
	reverseWithdrawal = offer("reverse-withdrawal", bus.OpsWithdrawalsReverse, action{
		label: "Propose a reversal", done: proposed, confirm: stating(ofReversal),
		fields: []field{itemID, typed(kindAmount, "amount", "Amount").hint("Only if a part came back. The fee is then kept."), reason},
	})
	recordRedemption = offer("record-redemption", bus.OpsWithdrawalsRecordRedemption, action{
		label: "Record the redemption", done: "The redemption is recorded.",
		fields: []field{
			itemID, yesNo("succeeded", "Has its money been credited?", "Yes, it has", "No, it failed").needed(),
			typed(kindAmount, "amount", "Real proceeds").hint("Only if they differ."), lastNote,
		},
		confirm: saying("If it has been credited, that much of the client's cash is frozen, and may be paid at once."),
	})
	recordDeduction = offer("record-deduction", bus.OpsWithdrawalsRecordDeduction, action{
		label: "Record the deduction", done: "The deduction is recorded.",
		fields:  []field{itemID, yesNo("succeeded", "Was the sub-account deducted?", "Yes, it was", "No, it was not").needed(), lastNote},
		confirm: saying("If it was deducted, the withdrawal may be paid at once or, if it has ended unpaid, the deduction is owed back."),
	})
	recordDeductionRefund = offer("record-deduction-refund", bus.OpsWithdrawalsRecordDeductionRefund, action{
		label: "Record it given back", done: "The sub-account's refund is recorded.", tone: primary, fields: []field{itemID, note},
	})
	exportPayments = offer("export-payments", bus.OpsPaymentsExport, action{
		label: "Make a payment file", done: "The payment file is made. The list has it, and counts any payments that were held back.",
		tone: primary, confirm: stating(ofExport),
		fields: []field{
			byHand, choice("format", "Format", bus.FileFormat("").Values()).hint("CSV, if left blank. ISO 20022 needs a paying account in the config."),
		},
	})
)

// Deposits.
var (
	approveDeposit = offer("approve-deposit", bus.OpsDepositsApprove, action{
		label: "Approve", done: "The deposit is approved.", tone: primary, fields: []field{itemID, lastNote}, confirm: stating(ofDepositApproval),
	})
	rejectDeposit = offer("reject-deposit", bus.OpsDepositsReject, action{
		label: "Reject", done: "The deposit is rejected.", tone: bad, fields: rejection,
		confirm: saying("The deposit fails, and the client is not credited. If the bank has taken the money, it is owed back, and stays in the work queue until its refund is recorded."),
	})
	recordRefund = offer("record-refund", bus.OpsDepositsRecordRefund, action{
		label: "Record the refund", done: "The refund is recorded.", tone: primary, fields: []field{itemID, reference.needed(), lastNote},
		confirm: saying("The books will say that this money has been paid back to the client's bank account. The gateway itself pays nothing."),
	})
)

const proposed = "It is proposed. Nothing changes until another operator approves it."

// Doubts, and decisions that take two operators.
var (
	recheckTransfer = offer("recheck-transfer", bus.OpsTransfersRecheck, action{
		label: "Ask the bank now", done: "The bank is being asked. Its answer will be in the timeline.", fields: []field{itemID},
	})
	resolveTransfer = offer("resolve-transfer", bus.OpsTransfersResolve, action{
		label: "Propose the outcome", done: proposed, confirm: stating(ofResolution),
		fields: []field{
			itemID, yesNo("paid", "Did the bank move the money?", "Yes, it did", "No, it did not").needed(),
			typed(kindAmount, "amount", "Amount moved").hint("Only if it differs from what was ordered."),
			reference.hint("Needed for a manual payment."), reason.hint("Say who at the bank, or which statement, told you."),
			overruleBank,
		},
	})
	correctBalance = offer("correct-balance", bus.OpsCorrectionsCreate, action{
		label: "Propose a correction", done: proposed, confirm: stating(ofCorrection),
		fields: []field{
			text("uid", "Client's uid").needed(), fixed("transfer_id", "Transfer"), fixed("break_id", "Break"), currency.needed(),
			typed(kindAmount, "amount", "Amount").needed().hint("With a minus sign, it is taken from the client."), reason,
		},
	})
	approveProposal = offer("approve-proposal", bus.OpsProposalsApprove, action{
		label: "Approve the proposal", done: "The proposal is carried out.", tone: primary, fields: []field{itemID, lastNote}, confirm: stating(ofProposal),
	})
	rejectProposal = offer("reject-proposal", bus.OpsProposalsReject, action{
		label: "Turn it down", done: "The proposal is turned down.", fields: []field{itemID, reason},
	})
)

// Cards and mandates.
var (
	verifyCard = offer("verify-card", bus.OpsCardsVerify, action{
		label: "Verify", done: "The card is verified.", tone: primary, fields: []field{itemID, lastNote}, confirm: stating(ofVerification),
	})
	rejectProof = offer("reject-proof", bus.OpsCardsRejectProof, action{
		label: "Reject the proof", done: "The proof is rejected.", tone: bad, fields: rejection,
	})
	activateCard = offer("activate-card", bus.OpsCardsBatchTakeEffect, action{
		label: "Activate", done: "Activated.", fields: []field{typed(kindLines, "ids", "Card ids").needed().hint("One on each line. All are activated, or none.")},
	})
	flagThirdParty = offer("flag-third-party", bus.OpsCardsSetThirdParty, action{
		label: "Third-party flag", done: "The flag is saved.",
		fields: []field{itemID, yesNo("third_party_flag", "Whose account is it?", "Someone else's", "The client's own").needed(), note},
	})
	updateCard = offer("update-card", bus.OpsCardsUpdate, action{
		label: "Correct the card", done: "The card is corrected.",
		fields: []field{
			itemID, text("number", "Account number").hint("A card whose account changes loses its verification."),
			{Name: "currency_type", Label: "Currencies", Kind: kindWhole, Options: currencySets()},
			choice("area", "Region", bus.Area("").Values()), text("clearing_code", "Clearing code"), text("bank_name", "Bank's name"),
			text("bank_swift", "SWIFT code"), text("bank_address", "Bank's address"), text("opening_address", "Branch"),
			text("bank_province", "Province"), text("bank_city", "City"), text("routing_number", "Routing number"),
			text("street", "Holder's street"), text("town", "Holder's town").hint("A wire in an ISO 20022 file needs the town and the country."),
			text("country", "Holder's country").hint("Two letters, such as HK."),
			yesNo("address_abnormal", "Address", "Doubtful", "In order"),
		},
	})
	recheckMandate = offer("recheck-mandate", bus.OpsMandatesRecheck, action{
		label: "Ask the bank now", done: "The bank is being asked about the mandate.", fields: []field{itemID},
	})
	deleteCard = offer("delete-card", bus.OpsCardsDelete, action{
		label: "Delete the card", done: "The card is deleted, or will be once its banks have cancelled its mandates.", tone: bad,
		fields:  []field{itemID, reason},
		confirm: warning("The card's mandates are cancelled, its debits that have not left fail, and it is deleted for good."),
	})
	cancelMandate = offer("cancel-mandate", bus.OpsMandatesCancel, action{
		label: "Cancel", done: "The mandate can no longer be used.", tone: bad,
		fields: []field{
			itemID, reason,
			yesNo("without_bank", "Wait for the bank?", "No: end it here at once", "Yes").hint("Only a bank that does not answer calls for no."),
		},
		confirm: warning("The mandate ends for good, and its debits that have not left fail. The client would have to authorise again."),
	})
	setMarket = offer("set-market", bus.OpsMandatesSetMarket, action{
		label: "Repair a market", done: "The markets are saved.",
		fields: []field{
			itemID, choice("market", "Market", bus.Market("").Values()).needed(),
			yesNo("bound", "What does the bank's record say?", "It is signed", "It is not signed").needed(), reason,
		},
	})
)

// Limits, switches and risk.
var (
	setLimit = offer("set-limit", bus.OpsLimitsSet, action{
		label: "Edit", done: "The limits are saved.",
		fields: append(limitKey[:3:3], yesNo("automatic", "Automatic transfers", "On", "Off"),
			typed(kindAmount, "single", "Single maximum").hint("A blank keeps its value. 0 is no limit."),
			typed(kindAmount, "alarm", "Alarm, since the last reset"), typed(kindAmount, "stop", "Daily stop")),
	})
	setFunding = offer("set-funding", bus.OpsLimitsSet, action{
		label: "Funding", done: "The funding balance is saved.",
		fields: append(limitKey[:3:3], typed(kindAmount, "funding_balance", "Funding balance").hint("What the broker has at this bank. A blank keeps its value."),
			typed(kindAmount, "funding_alarm", "Alert below"), typed(kindAmount, "funding_stop", "Stop below"),
			yesNo("funding_off", "This control", "Switch it off", "Leave it")),
	})
	resetLimit = offer("reset-limit", bus.OpsLimitsReset, action{
		label: "Reset", done: "The cumulative total starts again from zero.", fields: limitKey, confirm: stating(ofReset),
	})
	restoreLimit = offer("restore-limit", bus.OpsLimitsRestore, action{
		label: "Restore", done: "The breaker is restored.", tone: primary, fields: limitKey, confirm: stating(ofRestore),
	})
	pauseChannel = offer("pause-channel", bus.OpsChannelsPause, action{
		label: "Pause", done: "The channel is paused. Its orders wait.", fields: []field{limitKey[0], typed(kindYesNo, "paused", "").is("true")},
	})
	resumeChannel = offer("resume-channel", bus.OpsChannelsPause, action{
		label: "Resume", done: "The channel's orders are going again.", tone: primary, confirm: stating(ofResuming),
		fields: []field{limitKey[0], typed(kindYesNo, "paused", "").is("false")},
	})
	editRiskList = offer("edit-risk-list", bus.OpsRiskEdit, action{
		label: "Edit the list", done: "The list is saved.",
		fields: []field{fixed("list", "List"), typed(kindLines, "add", "Add").hint("One on each line."), typed(kindLines, "remove", "Remove")},
	})
	editThresholds = offer("edit-thresholds", bus.OpsRiskEdit, action{
		label: "Edit the thresholds", done: "The thresholds are saved.",
		fields: []field{
			typed(kindWhole, "frequency", "Withdrawals in a day").hint("A blank keeps its value. 0 is off."),
			typed(kindAmount, "amounts.HKD", "Amount in HKD"), typed(kindAmount, "amounts.USD", "Amount in USD"), typed(kindAmount, "amounts.CNH", "Amount in CNH"),
		},
	})
)

// Alerts and reconciliation.
var (
	acknowledgeAlert = offer("acknowledge-alert", bus.OpsAlertsAcknowledge, action{label: "Acknowledge", done: "The alert is acknowledged.", fields: []field{itemID}})
	clearAlert       = offer("clear-alert", bus.OpsAlertsClear, action{label: "Clear", done: "The alert is cleared.", fields: []field{itemID, note}})

	reconcile = offer("reconcile", bus.OpsReconciliationsRun, action{
		label: "Reconcile a day", done: "The reconciliation has been started.", tone: primary,
		fields: []field{channel.needed(), typed(kindDate, "date", "Day").hint("Today, if left blank."), typed(kindWhole, "wait_ms", "").is("3000")},
		next:   to(func(run *bus.Reconciliation) string { return addressOf(run.ID) }),
	})
	closeBreak = offer("close-break", bus.OpsBreaksClose, action{label: "Close", done: "The break is closed.", fields: []field{itemID, reason}})
)
