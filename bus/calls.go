package bus

// The calls that services make.
var (
	AccountsPut       = define[PutAccount, Account]("accounts.put", "Create an account, or merge facts into it.")
	AccountsGet       = define[GetAccount, Account]("accounts.get", "Get an account.")
	AccountsAdjust    = define[Adjust, Balance]("accounts.adjust", "Post a cash flow from outside the gateway.")
	AccountsBalance   = define[GetBalance, Balance]("accounts.balance", "Get a balance.")
	AccountsStatement = define[GetStatement, Statement]("accounts.statement", "List a client's ledger lines, each with the balances after it.")

	BanksList        = define[Empty, PresetBanks]("banks.list", "List the preset banks and the channels that serve each.")
	CardsAdd         = define[AddCard, Card]("cards.add", "Bind an active, unverified card.")
	CardsCheckSave   = define[CheckSaveCard, Card]("cards.check_save", "Bind a pending card during online account opening.")
	CardsTakeEffect  = define[TakeEffect, Card]("cards.take_effect", "Activate and verify an opening card after a deposit that came by another way.")
	CardsAddProof    = define[AddProof, Card]("cards.add_proof", "Upload a proof that the card is the client's.")
	CardsUploadProof = define[UploadProof, Upload]("cards.upload_proof", "Send one part of a large proof.")
	CardsGet         = define[Get, Card]("cards.get", "Get a card with the log of its operations.")
	CardsList        = define[ListCards, Cards]("cards.list", "List a client's cards.")
	CardsDelete      = define[Owned, Card]("cards.delete", "Cancel a card's mandates at the bank, then delete it.")

	MandatesCreate     = define[CreateMandate, Mandate]("mandates.create", "Apply for an Airstar or an eDDA mandate.")
	MandatesGet        = define[Get, Mandate]("mandates.get", "Get a mandate with its history.")
	MandatesList       = define[ListMandates, Mandates]("mandates.list", "List a client's mandates and agreements.")
	MandatesConfirmOTP = define[ConfirmOTP, Mandate]("mandates.confirm_otp", "Confirm a mandate with the code that the bank sent.")
	MandatesResendOTP  = define[Act, Mandate]("mandates.resend_otp", "Ask the bank for a new code.")
	MandatesCancel     = define[Owned, Mandate]("mandates.cancel", "Cancel a mandate or an agreement at the bank.")

	DepositsQuote   = define[QuoteDeposit, DepositQuote]("deposits.quote", "Say what may be deposited, how and by when, creating nothing.")
	DepositsCreate  = define[CreateDeposit, Transfer]("deposits.create", "Move money from a card to the client's account.")
	DepositsGet     = define[Get, Transfer]("deposits.get", "Get a deposit with its history.")
	DepositsList    = define[ListTransfers, Deposits]("deposits.list", "List deposits.")
	DepositsCancel  = define[Owned, Transfer]("deposits.cancel", "Cancel a deposit that has not gone to the bank.")
	DepositsSpend   = define[Spend, Transfer]("deposits.spend", "Spend a held deposit, or a part of it, on its investment.")
	DepositsRelease = define[Act, Transfer]("deposits.release", "Unfreeze a deposit that was credited frozen.")

	WithdrawalsQuote  = define[QuoteWithdrawal, Quote]("withdrawals.quote", "Say what may be withdrawn, how and by when, creating nothing.")
	WithdrawalsCreate = define[CreateWithdrawal, Transfer]("withdrawals.create", "Freeze money and pay it to a card.")
	WithdrawalsGet    = define[Get, Transfer]("withdrawals.get", "Get a withdrawal with its history.")
	WithdrawalsList   = define[ListTransfers, Withdrawals]("withdrawals.list", "List withdrawals.")
	WithdrawalsCancel = define[Owned, Transfer]("withdrawals.cancel", "Cancel a withdrawal while nothing has left.")

	WithdrawalsReportProceeds = define[ReportProceeds, Transfer]("withdrawals.report_redemption",
		"Say whether a redemption's money has been credited, and how much.")
	WithdrawalsReportDeduction = define[Report, Transfer]("withdrawals.report_deduction",
		"Say whether an omnibus account's sub-account was deducted.")
	WithdrawalsReportDeductionRefund = define[Act, Transfer]("withdrawals.report_deduction_refund",
		"Say that a deduction which was owed back has been given back.")

	TransfersGet  = define[Get, Transfer]("transfers.get", "Get a deposit or a withdrawal with its history.")
	TransfersList = define[ListTransfers, Transfers]("transfers.list", "List deposits and withdrawals together.")

	ChannelsList = define[Empty, ChannelStatuses]("channels.list", "Show how each bank link is doing.")
	EventsFind   = define[ListEvents, Events]("events.list", "Replay events from the store, after the one that the cursor names.")
)

// The calls that operators make, with a token.
var (
	OpsCardsVerify            = define[Act, Card]("ops.cards.verify", "Mark a card verified, accepting its proofs.", RoleCards)
	OpsCardsRejectProofSaying = define[Reject, Card]("ops.cards.reject_proof", "Reject a card's proofs.", RoleCards)
	OpsCardsUpdate            = define[UpdateCard, Card]("ops.cards.update", "Correct a card.", RoleCards)
	OpsCardsSetThirdParty     = define[SetThirdParty, Card]("ops.cards.set_third_party", "Set or clear a card's third-party flag.", RoleCards)
	OpsCardsBatchTakeEffect   = define[BatchTakeEffect, Cards]("ops.cards.batch_take_effect", "Activate and verify opening cards.", RoleCards)
	OpsCardsToReview          = define[Page, Cards]("ops.cards.to_review", "List the cards whose proofs await review.")
	OpsCardsList              = define[FindCards, Cards]("ops.cards.list", "List every client's cards, by state and bank.")
	OpsCardsDelete            = define[End, Card]("ops.cards.delete", "Cancel a card's mandates at the bank, then delete it.", RoleCards)

	OpsMandatesList      = define[FindMandates, Mandates]("ops.mandates.list", "List every client's mandates, by state, bank and code.")
	OpsMandatesCancel    = define[EndMandate, Mandate]("ops.mandates.cancel", "Cancel a mandate or an agreement.", RoleCards)
	OpsMandatesSetMarket = define[SetMarket, Mandate]("ops.mandates.set_market", "Bind or unbind one market, to match the bank's record.", RoleCards)
	OpsMandatesRecheck   = define[Act, Mandate]("ops.mandates.recheck", "Ask the bank about a mandate now.", RoleCards)

	OpsDepositsApprove      = define[Act, Transfer]("ops.deposits.approve", "Send a deposit that the gate stopped, or credit one that rests at deducted.", RoleDeposits)
	OpsDepositsRejectSaying = define[Reject, Transfer]("ops.deposits.reject",
		"Fail a deposit that is unsent, or deducted and so owed back.", RoleDeposits)
	OpsDepositsRecordRefund = define[Record, Transfer]("ops.deposits.record_refund", "Record that a rejected deposit was paid back.", RoleDeposits)

	OpsWithdrawalsCreate       = define[CreateWithdrawal, Transfer]("ops.withdrawals.create", "Make a withdrawal for a client.", RoleCreate)
	OpsWithdrawalsApprove      = define[Approve, Transfer]("ops.withdrawals.approve", "Pass the step that a withdrawal awaits.", RoleAudit, RoleConfirm, RoleRemittance)
	OpsWithdrawalsRejectSaying = define[Reject, Transfer]("ops.withdrawals.reject",
		"Reject a withdrawal that cannot be at the bank, and release its money.", RoleAudit, RoleConfirm, RoleRemittance)
	OpsWithdrawalsRetry            = define[Retry, Transfer]("ops.withdrawals.retry", "Send a withdrawal that cannot be at the bank back to Confirm.", RoleConfirm)
	OpsWithdrawalsRecordSubmission = define[Record, Transfer]("ops.withdrawals.record_submission", "Record that an FPS payment was submitted.", RoleConfirm, RoleRemittance)
	OpsWithdrawalsClearScreening   = define[Justified, Transfer]("ops.withdrawals.clear_screening", "Clear a payee that name screening did not.", RoleAudit)
	OpsWithdrawalsReversePart      = define[Reverse, Proposal]("ops.withdrawals.reverse",
		"Propose to reverse a withdrawal that was paid, or a part of it.", RoleResolve)
	OpsWithdrawalsRecordRedemption = define[ReportProceeds, Transfer]("ops.withdrawals.record_redemption",
		"Record how a redemption went, in place of the service's report.", RoleConfirm)
	OpsWithdrawalsRecordDeduction = define[Report, Transfer]("ops.withdrawals.record_deduction",
		"Record how an omnibus deduction went, in place of the service's report.", RoleRemittance)
	OpsWithdrawalsRecordDeductionRefund = define[Act, Transfer]("ops.withdrawals.record_deduction_refund",
		"Record that a deduction which was owed back has been given back.", RoleRemittance)

	OpsPaymentsExport = define[ExportPayments, File]("ops.payments.export", "Export confirmed manual withdrawals as a payment file.", RoleConfirm, RoleRemittance)
	OpsPaymentsList   = define[Page, Files]("ops.payments.list", "List the payment files.")
	OpsFilesGetPart   = define[GetFile, File]("ops.files.get", "Get a proof or a payment file.", RoleCards, RoleConfirm, RoleRemittance)

	OpsTransfersGet      = define[Get, TransferFile]("ops.transfers.get", "Get everything known about a transfer.")
	OpsTransfersList     = define[ListTransfers, Transfers]("ops.transfers.list", "List deposits and withdrawals, or the work queue.")
	OpsTransfersRecheck  = define[Act, Transfer]("ops.transfers.recheck", "Ask the bank about an order now.", RoleResolve)
	OpsTransfersResolve  = define[Resolve, Proposal]("ops.transfers.resolve", "Propose what became of an order that may be at the bank.", RoleResolve)
	OpsCorrectionsCreate = define[Correct, Proposal]("ops.corrections.create", "Propose a correction to a balance.", RoleResolve)
	OpsProposalsApprove  = define[Act, Proposal]("ops.proposals.approve", "Carry out another operator's proposal.", RoleResolve)
	OpsProposalsReject   = define[Justified, Proposal]("ops.proposals.reject", "Turn down or withdraw a proposal.", RoleResolve)
	OpsProposalsList     = define[ListProposals, Proposals]("ops.proposals.list", "List proposals.")

	OpsLimitsList    = define[Empty, Limits]("ops.limits.list", "List every limit and how much of it is used.")
	OpsLimitsSet     = define[SetLimit, Limit]("ops.limits.set", "Edit tiers, the automatic switch or the funding balance.", RoleLimits)
	OpsLimitsReset   = define[ActOnLimit, Limit]("ops.limits.reset", "Start the cumulative total again from zero.", RoleLimits)
	OpsLimitsRestore = define[ActOnLimit, Limit]("ops.limits.restore", "Restore a tripped breaker, starting the day's total again from zero.", RoleLimits)
	OpsChannelsPause = define[PauseChannel, ChannelStatus]("ops.channels.pause", "Hold back a channel's orders, or let them go.", RoleLimits)
	OpsRiskGet       = define[Empty, RiskRules]("ops.risk.get", "Get the risk lists and thresholds.")
	OpsRiskEdit      = define[EditRisk, RiskRules]("ops.risk.edit", "Edit a risk list or the thresholds.", RoleLimits)

	OpsAlertsList        = define[ListAlerts, Alerts]("ops.alerts.list", "List alerts.")
	OpsAlertsAcknowledge = define[Act, Alert]("ops.alerts.acknowledge", "Say that an alert is being handled.", RoleAlerts)
	OpsAlertsClear       = define[Act, Alert]("ops.alerts.clear", "Say that an alert's cause is over.", RoleAlerts)

	OpsReconciliationsRun  = define[Reconcile, Reconciliation]("ops.reconciliations.run", "Reconcile a day with a bank's statement.", RoleReconcile)
	OpsReconciliationsGet  = define[Get, Reconciliation]("ops.reconciliations.get", "Get a reconciliation.")
	OpsReconciliationsList = define[Page, Reconciliations]("ops.reconciliations.list", "List reconciliations.")
	OpsStatementsImport    = define[ImportStatement, Reconciliations]("ops.statements.import", "Reconcile a method with a statement.", RoleReconcile)
	OpsStatementsPreview   = define[PreviewStatement, StatementPreview]("ops.statements.preview", "Show how a statement would be read.", RoleReconcile)
	OpsStatementsUpload    = define[UploadStatement, Upload]("ops.statements.upload", "Send one part of a large statement.", RoleReconcile)
	OpsMappingsSet         = define[SetMapping, Mappings]("ops.mappings.set", "Map a column or a word of a method's statements.", RoleReconcile)
	OpsMappingsList        = define[Empty, Mappings]("ops.mappings.list", "List the mappings of statements' columns and words.")
	OpsBreaksList          = define[ListBreaks, Breaks]("ops.breaks.list", "List breaks.")
	OpsBreaksClose         = define[Justified, Break]("ops.breaks.close", "Close a break with a note.", RoleReconcile)

	OpsClientsGet    = define[GetAccount, ClientFile]("ops.clients.get", "Get everything known about a client, and why each channel is or is not available.")
	OpsRecordsSearch = define[Search, Matches]("ops.records.search", "Find a client, card, mandate or transfer by any of its ids.")
	OpsTotalsList    = define[ListTotals, Totals]("ops.totals.list", "List each day's money in and out.")
	OpsAuditList     = define[ListAudit, AuditLog]("ops.audit.list", "List what operators have done.")
)

// Some of those calls again, for a request that needs none of their further fields.
var (
	WithdrawalsReportRedemption = simplified[Report](WithdrawalsReportProceeds)
	EventsList                  = simplified[Page](EventsFind)
	OpsCardsRejectProof         = simplified[Justified](OpsCardsRejectProofSaying)
	OpsDepositsReject           = simplified[Justified](OpsDepositsRejectSaying)
	OpsWithdrawalsReject        = simplified[Justified](OpsWithdrawalsRejectSaying)
	OpsWithdrawalsReverse       = simplified[Justified](OpsWithdrawalsReversePart)
	OpsFilesGet                 = simplified[Get](OpsFilesGetPart)
)
