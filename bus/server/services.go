package server

import (
	"slices"
	"strings"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/internal/servicesubject"
)

// NamedService is one of the broker's programs, with a login of its own.
// Which calls it may make is for core to say, which can answer with a refusal.
type NamedService struct {
	Name  string
	Login Login
	// Account, instead of Login, is an account of the cluster's own, which imports what the service may use.
	Account string
	// Consumers are the durable consumers of the event stream that are its alone. With none, it reads no events.
	Consumers []string
	// Screens is true if it answers name screening.
	Screens bool
}

const (
	sharedAccount = "SERVICE"
	calls         = bus.Prefix + ">"
	events        = bus.EventPrefix + ">"
	discovery     = "$SRV.>"
	sharedInbox   = "_INBOX.>"
	// unnamedCreate makes a consumer whose name, if any, is in the request's body.
	unnamedCreate = "$JS.API.CONSUMER.CREATE." + stream
	importedAPI   = "$JS." + servicesubject.ImportedDomain + ".API."
	pull          = "$JS.API.CONSUMER.MSG.NEXT." + stream
)

// readStream is what it takes to find the stream and read a message of it.
var readStream = []string{
	"$JS.API.INFO", "$JS.API.STREAM.NAMES", "$JS.API.STREAM.LIST", "$JS.API.STREAM.INFO." + stream,
	"$JS.API.STREAM.MSG.GET." + stream, "$JS.API.DIRECT.GET." + stream, "$JS.API.DIRECT.GET." + stream + ".>",
}

// useConsumer returns the subjects that make, read, acknowledge and delete one consumer, or with "*" any.
func useConsumer(name string) []string {
	consumer := stream + "." + name
	return []string{
		"$JS.API.CONSUMER.CREATE." + consumer, "$JS.API.CONSUMER.CREATE." + consumer + ".>", "$JS.API.CONSUMER.DURABLE.CREATE." + consumer,
		"$JS.API.CONSUMER.INFO." + consumer, "$JS.API.CONSUMER.DELETE." + consumer, pull + "." + name,
		// An acknowledgement comes with or without a domain and an account. The tokens are
		// counted, or the longer form would match the shorter one of another consumer.
		"$JS.ACK." + consumer + ".*.*.*.*.*", "$JS.ACK.*.*." + consumer + ".*.*.*.*.>",
	}
}

// useAnyConsumer is all that the shared login may ask of JetStream.
func useAnyConsumer() []string {
	return slices.Concat(readStream, useConsumer("*"), []string{
		unnamedCreate, "$JS.API.CONSUMER.NAMES." + stream, "$JS.API.CONSUMER.LIST." + stream,
		"$JS.FC." + stream + ".*.*", "$JS.FC.*.*." + stream + ".*.*",
	})
}

// serviceAccount returns an account for one login, with no way out of it yet.
//
// An answer is published in the asker's account, on whatever reply subject it
// named. The mappings keep that from looking like core's word to other programs on the login.
func serviceAccount(name string, only user) account {
	return account{name: name, users: []user{only}, mappings: []mapping{
		{"bankgate.events.>", "bankgate.refused.events.>"},
		{bus.ScreeningSubject, "bankgate.refused.screening"},
	}}
}

// account returns the service's own account.
func (s NamedService) account() account {
	a := serviceAccount(sharedAccount+"_"+s.Name, user{
		title: "the service " + s.Name, login: s.Login, subscribe: []string{servicesubject.Inbox(s.Name) + ".>"},
	})
	a.request(calls, servicesubject.Calls(s.Name)+">")
	a.requestAsIs(discovery)
	if len(s.Consumers) > 0 {
		a.listen(events)
		a.requestAsIs(readStream...)
	}
	for _, consumer := range s.Consumers {
		a.requestAsIs(useConsumer(consumer)...)
	}
	if s.Screens {
		a.listen(bus.ScreeningSubject)
		a.request(servicesubject.ScreeningReplies+"*", servicesubject.ScreeningReplies+"*."+s.Name)
	}
	if s.Account == "" {
		return a
	}
	for i, taken := range a.imports {
		if rest, isAPI := strings.CutPrefix(taken.local, "$JS.API."); isAPI {
			a.imports[i].local = importedAPI + rest
		}
	}
	return account{name: s.Account, foreign: true, imports: a.imports}
}

// sharedLoginAccount returns the account of [Service], which may do anything but touch the named services' consumers.
func sharedLoginAccount(login Login, named []NamedService) account {
	shared := user{title: string(Service), login: login}
	for _, service := range named {
		for _, consumer := range service.Consumers {
			shared.deny = append(shared.deny, useConsumer(consumer)...)
		}
	}
	a := serviceAccount(sharedAccount, shared)
	a.requestAsIs(calls, discovery, servicesubject.ScreeningReplies+"*")
	a.requestAsIs(useAnyConsumer()...)
	// A push consumer delivers in the stream's account, so the inbox is imported too.
	a.listen(sharedInbox, events, bus.ScreeningSubject)
	if len(shared.deny) > 0 {
		// Permissions cannot see a name in a body. A name in the subject overrules it, and no service's is a number.
		a.mappings = append(a.mappings, mapping{unnamedCreate, unnamedCreate + ".{{random(2000000000)}}"})
	}
	return a
}

// exportsTo offers each account just what it imports. One of the cluster's own could import more, were it offered.
func exportsTo(accounts []account) (exports []export) {
	for _, a := range accounts {
		for _, taken := range a.imports {
			i := slices.IndexFunc(exports, func(e export) bool { return e.kind == taken.kind && e.subject == taken.remote })
			if i < 0 {
				i = len(exports)
				manyReplies := taken.remote == discovery || strings.HasPrefix(taken.remote, pull)
				exports = append(exports, export{kind: taken.kind, subject: taken.remote, manyReplies: manyReplies})
			}
			exports[i].accounts = append(exports[i].accounts, a.name)
		}
	}
	return exports
}
