package submissions

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/orders"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/withdrawals"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/internal/pain"
	"github.com/bankgate/bankgate/protocol"
)

// reasons are ISO's codes that have a word of ours.
var reasons = map[string]bus.Reason{
	"AC01": bus.ReasonWrongAccount, "AC03": bus.ReasonWrongAccount, "AC04": bus.ReasonAccountClosed, "AC07": bus.ReasonAccountClosed,
	"AC06": bus.ReasonAccountAbnormal, "BE01": bus.ReasonWrongName, "AM02": bus.ReasonLimitExceeded, "AM14": bus.ReasonLimitExceeded,
	"AM04": bus.ReasonInsufficientFunds,
}

// applyReport gives each payment the status that is nearest to it: its own, its block's or the file's.
func (r *reading) applyReport(ctx context.Context, report pain.Report) error {
	r.file.Format = "pain.002"
	id := store.SubmissionID(report.FileID)
	var words []orders.Word
	listed := map[link.Ref]bool{}
	for _, block := range report.Blocks {
		for _, payment := range block.Payments {
			word := r.wordOf(id, payment.Status, block.Status, report.Status)
			word.Ref = link.Ref(protocol.Compact(payment.Ref))
			if !store.IsOwnRefWithin(word.Ref, pain.MaxRef) {
				word.Ref = link.Ref(protocol.Compact(payment.InstructionID))
			}
			if amount, err := protocol.ParseAmount(payment.Amount); err == nil {
				word.Amount = amount
				word.Currency, _ = protocol.ParseCurrency(payment.Currency) // One of ours can be in no other.
			}
			words, listed[word.Ref] = append(words, word), true
		}
	}
	r.file.Lines = max(len(words), 1)
	for page := range slices.Chunk(words, pageSize) {
		err := r.step(ctx, func(tx work.Tx, _ *store.BankFile) {
			for _, word := range page {
				r.applyStatus(tx, word)
			}
		})
		if err != nil {
			return err
		}
	}
	return r.step(ctx, func(tx work.Tx, _ *store.BankFile) { r.applyToRest(tx, report, id, listed) })
}

func (r *reading) wordOf(id bus.ID, own pain.Status, within ...pain.Status) orders.Word {
	levels := append([]pain.Status{own}, within...)
	nearest := pain.Nearest(levels...)
	word := orders.Word{SubmissionID: id, Verdict: own.Verdict(within...), Source: "Status report"}
	if word.Verdict == pain.Settled && r.link.Config.SettledIsPaid {
		word.Verdict = pain.Paid
	}
	var causes []string
	for _, status := range levels {
		causes = append(causes, status.Reasons...)
	}
	word.Code = fmt.Sprintf("%.35s", cmp.Or(append(causes, nearest.Code)...))
	word.Reason = reasons[word.Code]
	word.Detail = fmt.Sprintf("%.200s", strings.TrimSpace(strings.Join(append([]string{nearest.Code}, nearest.Reasons...), " ")+" "+scrub(nearest.Text)))
	return word
}

var longNumber = regexp.MustCompile(`[0-9][0-9 -]{5,}[0-9]`)

// scrub masks what may be an account number in a bank's words.
func scrub(text string) string { return longNumber.ReplaceAllStringFunc(text, protocol.Mask) }

func (r *reading) applyStatus(tx work.Tx, word orders.Word) {
	t, filed := r.hear(tx, word)
	switch {
	case filed:
	case t != nil && t.Order.Phase == store.HandedOut:
		// Staff took an exported file to the bank. They record what becomes of it.
		if said := work.WithNote("Status report: "+string(word.Verdict), word.Detail); said != t.Order.LastHeard {
			t.Order.LastHeard = said
			t.Notef(store.Bank, "%s", said)
			tx.SaveTransfer(t)
		}
	case t == nil && word.Verdict != pain.Refused && store.IsOwnRefWithin(word.Ref, pain.MaxRef):
		r.stranger(tx, word)
	case t == nil && word.SubmissionID != "":
		r.file.Problem = "it gives a status for a payment that it does not name by our reference"
	}
}

// applyToRest gives the payments that a report does not list the status of their block, or else of the file.
func (r *reading) applyToRest(tx work.Tx, report pain.Report, id bus.ID, listed map[link.Ref]bool) {
	s := tx.Submission(id)
	if s == nil || s.Link != r.link.Name {
		if id != "" && len(listed) == 0 && report.Status.Verdict() != pain.Refused {
			r.stranger(tx, orders.Word{Ref: link.Ref(report.FileID), Verdict: report.Status.Verdict()})
		}
		return
	}
	if !knowsBlocks(tx.View(), s, report) {
		r.file.Problem = "it gives a status for a block that it does not name by our PmtInfId"
	}
	// The bank's refusal of one payment that we cannot tell from the others is no word about all of them.
	blurred := r.file.Problem != ""
	for t := range payments(tx.View(), s) {
		if listed[t.Order.Ref] {
			continue
		}
		var block pain.Status
		for _, reported := range report.Blocks {
			if strings.EqualFold(reported.ID, withdrawals.BlockID(s.MessageID, t)) {
				block = reported.Status
			}
		}
		word := r.wordOf(id, block, report.Status)
		word.Link, word.Ref, word.Method = s.Link, t.Order.Ref, t.Method
		if blurred {
			word.Verdict = pain.Undecided
		}
		if t.MayBeAtBank() || t.Order.Phase == store.Queued || word.Verdict == pain.Refused {
			r.orders.HearFiled(tx, t, word)
		}
	}
	// Any report shows that the bank has had the file, whatever it says.
	if s = tx.Submission(id); !s.Acknowledged {
		s.Acknowledged = true
		if !s.Unsent() {
			dueAt(s, tx.Now)
		}
	}
	s.Notef(store.Bank, "%s", work.WithNote("Status report "+r.file.Name, r.wordOf(id, report.Status).Detail))
	tx.SaveSubmission(s)
}

// knowsBlocks reports whether each block that has a status of its own, and lists no payment, is one of a file's.
func knowsBlocks(v work.View, s *store.Submission, report pain.Report) bool {
	ours := map[string]bool{}
	for t := range payments(v, s) {
		ours[withdrawals.BlockID(s.MessageID, t)] = true
	}
	return len(ours) == 0 || !slices.ContainsFunc(report.Blocks, func(block pain.BlockStatus) bool {
		differs := block.Status.Verdict(report.Status) != report.Status.Verdict()
		return differs && len(block.Payments) == 0 && !ours[strings.ToUpper(block.ID)]
	})
}
