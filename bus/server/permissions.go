package server

import (
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/internal/linksubject"
	"github.com/bankgate/bankgate/internal/servicesubject"
)

// Part is a user of NATS with permissions of its own. Each connector is one,
// named by its channel.
type Part string

// The parts besides the connectors.
const (
	// Service is the login that the broker's programs share, if they have none of their own as a [NamedService].
	Service Part = "service"
	// Core is core's connection to the services.
	Core Part = "core"
	// Link is core's connection to the connectors.
	Link Part = "link"
	// H2H is the connectors of all the host-to-host links.
	H2H Part = linksubject.Files
)

// Parts lists every part.
func Parts() []Part {
	parts := []Part{Service}
	for _, grant := range grants() {
		parts = append(parts, grant.part)
	}
	return parts
}

// Permissions are checked on the subject that a client publishes to, never on
// a reply or deliver subject that it names. Only separate accounts keep those
// from reaching a link or the event stream, so no service is in either of these.
const (
	apiAccount  = "API"
	linkAccount = "LINK"
)

const (
	stream    = "BANKGATE_EVENTS"
	coreInbox = "bankgate.inbox.v1"
)

// grant is everything that one part may do.
type grant struct {
	part               Part
	account            string
	publish, subscribe []string
}

// grants is what bankgate's own parts may do, on the embedded server and on an outside cluster.
func grants() []grant {
	every, files := linksubject.Of("*"), linksubject.Of(linksubject.Files+".*")
	table := []grant{{
		// Core can neither delete nor purge the stream, so no reply subject can make it do so.
		part: Core, account: apiAccount,
		publish: slices.Concat([]string{
			// NATS gives a request from another account a reply subject of its own making.
			"_R_.>", events, bus.ScreeningSubject,
			"$JS.API.STREAM.CREATE." + stream, "$JS.API.STREAM.UPDATE." + stream,
		}, readStream),
		subscribe: []string{calls, servicesubject.AllCalls + ">", discovery, servicesubject.ScreeningReplies + ">", coreInbox + ".>"},
	}, {
		part: Link, account: linkAccount,
		publish:   []string{every.Call + "*", every.Answer + ">", every.Vacant, files.Call + "*", files.Answer + ">", files.Vacant},
		subscribe: []string{every.Result + ">", every.Notice, every.Lease, files.Result + ">", files.Notice, files.Lease},
	}}
	for _, channel := range bus.Channel("").Values() {
		table = append(table, connectorGrant(Part(channel), linksubject.Of(string(channel))))
	}
	return append(table, connectorGrant(H2H, files))
}

func connectorGrant(part Part, own linksubject.Set) grant {
	return grant{
		part: part, account: linkAccount,
		publish:   []string{own.Result + ">", own.Notice, own.Lease},
		subscribe: []string{own.Call + "*", own.Answer + ">", own.Vacant},
	}
}
