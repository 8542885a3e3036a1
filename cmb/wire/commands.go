// Package wire is the codec of the China Merchants Bank link: frames, field
// layouts and result codes, with no link or money logic.
//
// It is for the connector, its fake and `bankgate decode`. Services need only package bus.
//
// The bank gives its specification only to contracted partners. The heartbeat
// commands, the result codes 0, -5 and -6, the security flag and the use of
// fixed-width GB18030 fields are known; the rest is this project's own design.
// The tables to bring in line with the bank's are in commands.go, codes.go,
// frame.go and messages.go.
package wire

// Command is a four-digit command code. A reply's is its request's plus 1000.
type Command uint16

// The requests.
const (
	SignOn          Command = 1
	ExitHeartbeat   Command = 9
	EntryHeartbeat  Command = 10
	Transfer        Command = 101
	Query           Command = 102
	Decline         Command = 103
	Statement       Command = 104
	CancelAgreement Command = 105
	Pull            Command = 106
	Acknowledge     Command = 107
	Push            Command = 201
)

const replyOffset = 1000

// Reply returns the command that answers c.
func (c Command) Reply() Command { return c + replyOffset }

func (c Command) isReply() bool { return c >= replyOffset }

// commands gives each request's name, and the bodies of it and of its reply.
var commands = map[Command]struct {
	name           string
	request, reply func() Body
}{
	SignOn:          {"sign-on", blank[Empty], blank[Receipt]},
	ExitHeartbeat:   {"exit heartbeat", blank[Empty], blank[Empty]},
	EntryHeartbeat:  {"entry heartbeat", blank[Empty], blank[Empty]},
	Transfer:        {"transfer", blank[Order], blank[Result]},
	Query:           {"query", blank[Reference], blank[Result]},
	Decline:         {"decline", blank[Reference], blank[Result]},
	Statement:       {"statement", blank[StatementRequest], blank[StatementPage]},
	CancelAgreement: {"cancel agreement", blank[Cancellation], blank[Receipt]},
	Pull:            {"pull", blank[PullRequest], blank[PullPage]},
	Acknowledge:     {"acknowledge", blank[Answers], blank[Receipt]},
	Push:            {"push", blank[Notice], blank[Answer]},
}

func blank[T any, P interface {
	*T
	Body
}]() Body {
	return P(new(T))
}

// String returns the code and its name, as in "1101 transfer reply".
func (c Command) String() string {
	entry, known := commands[c%replyOffset]
	digits := string(c.appendDigits(nil))
	switch {
	case !known || c >= 2*replyOffset:
		return digits + " unknown command"
	case c.isReply():
		return digits + " " + entry.name + " reply"
	}
	return digits + " " + entry.name
}

// body returns an empty body of the command's layout, or nil for an unknown command.
func (c Command) body() Body {
	entry, known := commands[c%replyOffset]
	switch {
	case !known || c >= 2*replyOffset:
		return nil
	case c.isReply():
		return entry.reply()
	}
	return entry.request()
}

func (c Command) appendDigits(dst []byte) []byte {
	return append(dst, byte('0'+c/1000%10), byte('0'+c/100%10), byte('0'+c/10%10), byte('0'+c%10))
}
