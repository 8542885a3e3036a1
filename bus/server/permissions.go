package server

import (
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/internal/linksubject"
)

// Part is a user of NATS with permissions of its own. Each connector is one,
// named by its channel.
type Part string

// The parts besides the connectors.
const (
	// Service is the broker's other programs.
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
	var parts []Part
	for _, grant := range grants() {
		parts = append(parts, grant.part)
	}
	return parts
}

// Permissions are checked on the subject that a client publishes to, never on
// a reply or deliver subject that it names. Only separate accounts keep those
// from reaching a link.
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

// grants is the one table behind the embedded server and an outside cluster's config.
func grants() []grant {
	lookAtEvents := []string{
		"$JS.API.INFO", "$JS.API.STREAM.NAMES", "$JS.API.STREAM.LIST", "$JS.API.STREAM.INFO." + stream,
		"$JS.API.STREAM.MSG.GET." + stream, "$JS.API.DIRECT.GET." + stream, "$JS.API.DIRECT.GET." + stream + ".>",
		"$JS.API.CONSUMER.NAMES." + stream, "$JS.API.CONSUMER.LIST." + stream, "$JS.API.CONSUMER.INFO." + stream + ".*",
	}
	consumeEvents := []string{
		"$JS.API.CONSUMER.CREATE." + stream, "$JS.API.CONSUMER.CREATE." + stream + ".>", "$JS.API.CONSUMER.DURABLE.CREATE." + stream + ".*",
		"$JS.API.CONSUMER.DELETE." + stream + ".*", "$JS.API.CONSUMER.MSG.NEXT." + stream + ".*",
		// Acknowledgements and flow control come with and without a domain and an account.
		"$JS.ACK." + stream + ".>", "$JS.ACK.*.*." + stream + ".>", "$JS.FC." + stream + ".>", "$JS.FC.*.*." + stream + ".>",
	}
	every, files := linksubject.Of("*"), linksubject.Of(linksubject.Files+".*")
	table := []grant{{
		part: Service, account: apiAccount,
		publish:   slices.Concat([]string{"bankgate.v1.>", "$SRV.>", "bankgate.screening.v1.reply.>"}, lookAtEvents, consumeEvents),
		subscribe: []string{"_INBOX.>", "bankgate.events.v1.>", "bankgate.screening.v1.check"},
	}, {
		// Core can neither delete nor purge the stream, so no reply subject can make it do so.
		part: Core, account: apiAccount,
		publish: slices.Concat([]string{
			"_INBOX.>", "bankgate.events.v1.>", "bankgate.screening.v1.check",
			"$JS.API.STREAM.CREATE." + stream, "$JS.API.STREAM.UPDATE." + stream,
		}, lookAtEvents),
		subscribe: []string{"bankgate.v1.>", "$SRV.>", "bankgate.screening.v1.reply.>", coreInbox + ".>"},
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
