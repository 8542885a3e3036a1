// Package servicesubject names the subjects that tell one service from another.
package servicesubject

// ScreeningReplies and one more token make the subject on which core awaits a name screening.
// NATS adds the name of a service that has its own login, as a last token.
const ScreeningReplies = "bankgate.screening.v1.reply."

// AllCalls begins every subject of [Calls].
const AllCalls = "bankgate.service.v1."

// Calls returns what NATS puts in place of "bankgate.v1." as it hands a service's call to core.
// Nobody may publish there, so the name is as certain as the login.
func Calls(service string) string { return AllCalls + service + "." }

// Inbox returns the prefix of the subjects on which a service takes its replies.
func Inbox(service string) string { return "_INBOX_" + service }

// ImportedDomain is the JetStream domain under which an account that is not ours imports the event stream, since it may have streams itself.
const ImportedDomain = "bankgate"
