package main

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/fixtures"
	"github.com/bankgate/bankgate/fixtures/fakebank"
)

var (
	change  = fixtures.NewChange
	patient = bus.Wait{WaitMS: 60_000}
)

func TestRealMessagesFitTheSchemas(t *testing.T) {
	t.Parallel()
	c := newChecker(t, fixtures.Start(t, fixtures.WithBanks(bus.CMB, bus.HASE), fixtures.WithLinks(fixtures.SampleLink)))
	signed, payer := c.Customer(t, bus.CMB), c.Customer(t, bus.HASE)
	c.asAService(signed, payer)
	c.payByHand(payer)
	c.reconcile(signed)
	c.payInAFile()
	c.lookAround(signed)

	want := []string{"adjustments", "alerts", "bank_files", "breaks", "cards", "deposits", "mandates", "proposals", "reconciliations", "submissions", "withdrawals"}
	if got := c.checkEvents(); !slices.Equal(got, want) {
		t.Errorf("there were events about %v", got)
	}
	for _, info := range bus.Calls() {
		if !c.replies[info.Reply] {
			t.Errorf("no %s, the reply to %s, was checked", info.Reply, info.Name)
		}
		// The schema and the gateway agree on whether a request may be empty, and on a field that is not there.
		for _, body := range []string{`{}`, `{"no_such_field": 1}`} {
			reply, refused := c.send(info.Name, []byte(body))
			if err := c.misfit(info.Name, "request", []byte(body)); refused != (err != nil) {
				t.Errorf("%s %s: the schema says %v, and the gateway %.200s", info.Name, body, err, reply)
			}
		}
	}
	for size, fits := range map[int]bool{140: true, 141: false} {
		body := []byte(`{"text": "` + strings.Repeat("x", size) + `"}`)
		if _, refused := c.send("ops.records.search", body); refused == fits || (c.misfit("ops.records.search", "request", body) == nil) != fits {
			t.Errorf("the schema and the gateway differ on a text of %d bytes", size)
		}
	}
}

func (c *checker) asAService(signed, payer fixtures.Customer) {
	uid := signed.UID
	do(c, bus.AccountsPut, bus.PutAccount{UID: uid, Region: "HK", CreditLimit: bus.Amounts{bus.USD: 1000_00}})
	do(c, bus.AccountsAdjust, bus.Adjust{Change: change(), UID: uid, Currency: bus.HKD, Amount: -1_50, Reason: "fee"})
	do(c, bus.BanksList, bus.Empty{})
	do(c, bus.CardsGet, bus.Get{ID: signed.CardID})
	do(c, bus.CardsList, bus.ListCards{UID: uid})
	do(c, bus.MandatesGet, bus.Get{ID: payer.MandateID})
	do(c, bus.MandatesList, bus.ListMandates{UID: uid})
	do(c, bus.WithdrawalsQuote, bus.QuoteWithdrawal{UID: uid, CardID: signed.CardID, Currency: bus.HKD, Amount: 500_00})
	for range 2 { // The first is paid and the second rejected.
		made := do(c, bus.WithdrawalsCreate, bus.CreateWithdrawal{Change: change(), UID: uid, CardID: signed.CardID, Currency: bus.HKD, Amount: 500_00, Wait: patient})
		do(c, bus.OpsTransfersGet, bus.Get{ID: made.ID})
		must(c.t, c.Bank(bus.CMB).Inject(fakebank.Fault{Kind: fakebank.Reject}))
	}
	do(c, bus.DepositsCreate, bus.CreateDeposit{Change: change(), UID: payer.UID, CardID: payer.CardID, Currency: bus.HKD, Amount: 500_00, Wait: patient})
	do(c, bus.DepositsList, bus.ListTransfers{})
	do(c, bus.DepositsQuote, bus.QuoteDeposit{UID: payer.UID, Currency: bus.HKD})
	do(c, bus.AccountsStatement, bus.GetStatement{UID: uid, Currency: bus.HKD})
	do(c, bus.WithdrawalsList, bus.ListTransfers{Page: bus.Page{Limit: 1}})
}

func (c *checker) payByHand(payer fixtures.Customer) {
	questions, err := c.Client.Conn().SubscribeSync(bus.ScreeningSubject)
	must(c.t, err)
	abroad := do(c, bus.CardsAdd, bus.AddCard{
		Change: change(), UID: payer.UID, Number: "123456789", CurrencyType: 2,
		BankDetails: bus.BankDetails{Area: bus.AreaOther, BankName: "Sample Bank", BankSWIFT: "SAMPSGSG"},
	})
	do(c, bus.CardsAddProof, bus.AddProof{Change: change(), UID: payer.UID, ID: abroad.ID, Content: []byte("%PDF-1.4 sample")})
	do(c, bus.OpsCardsVerify, bus.Act{Change: change(), ID: abroad.ID})
	do(c, bus.WithdrawalsCreate, bus.CreateWithdrawal{
		Change: change(), UID: payer.UID, CardID: abroad.ID, Currency: bus.USD, Amount: 5000_00, Method: bus.MethodTeleTransfer,
	})
	question, err := questions.NextMsg(2 * time.Minute)
	must(c.t, err)
	c.fits("screening", "request", question.Data)
	answer, err := json.Marshal(bus.ScreeningResult{Clear: true})
	must(c.t, err)
	c.fits("screening-reply", "reply", answer)
	must(c.t, question.Respond(answer))

	manual := do(c, bus.WithdrawalsCreate, bus.CreateWithdrawal{Change: change(), UID: payer.UID, CardID: payer.CardID, Currency: bus.HKD, Amount: 500_00})
	do(c, bus.OpsWithdrawalsApprove, bus.Approve{Act: bus.Act{Change: change(), ID: manual.ID}, Step: bus.StepConfirm, Method: bus.MethodHASE})
	do(c, bus.OpsPaymentsExport, bus.ExportPayments{Change: change(), Method: bus.MethodHASE})
	do(c, bus.OpsPaymentsList, bus.Page{})
}

func (c *checker) payInAFile() {
	payee, err := c.NewPayee(c.t.Context())
	must(c.t, err)
	made := do(c, bus.WithdrawalsCreate, bus.CreateWithdrawal{Change: change(), UID: payee.UID, CardID: payee.CardID, Currency: bus.HKD, Amount: 500_00})
	do(c, bus.OpsBatchesSelect, bus.SelectBatch{Step: bus.StepConfirm})
	confirm := bus.ApproveBatch{Batch: fixtures.NewBatch(made.ID), Step: bus.StepConfirm, Method: bus.MethodBOCFPS}
	_, err = bus.OpsBatchesApprove.Do(c.t.Context(), c.Checker, confirm)
	must(c.t, err)
	submitted := do(c, bus.OpsBatchesSubmit, fixtures.NewBatch(made.ID, payee.CardID))
	do(c, bus.OpsSubmissionsGet, bus.Get{ID: submitted.Submissions[0].ID})
	do(c, bus.OpsSubmissionsList, bus.Page{})
	do(c, bus.WithdrawalsGet, bus.Get{ID: made.ID, Wait: patient})
	do(c, bus.OpsBankFilesList, bus.Page{})
	do(c, bus.LinksList, bus.Empty{})

	file := []byte("Date,Reference,Currency,Debit\n2026-03-04,STRAY1,HKD,5.00\n")
	do(c, bus.OpsStatementsUpload, bus.UploadStatement{Change: change(), Content: file})
	do(c, bus.OpsStatementsPreview, bus.PreviewStatement{Method: bus.MethodBOC, Content: file})
	do(c, bus.OpsMappingsList, bus.Empty{})
}

func (c *checker) reconcile(signed fixtures.Customer) {
	_, err := c.Bank(bus.CMB).AddBookings(fakebank.Transfer{Direction: bus.Withdrawal, Number: signed.Number, Currency: bus.HKD, Amount: 7_00})
	must(c.t, err)
	do(c, bus.OpsReconciliationsRun, bus.Reconcile{Change: change(), Channel: bus.CMB, Wait: patient})
	do(c, bus.OpsReconciliationsList, bus.Page{})
	found := do(c, bus.OpsBreaksList, bus.ListBreaks{}).Breaks[0]
	do(c, bus.OpsAlertsAcknowledge, bus.Act{Change: change(), ID: do(c, bus.OpsAlertsList, bus.ListAlerts{}).Alerts[0].ID})
	do(c, bus.OpsBreaksClose, bus.Justified{Change: change(), ID: found.ID, Reason: "the bank's own fee"})
	do(c, bus.OpsCorrectionsCreate, bus.Correct{Change: change(), UID: signed.UID, Currency: bus.HKD, Amount: -7_00, Reason: "fee"})
	do(c, bus.OpsProposalsList, bus.ListProposals{})
}

func (c *checker) lookAround(signed fixtures.Customer) {
	key := bus.LimitKey{Channel: bus.CMB, Currency: bus.HKD, Direction: bus.Withdrawal}
	do(c, bus.OpsLimitsSet, bus.SetLimit{ActOnLimit: bus.ActOnLimit{Change: change(), LimitKey: key}, FundingBalance: new(fixtures.Funds)})
	do(c, bus.OpsLimitsList, bus.Empty{})
	do(c, bus.OpsChannelsPause, bus.PauseChannel{Change: change(), Channel: bus.CMB, Paused: new(true)})
	do(c, bus.ChannelsList, bus.Empty{})
	do(c, bus.OpsRiskEdit, bus.EditRisk{Change: change(), List: bus.ListAreas, Add: []string{"KP"}, Amounts: bus.Amounts{bus.HKD: 1000_00}})
	do(c, bus.OpsTransfersList, bus.ListTransfers{NeedsPerson: true})
	do(c, bus.OpsClientsGet, bus.GetAccount{UID: signed.UID})
	do(c, bus.OpsRecordsSearch, bus.Search{Text: signed.Number})
	do(c, bus.OpsTotalsList, bus.ListTotals{})
	do(c, bus.OpsAuditList, bus.ListAudit{})
}
