package work

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/protocol"
)

// RejectedByOperator is the code of a transfer that an operator has rejected.
const RejectedByOperator = "REJECT_BY_CRM"

// mandateAtRisk follows the prompt for a lack of funds, at a bank that may cancel the mandate for that.
var mandateAtRisk = bus.Prompt{
	English: "The bank may charge a fee, and may have cancelled your authorisation. If it has, authorise again.",
	Chinese: "銀行或會收取費用及取消授權；如授權已取消，請重新授權。",
}

// Explain turns a code and its reason into what the API shows. What is no transfer has no direction.
func Explain(direction bus.Direction, code string, reason bus.Reason) *bus.BankRefusal {
	reason = cmp.Or(reason, bus.ReasonOther)
	return &bus.BankRefusal{Code: code, Reason: reason, Prompt: reason.PromptFor(direction)}
}

// ExplainAt is [Explain] for something that a channel's bank said. The config
// may give its code, or a finer one, a prompt of its own.
func (e *Env) ExplainAt(name bus.Channel, direction bus.Direction, code, finer string, reason bus.Reason) *bus.BankRefusal {
	refusal, channel := Explain(direction, code, reason), e.Channel(name)
	if channel == nil {
		return refusal
	}
	if reason == bus.ReasonInsufficientFunds && slices.Contains(channel.RecheckAfter, code) {
		refusal.Prompt = followedBy(refusal.Prompt, mandateAtRisk)
	}
	own := cmp.Or(channel.Config.ResultCodes[finer], channel.Config.ResultCodes[code]).Prompt
	refusal.Prompt = bus.Prompt{English: cmp.Or(own.English, refusal.Prompt.English), Chinese: cmp.Or(own.Chinese, refusal.Prompt.Chinese)}
	return refusal
}

// Reworded returns a refusal with an operator's own words for the client, if they gave any.
func Reworded(refusal *bus.BankRefusal, own bus.Prompt) *bus.BankRefusal {
	return &bus.BankRefusal{Code: refusal.Code, Reason: refusal.Reason, Prompt: cmp.Or(own, refusal.Prompt)}
}

// Told returns a refusal with what the client is told of it. It returns nil for any other error.
func Told(err error) *bus.Error {
	refusal, _ := errors.AsType[*bus.Error](err)
	if refusal == nil {
		return nil
	}
	told := *refusal
	if told.Bank != nil {
		told.Reason, told.Prompt = told.Bank.Reason, told.Bank.Prompt
	}
	told.Reason = cmp.Or(told.Reason, told.Code.Reason())
	told.Prompt = cmp.Or(told.Prompt, told.Reason.Prompt())
	return &told
}

// Ending returns a refusal as the bad end of a transfer.
func Ending(refusal error) *bus.BankRefusal {
	told := Told(refusal)
	return &bus.BankRefusal{Reason: told.Reason, Prompt: told.Prompt}
}

// Because gives a refusal a reason that says more than its code's.
func Because(reason bus.Reason, refusal *bus.Error) *bus.Error {
	refusal.Reason = reason
	return refusal
}

// Adding has a refusal's prompt go on with another sentence, if there is one.
func Adding(sentence bus.Prompt, refusal *bus.Error) *bus.Error {
	if sentence != (bus.Prompt{}) {
		refusal.Prompt = followedBy(Told(refusal).Prompt, sentence)
	}
	return refusal
}

// AtMost is the sentence that gives a client an upper limit.
func AtMost(currency bus.Currency, amount bus.Amount) bus.Prompt {
	money := string(currency) + " " + amount.Grouped()
	return bus.Prompt{English: "The most is " + money + ".", Chinese: "上限為 " + money + "。"}
}

// AtLeast is the sentence that gives a client a lower limit, in any of some currencies.
func AtLeast(amounts conf.Amounts) bus.Prompt {
	var each []string
	for _, currency := range protocol.Currencies() {
		if amount, given := amounts[currency]; given {
			each = append(each, string(currency)+" "+amount.Grouped())
		}
	}
	return bus.Prompt{English: "The least is " + strings.Join(each, " or ") + ".", Chinese: "最低金額為 " + strings.Join(each, " 或 ") + "。"}
}

func followedBy(prompt, sentence bus.Prompt) bus.Prompt {
	return bus.Prompt{English: prompt.English + " " + sentence.English, Chinese: prompt.Chinese + sentence.Chinese}
}
