// Package linksubject names the subjects between core and a connector, for the
// code that uses them and the permissions that guard them.
package linksubject

// Set is the subjects of one channel. All lie under the channel's prefix, reply
// inboxes included, so that one connector's login reaches no other's traffic.
type Set struct {
	// Call is followed by an operation, and Result by the token of core's request.
	Call, Result string
	// Notice and Lease are a connector's requests. Answer is followed by their token.
	Notice, Lease, Answer string
	// Vacant tells connectors that it is worth asking for the lease now.
	Vacant string
}

// Files is followed by a dot and a name to make the channel of a host-to-host link.
const Files = "h2h"

// Of returns the subjects of a channel, or with "*" those of every channel.
func Of(channel string) Set {
	prefix := "bankgate.link.v1." + channel + "."
	return Set{
		Call: prefix + "call.", Result: prefix + "result.",
		Notice: prefix + "notice", Lease: prefix + "lease", Answer: prefix + "answer.",
		Vacant: prefix + "vacant",
	}
}
