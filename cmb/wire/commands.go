// Package wire is the codec of the China Merchants Bank link: frames, field
// layouts and result codes, with no link or money logic.
//
// It is for the connector, its fake and `bankgate decode`. Services need only package bus.
//
// The bank gives its specification only to contracted partners. The heartbeat
// commands, the result codes 0, -5 and -6, the security flag and the use of
// fixed-width GB18030 fields are known; the rest is this project's own design.
// All of it is in layout.go, to be brought in line with the bank's.
package wire

import "fmt"

// Command is a command code.
type Command uint16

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

// IsHeartbeat reports whether a request is a heartbeat. Banks differ on which goes on which link, so either serves on both.
func (c Command) IsHeartbeat() bool { return c == ExitHeartbeat || c == EntryHeartbeat }

// answers reports whether c is a reply to a request.
func (c Command) answers(request Command) bool {
	return c == request.Reply() || request.IsHeartbeat() && c.request().IsHeartbeat() && c.isReply()
}

// request returns the request that c answers, or else c.
func (c Command) request() Command {
	for request := range commands {
		if request.Reply() == c {
			return request
		}
	}
	return c
}

// String returns the code and its name, as in "1101 transfer reply".
func (c Command) String() string {
	entry, known := commands[c.request()]
	switch {
	case !known:
		entry.name = "unknown command"
	case c.isReply():
		entry.name += " reply"
	}
	return fmt.Sprintf("%04d %s", uint16(c), entry.name)
}

// body returns an empty body of the command's layout, or nil for an unknown command.
func (c Command) body() Body {
	entry, known := commands[c.request()]
	switch {
	case !known:
		return nil
	case c.isReply():
		return entry.reply()
	}
	return entry.request()
}
