package server

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/nats-io/nkeys"
	"golang.org/x/crypto/bcrypt"
)

// The bounds of a server, embedded or outside.
const (
	maxPayloadBytes = 1 << 20
	maxConnections  = 1024
	// maxSubscriptions is for each connection.
	maxSubscriptions = 4096
	maxConsumers     = 1024
	// maxReplyGap is how long a pull for events stays open with neither an event nor a heartbeat.
	maxReplyGap = "10m"
)

// Login is how a part proves itself: a user and password, or a credentials file.
type Login struct {
	User, Password string
	// Credentials is the path of a .creds file or of an NKey seed.
	Credentials string
}

const clusterPreamble = `# What bankgate needs of an outside NATS cluster: its accounts, each login's
# permissions, bounds, and pings that drop a paused client or route in about 3 s.
# For a cluster that has accounts already, use nats-config --accounts-only instead.
# Save it as bankgate.conf, mode 0600, and give each server a file of its own:
#
#   server_name: nats-1
#   listen: 0.0.0.0:4222
#   tls { cert_file: cert.pem, key_file: key.pem }
#   jetstream { store_dir: /var/lib/nats }
#   cluster {
#     name: bankgate
#     listen: 0.0.0.0:6222
#     routes: [nats://nats-2.example.com:6222, nats://nats-3.example.com:6222]
#     tls { cert_file: cert.pem, key_file: key.pem, ca_file: ca.pem }
#   }
#   include bankgate.conf

ping_interval: "1s"
ping_max: 2
write_deadline: "2s"
`

// ClusterConfig returns the text that each server of an outside cluster
// includes, to give the parts in logins the permissions that they have on the
// embedded server. It holds hashes and public keys, and no password.
func ClusterConfig(logins map[Part]Login) (string, error) { return ClusterConfigWith(logins, nil) }

// ClusterConfigWith is [ClusterConfig] with services that have logins of their own.
func ClusterConfigWith(logins map[Part]Login, services []NamedService) (string, error) {
	for _, service := range services {
		if service.Account != "" {
			return "", fmt.Errorf("the service %s is in the account %s, so the cluster has accounts of its own: "+
				"use nats-config --accounts-only", service.Name, service.Account)
		}
	}
	text, err := sharedConfig(logins, services)
	if err != nil {
		return "", err
	}
	return clusterPreamble + text, nil
}

const accountsPreamble = `# bankgate's accounts, for a NATS cluster that has others. Nothing here is server-wide.
# Save it as bankgate-accounts.conf, mode 0600, and include it inside each server's accounts:
#
#   accounts {
#     YOURS { ... }
#     include bankgate-accounts.conf
#   }

`

// AccountsConfig is [ClusterConfigWith] for a cluster that has accounts of its own. It returns
// only ours, to go inside its accounts block, each with a prefix to its name and with its own limits.
func AccountsConfig(logins map[Part]Login, services []NamedService, prefix string) (string, error) {
	limits := fmt.Sprintf("max_payload: %d, max_connections: %d, max_subscriptions: %d", maxPayloadBytes, maxConnections, maxSubscriptions)
	text, err := writeAccounts(accounts(logins, services, prefix), limits)
	if err != nil {
		return "", err
	}
	return accountsPreamble + text, nil
}

// ImportsConfig returns what the [NamedService.Account] of a service must import, given the prefix of our accounts' names.
func ImportsConfig(service NamedService, prefix string) string {
	var text strings.Builder
	fmt.Fprintf(&text, "    # What the account %s needs to act as bankgate's service %s.\n", service.Account, service.Name)
	for _, a := range accounts(nil, []NamedService{service}, prefix) {
		writeBlock(&text, "imports: [", a.imports, "]")
	}
	return text.String()
}

func sharedConfig(logins map[Part]Login, services []NamedService) (string, error) {
	text, err := writeAccounts(accounts(logins, services, ""), "")
	const layout = "max_payload: %d\nmax_connections: %d\nmax_subscriptions: %d\n\naccounts {\n%s}\n"
	return fmt.Sprintf(layout, maxPayloadBytes, maxConnections, maxSubscriptions, text), err
}

func writeAccounts(all []account, limits string) (string, error) {
	var text strings.Builder
	for i, a := range all {
		if slices.ContainsFunc(all[:i], func(earlier account) bool { return earlier.name == a.name }) {
			return "", fmt.Errorf("the account %s is one of bankgate's own, so no service can be in it", a.name)
		}
		if a.foreign {
			continue
		}
		if err := a.write(&text, limits); err != nil {
			return "", err
		}
	}
	return text.String(), nil
}

// accounts returns core's account, the connectors', and one for each service. The names of ours begin with prefix.
func accounts(logins map[Part]Login, services []NamedService, prefix string) []account {
	var callers []account
	if login, given := logins[Service]; given {
		callers = append(callers, sharedLoginAccount(login, services))
	}
	for _, service := range services {
		callers = append(callers, service.account())
	}
	for i := range callers {
		caller := &callers[i]
		if !caller.foreign {
			caller.name = prefix + caller.name
		}
		for j := range caller.imports {
			caller.imports[j].from = prefix + apiAccount
		}
	}
	own := []account{
		{name: prefix + apiAccount, users: usersOf(apiAccount, logins), jetStream: true, exports: exportsTo(callers)},
		{name: prefix + linkAccount, users: usersOf(linkAccount, logins)},
	}
	return append(own, callers...)
}

func usersOf(account string, logins map[Part]Login) []user {
	var users []user
	for _, grant := range grants() {
		if login, given := logins[grant.part]; given && grant.account == account {
			users = append(users, user{title: string(grant.part), login: login, publish: grant.publish, subscribe: grant.subscribe})
		}
	}
	return users
}

func (l Login) identity() (string, error) {
	if l.Credentials != "" {
		contents, err := os.ReadFile(l.Credentials)
		if err != nil {
			return "", err
		}
		pair, err := nkeys.ParseDecoratedUserNKey(contents)
		if err != nil {
			return "", fmt.Errorf("%s: %w", l.Credentials, err)
		}
		public, err := pair.PublicKey()
		return "nkey: " + public, err
	}
	if l.User == "" || l.Password == "" {
		return "", errors.New("it needs a user and a password, or a credentials file")
	}
	// Generated passwords are too long to guess at any cost, and a higher one would slow every reconnect.
	hash, err := bcrypt.GenerateFromPassword([]byte(l.Password), bcrypt.MinCost)
	user := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`).Replace(l.User)
	return fmt.Sprintf(`user: "%s", password: "%s"`, user, hash), err
}
