package server

import (
	"fmt"
	"strings"
)

// account is a NATS account: a space of subjects that only its imports lead out of.
type account struct {
	name string
	// foreign is true for one of the cluster's own, of which we know only what it must import.
	foreign   bool
	jetStream bool
	users     []user
	exports   []export
	// imports are all from core's account.
	imports  []imported
	mappings []mapping
}

type user struct {
	title string
	login Login
	// deny overrules publish.
	publish, deny, subscribe []string
}

// importKind is NATS's word for what crosses between accounts.
type importKind string

const (
	requests importKind = "service"
	messages importKind = "stream"
)

type export struct {
	kind        importKind
	subject     string
	accounts    []string
	manyReplies bool
}

// imported is a subject of another account, and what the importer calls it.
type imported struct {
	kind          importKind
	from          string
	local, remote string
}

type mapping struct{ from, to string }

// request lets the account's users publish on local, which reaches apiAccount as remote.
func (a *account) request(local, remote string) {
	a.imports = append(a.imports, imported{kind: requests, local: local, remote: remote})
	for i := range a.users {
		a.users[i].publish = append(a.users[i].publish, local)
	}
}

func (a *account) requestAsIs(subjects ...string) {
	for _, subject := range subjects {
		a.request(subject, subject)
	}
}

// listen lets the account's users subscribe to subjects of apiAccount.
func (a *account) listen(subjects ...string) {
	for _, subject := range subjects {
		a.imports = append(a.imports, imported{kind: messages, local: subject, remote: subject})
	}
	for i := range a.users {
		a.users[i].subscribe = append(a.users[i].subscribe, subjects...)
	}
}

// write adds the account to a server's config, with some limits of its own.
func (a *account) write(text *strings.Builder, limits string) error {
	fmt.Fprintf(text, "  %s {\n", a.name)
	if limits != "" {
		fmt.Fprintf(text, "    limits { %s }\n", limits)
	}
	if a.jetStream {
		fmt.Fprintf(text, "    jetstream { max_consumers: %d }\n", maxConsumers)
	}
	text.WriteString("    users: [\n")
	for _, u := range a.users {
		if err := u.write(text); err != nil {
			return err
		}
	}
	text.WriteString("    ]\n")
	writeBlock(text, "exports: [", a.exports, "]")
	writeBlock(text, "imports: [", a.imports, "]")
	writeBlock(text, "mappings: {", a.mappings, "}")
	text.WriteString("  }\n")
	return nil
}

func (u user) write(text *strings.Builder) error {
	identity, err := u.login.identity()
	if err != nil {
		return fmt.Errorf("the NATS login of %s: %w", u.title, err)
	}
	publish := subjectList(u.publish)
	if len(u.deny) > 0 {
		publish = fmt.Sprintf("{ allow: %s, deny: %s }", publish, subjectList(u.deny))
	}
	fmt.Fprintf(text, "      # %s\n      {\n        %s\n        permissions {\n", u.title, identity)
	fmt.Fprintf(text, "          publish: %s\n          subscribe: %s\n        }\n      }\n", publish, subjectList(u.subscribe))
	return nil
}

func subjectList(subjects []string) string {
	const indent = "\n          "
	return "[" + indent + `  "` + strings.Join(subjects, `"`+indent+`  "`) + `"` + indent + "]"
}

func writeBlock[Line fmt.Stringer](text *strings.Builder, opening string, lines []Line, closing string) {
	if len(lines) == 0 {
		return
	}
	fmt.Fprintf(text, "    %s\n", opening)
	for _, line := range lines {
		fmt.Fprintf(text, "      %s\n", line)
	}
	fmt.Fprintf(text, "    %s\n", closing)
}

func (e export) String() string {
	replies := ""
	if e.manyReplies {
		replies = fmt.Sprintf(", response_type: stream, response_threshold: %q", maxReplyGap)
	}
	return fmt.Sprintf(`{ %s: %q, accounts: ["%s"]%s }`, e.kind, e.subject, strings.Join(e.accounts, `", "`), replies)
}

func (i imported) String() string {
	renamed := ""
	if i.local != i.remote {
		renamed = fmt.Sprintf(", to: %q", i.local)
	}
	return fmt.Sprintf("{ %s: { account: %q, subject: %q }%s }", i.kind, i.from, i.remote, renamed)
}

func (m mapping) String() string { return fmt.Sprintf("%q: %q", m.from, m.to) }
