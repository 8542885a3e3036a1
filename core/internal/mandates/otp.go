package mandates

import (
	"context"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

// OTP is the outcome of passing on a code, or of asking for a new one, which is yet to be recorded.
type OTP struct {
	id     bus.ID
	resend bool
	called bool
	result link.MandateResult
	// standing is the answer to a query, where result does not say where the code has left the mandate.
	standing link.MandateResult
}

// standingWait bounds that query, for which the customer is waiting. The polls find the answer too.
const standingWait = 3 * time.Second

// SendOTP passes a code to the bank or, given none, asks it for a new one. It
// first waits for the bank to have the application, which may be just behind.
func SendOTP(ctx context.Context, env *work.Env, id bus.ID, code string) (*OTP, error) {
	otp := &OTP{id: id, resend: code == ""}
	if code = protocol.Compact(code); !otp.resend && !protocol.IsDigits(code) {
		return nil, bus.ErrInvalidRequest.At("otp", "must be digits")
	}
	watch := env.Store.NewWatch()
	defer watch.Close()
	watch.Follow(id)
	m, err := store.Get(ctx, env.Store, func(r *store.Reader) *store.Mandate { return r.Mandate(id) })
	if err != nil || m == nil || env.Channel(m.Channel) == nil {
		return otp, err
	}
	channel := env.Channel(m.Channel)
	if err := env.Read(ctx, func(v work.View) error { return checkAnswering(v, channel, m) }); err != nil {
		return nil, err
	}
	m = store.Await(ctx, watch, channel.Patience(), m, (*store.Reader).Mandate, func(m *store.Mandate) bool { return m.Lodged || !Undecided(m) })
	if Undecided(m) && !m.Lodged {
		return nil, bus.ErrUnavailable.At("id", "the bank has yet to say that it has the application")
	}
	if !m.NeedsOTP || m.Cancelling {
		return otp, nil
	}
	var request link.Mandate
	if err := env.Read(ctx, func(v work.View) error { request = describe(v, channel, m); return nil }); err != nil {
		return nil, err
	}
	name, ask := "confirm_otp", channel.Remote.ConfirmOTP
	if request.OTP = code; otp.resend {
		name, ask = "resend_otp", channel.Remote.ResendOTP
	}
	otp.called, otp.result = true, callBank(ctx, env, channel, name, ask, request)
	decisive := otp.result.Outcome == bus.Succeeded && !otp.resend || otp.result.Reason == bus.ReasonOTPTooManyTries
	if request.OTP = ""; decisive && otp.result.State == "" {
		briefly, cancel := context.WithTimeout(ctx, standingWait)
		defer cancel()
		otp.standing = callBank(briefly, env, channel, string(asking), channel.Remote.QueryMandate, request)
	}
	if otp.result.Outcome == bus.Succeeded || otp.result.Outcome == bus.Rejected {
		return otp, nil
	}
	env.Record(ctx, "a code with no answer", func(tx work.Tx) { _, _ = Recheck(tx, id, "no answer to a code") })
	return nil, bus.ErrUnavailable.At("", "the bank did not answer; look at the mandate before trying again")
}

// checkAnswering refuses a code while the bank takes no request, so that it spends none of the customer's tries.
func checkAnswering(v work.View, channel *work.Channel, m *store.Mandate) error {
	until := v.AnswersAt(channel)
	if !until.After(v.Now) || !Undecided(m) {
		return nil
	}
	refusal := bus.ErrChannelUnavailable.At("id", "%s takes no request until %s", channel.Channel, until.Format(work.Minute))
	at := until.Format("15:04")
	opens := bus.Prompt{English: "It opens at " + at + ", Hong Kong time.", Chinese: "服務將於香港時間 " + at + " 恢復。"}
	return work.Adding(opens, work.Because(bus.ReasonMaintenance, refusal))
}

// Record applies the bank's answer. If the bank refused the code, that refusal
// comes with the mandate, whose change is still to be committed.
func (o *OTP) Record(tx work.Tx) (*store.Mandate, error) {
	m, err := work.Found(tx.Mandate(o.id), "mandate")
	if err != nil {
		return nil, err
	}
	if !o.called {
		return nil, bus.ErrWrongState.At("id", "the mandate is %s and waits for no code", standing(m))
	}
	was := m.Status
	switch {
	case o.result.Outcome == bus.Rejected:
		explained := tx.ExplainAt(m.Channel, "", o.result.Code, "", o.result.Reason)
		refusal := bus.ErrBankRejected.At("otp", "%s", explained.Prompt.English)
		refusal.Bank = explained
		m.Notef(store.Bank, "The bank refused (%s): %s", explained.Reason, inWords(o.result))
		err = refusal
	case o.resend:
		m.Notef(tx.Actor, "A new code was asked for")
	default:
		m.Notef(tx.Actor, "The code was confirmed")
		m.OTPConfirmed = true
		endOTP(m)
	}
	learn(tx, m, o.result)
	if o.standing.Outcome == bus.Succeeded {
		learn(tx, m, o.standing)
	}
	schedule(tx, tx.Channel(m.Channel), m)
	save(tx, m, was)
	return m, err
}

func endOTP(m *store.Mandate) { m.NeedsOTP, m.OTPID, m.OTPIdentifier, m.OTPPhone = false, "", "", "" }
