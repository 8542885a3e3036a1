package console

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/protocol"
)

const (
	submissionKind = "sb"
	resendRisk     = "If the bank has the first copy after all, and does not refuse the second, every open payment in it is paid twice. " +
		"That the file has vanished from the bank's server proves nothing. Go on only if the bank has told you that it never had it."
)

var (
	proposeResend = offer("propose-resend", bus.OpsSubmissionsProposeResend, action{
		label: "Propose to send it again", done: proposed, fields: []field{itemID, reason.hint("Say who at the bank told you that it never came.")},
		confirm: ofResend("Once a second operator approves, the file goes to the bank again, under the same ids."),
	})
	approveResend = offer("approve-resend", bus.OpsSubmissionsApproveResend, action{
		label: "Send it again", done: "The file is in line to go again.", tone: bad, fields: []field{itemID, lastNote},
		confirm: ofResend("The file goes to the bank again now, under the same ids. It cannot be called back."),
	})
	rejectResend = offer("reject-resend", bus.OpsSubmissionsRejectResend, action{
		label: "Do not send it again", done: "The proposal is turned down.", fields: []field{itemID, reason},
	})
)

var submissionOutlook = map[bus.SubmissionStatus]string{
	bus.SubmissionQueued:  "It has not left yet. It goes by itself while the link is up.",
	bus.SubmissionSending: "It is being uploaded.",
	bus.SubmissionSent:    "It has been uploaded. Accepted is not paid: the bank's reports settle each payment by themselves.",
	bus.SubmissionUnknown: "Its upload broke off, so the bank may or may not have it. The gateway waits for the bank's reports. Pay it no other way.",
	bus.SubmissionOverdue: "Some of its payments need operators. Ask the bank what it did with them, and pay them no other way.",
	bus.SubmissionDone:    "Every payment in it has been paid, refused or taken out.",
}

func ofResend(statement string) func(*visit, []byte) consequence {
	return func(v *visit, _ []byte) consequence {
		s := ask(v, bus.OpsSubmissionsGet, bus.Get{ID: bus.ID(v.r.PostForm.Get("id"))})
		c := consequence{Statement: statement, Caution: resendRisk, Facts: []cell{
			idCell("Submission", s.ID), {Head: "Link", Text: string(s.Link)}, {Head: "Open payments", Text: grouped(s.Open)},
			{Head: "Submitted for", Text: sumsInWords(s.Totals)}, timeCell("Last sent", s.SentAt), {Head: "Proposed by", Text: s.ResendProposedBy},
		}}
		for _, note := range slices.Backward(s.History) {
			if s.ResendProposedBy != "" && note.Actor == s.ResendProposedBy {
				c.Facts = append(c.Facts, cell{Head: "Their reason", Text: note.Text})
				break
			}
		}
		return c
	}
}

func submissionState(s bus.Submission) cell {
	state := stateCell("State", s.Status)
	state.Sub = listed(" ", sentence(s.Problem), when(s.ResendProposedBy != "", s.ResendProposedBy+" proposes to send it again."))
	return state
}

func submissionRow(_ *visit, s bus.Submission) row {
	id := idCell("Submission", s.ID)
	id.Sub = string(s.Link)
	return row{Cells: []cell{
		id, {Head: "Submitted", Text: moment(s.CreatedAt), Sub: "by " + s.SubmittedBy, Shape: brief}, {Head: "For", Text: sumsInWords(s.Totals)},
		countCell("Open", s.Open), countCell("Paid", s.Paid), countCell("Not paid", s.Unpaid), submissionState(s),
	}}
}

func (v *visit) resendForms(s bus.Submission) forms {
	id := values{"id": string(s.ID)}
	switch {
	case s.ResendProposedBy == v.operator.Name:
		return v.form(rejectResend, id)
	case s.ResendProposedBy != "":
		return append(v.form(approveResend, id), v.form(rejectResend, id)...)
	case s.Status == bus.SubmissionOverdue && !s.Acknowledged:
		return v.form(proposeResend, id)
	}
	return nil
}

func showSubmission(v *visit) {
	s := ask(v, bus.OpsSubmissionsGet, bus.Get{ID: v.pathID()})
	facts := submissionRow(v, s).Cells[1:]
	facts = append(facts,
		cell{Head: "Link", Text: string(s.Link), Link: when(v.env.Link(s.Link) != nil, linkAddress(s.Link))},
		cell{Head: "The bank knows it as", Text: s.MessageID, Shape: code},
		cell{Head: "The bank has it", Text: cmp.Or(when(s.Acknowledged, "Yes, so it never goes again"), "It has not said so")},
		cell{Head: "Uploads", Text: grouped(s.Uploads)}, timeCell("Last sent", s.SentAt),
		cell{Head: "File, as a record only", Text: string(s.FileID), Link: v.fileAddress(s.FileID), Shape: code},
		cell{
			Head: "Payments that need operators", Text: when(s.Status == bus.SubmissionOverdue || s.Unpaid > 0, "Open them as a batch"),
			Link: batchesAddress + "?submission_id=" + string(s.ID),
		})
	rest := s.Withdrawals[slices.Index(s.Withdrawals, bus.ID(v.query("cursor")))+1:]
	payments := tableOf(v, "Its payments, as they are now", "", rest[:min(len(rest), pageRows)], func(v *visit, id bus.ID) row {
		return transferRow(v, v.transfer(id).Transfer)
	})
	if len(rest) > pageRows {
		payments.More = link{Label: "The next of " + grouped(len(s.Withdrawals)), Address: v.with("cursor", string(rest[pageRows-1]))}
	}
	show(v, "record", "Submission", record{
		Title: "Submission", Lead: submissionOutlook[s.Status], Panels: []panel{{Title: string(s.ID), Facts: facts, Forms: v.resendForms(s)}},
		Tables: []table{tableOf(v, "History", "", s.History, noteRow), payments},
	})
}

// submissionsNamed returns the submission, if any, that has an id or a message id. The second is the first without its underscore.
func (v *visit) submissionsNamed(typed string) []bus.Submission {
	number, ours := strings.CutPrefix(strings.ToLower(protocol.Clean(typed)), submissionKind)
	id := bus.ID(submissionKind + "_" + strings.TrimPrefix(number, "_"))
	if !ours || !store.IsID(id) || v.err != nil {
		return nil
	}
	s, err := try(v, bus.OpsSubmissionsGet, bus.Get{ID: id})
	if errors.Is(err, bus.ErrNotFound) {
		return nil
	}
	v.err = err
	return []bus.Submission{s}
}
