package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"

	"github.com/bankgate/bankgate/internal/overlay"
)

// sabotage is a fault to put into core. The run that must find it is the ordinary one, which knows nothing of it.
type sabotage struct {
	name    string
	patches []overlay.Patch
}

func patch(file, old, replacement string) overlay.Patch {
	return overlay.Patch{File: "core/internal/" + file, Old: old, New: replacement}
}

func sabotaged(name string, patches ...overlay.Patch) sabotage { return sabotage{name, patches} }

var noLastLook = patch("orders/lastlook.go", "range choose(view.t) {", "range choose(view.t)[:0] {")

var sabotages = []sabotage{
	sabotaged("refused-query-fails-order",
		patch("orders/hear.go", "if a.refusesOnlyTheQuery() {", "if false {"),
		patch("orders/machine.go", "refusalsAfterDoubt = 2", "refusalsAfterDoubt = 1")),
	sabotaged("pending-resolved-unpaid", noLastLook,
		patch("orders/settle.go", "if o.Acknowledged && o.Phase != store.Parked && channel != nil {", "if false {"),
		patch("orders/settle.go", "if o.Acknowledged && !overruleBank {", "if false {")),
	sabotaged("restore-trusts-unsent", patch("gate/bank.go", "if d.Restored != 0 && (", "if false && (")),
	sabotaged("restore-trusts-balance", patch("gate/facts.go", "case !overstates(found) ||", "case true ||")),
	sabotaged("screening-only-for-wires",
		patch("gate/withdrawal.go", "case d.Account.ScreeningHit:", "case d.Account.ScreeningHit && t.Method == bus.MethodTeleTransfer:")),
	sabotaged("export-ignores-blacklist",
		patch("gate/withdrawal.go", "if risk.Listed(d.Rules, bus.ListBlacklist, string(a.UID)) {",
			"if risk.Listed(d.Rules, bus.ListBlacklist, string(a.UID)) &&\n"+
				"(d.Transfer.Method != bus.MethodCHATS || d.Transfer.Stage != store.AtRemittance) {")),
	sabotaged("resend-ignores-client",
		patch("gate/gate.go", "d.client()", "if t.Order.Phase != store.Resending {\nd.client()\n}")),
	sabotaged("fraud-list-only-at-acceptance",
		patch("gate/withdrawal.go", "if risk.Listed(d.Rules, bus.ListAccounts,",
			"if (!d.Transfer.ByHand() || d.Transfer.CreatedAt.Equal(d.Now)) && risk.Listed(d.Rules, bus.ListAccounts,")),
	sabotaged("closed-only-at-acceptance",
		patch("gate/withdrawal.go", "if a.Status != bus.AccountOpen {", "if a.Status != bus.AccountOpen && !d.Transfer.Frozen() {")),
	sabotaged("agreement-name-unread",
		patch("names/names.go", "func Compare(", "func Compare(string, ...string) Likeness { return Same }\n\nfunc compare(")),
	sabotaged("corrected-card-unremarked",
		patch("gate/withdrawal.go", "if !cards.SameAccount(t.Party.Number, t.Party.Bank, card.Number, card.BankDetails) {", "if false {")),
	sabotaged("fee-above-quote", patch("withdrawals/route.go", "min(manual[offer].Fee, w.maxFee)", "manual[offer].Fee")),

	sabotaged("half-amount", patch("gate/pass.go", "t.Currency, Amount: t.Payable(),", "t.Currency, Amount: t.Payable() / 2,")),
	sabotaged("resend-on-unknown", patch("orders/machine.go", "case a.Outcome == bus.NotSent:\n\t\to.Written--",
		"case a.Outcome == bus.NotSent || a.Outcome == bus.Unknown:\n\t\to.Written--")),
	sabotaged("maker-remits", patch("withdrawals/approve.go", "case operator.Name == t.Creator:", "case false:")),
	sabotaged("push-answered-uncommitted", patch("notices/notices.go", "return link.Answer{}, err", "return link.Answer{}, nil")),
	sabotaged("operators-word-unchecked", patch("breaks/again.go", "latest != nil &&", "false &&")),
	sabotaged("timer-forgotten", patch("gate/hold.go", "if !finding.Until.IsZero() {", "if false {")),

	sabotaged("accepted-is-paid",
		patch("submissions/report.go", "word.Verdict == pain.Settled && r.link.Config.SettledIsPaid", "word.Verdict == pain.Accepted")),
	sabotaged("duplicate-is-unpaid",
		patch("orders/filed.go", "if verdict == pain.Refused {", "if verdict == pain.Refused || verdict == pain.Duplicate {")),
	sabotaged("unknown-upload-sent-again",
		patch("submissions/upload.go", "d.uploaded(tx, link, s, result.Outcome, result.Detail)",
			"if result.Outcome == bus.Unknown {\nresult.Outcome = bus.NotSent\n}\nd.uploaded(tx, link, s, result.Outcome, result.Detail)")),
	sabotaged("confirmer-submits", patch("submissions/submit.go", "t.Approvers(bus.StepAudit, bus.StepConfirm)", "t.Approvers(bus.StepAudit)")),
	sabotaged("one-operator-resends", patch("submissions/review.go", "case s.ResendProposedBy == tx.Actor:", "case false:")),
	sabotaged("return-ignores-charges", patch("proposals/proposals.go", "t.Returned = amount", "t.Returned = t.Moved")),
	sabotaged("half-amount-in-file", patch("gate/pass.go", "Amount: t.Payable(), Payee:", "Amount: t.Payable() / 2, Payee:")),
}

// sabotageLimit is how many transfers a run may take to find a sabotage.
const sabotageLimit = 200_000

// trySabotages runs the simulation, from a seed on, with the named sabotage put in, or with each of "all" in turn.
func trySabotages(ctx context.Context, out io.Writer, name string, seed uint64) error {
	chosen := slices.DeleteFunc(slices.Clone(sabotages), func(s sabotage) bool { return name != "all" && name != s.name })
	if len(chosen) == 0 {
		var names []string
		for _, s := range sabotages {
			names = append(names, s.name)
		}
		return fmt.Errorf("there is no sabotage %q: use all, or one of %s", name, strings.Join(names, ", "))
	}
	var errs []error
	for _, s := range chosen {
		if err := s.try(ctx, out, seed, name != "all"); err != nil {
			errs = append(errs, fmt.Errorf("%s: %w", s.name, err))
		}
	}
	return errors.Join(errs...)
}

func (s sabotage) try(ctx context.Context, out io.Writer, seed uint64, withStory bool) (err error) {
	dir, err := os.MkdirTemp("", "bankgate-sabotage")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	flags, err := overlay.Write(ctx, dir, s.patches...)
	if err != nil {
		return err
	}
	binary := filepath.Join(dir, "sim")
	build := slices.Concat([]string{"build", "-o", binary}, flags, []string{"github.com/bankgate/bankgate/core/internal/sim"})
	if output, err := exec.CommandContext(ctx, "go", build...).CombinedOutput(); err != nil {
		return fmt.Errorf("building: %w\n%s", err, output)
	}
	args := []string{fmt.Sprint("-seed=", seed), fmt.Sprint("-transfers=", sabotageLimit), fmt.Sprint("-story=", withStory)}
	output, runErr := exec.CommandContext(ctx, binary, args...).Output()
	lines := bytes.Split(bytes.TrimSpace(output), []byte("\n"))
	var result summary
	if json.Unmarshal(lines[len(lines)-1], &result) != nil || result.Findings == 0 {
		return errors.Join(fmt.Errorf("it was not found in %d transfers", result.Transfers), runErr)
	}
	fmt.Fprintf(out, "%s is found within %d transfers.\n%s\n\n", s.name, result.Transfers, bytes.Join(lines[:len(lines)-1], []byte("\n")))
	return nil
}
