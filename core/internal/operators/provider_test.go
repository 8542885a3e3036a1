package operators

import (
	"slices"
	"testing"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/store"
)

const trustFor = 24 * time.Hour

func newSSOOffice(t *testing.T) office {
	o := newOffice(t)
	o.Config.SSO = conf.SSO{TrustFor: conf.Duration(trustFor)}
	o.Config.SSO.Roles = map[string][]string{"makers": {"create"}, "payers": {"remittance"}, "support": nil}
	return o
}

func person(id, account string, groups ...string) Identity {
	return Identity{Subject: store.Subject{Issuer: "https://login.example.com", ID: id}, Account: account, Groups: groups}
}

// is logs somebody in, who must be an operator with just these roles.
func (o office) is(who Identity, name string, roles ...bus.Role) (session string) {
	o.t.Helper()
	session = o.secret(LoginByProvider(o.t.Context(), o.Env, who))
	operator, err := Resume(o.t.Context(), o.Env, session, true)
	if o.ok(err); operator.Name != name || !slices.Equal(operator.Roles, roles) {
		o.t.Errorf("%s is %s with %v, and not %s with %v", who.Account, operator.Name, operator.Roles, name, roles)
	}
	return session
}

func (o office) turnedAway(who Identity, why string) {
	o.t.Helper()
	_, err := LoginByProvider(o.t.Context(), o.Env, who)
	o.refused(err, why)
}

func (o office) link(name, account string) {
	o.t.Helper()
	o.ok(Link(o.t.Context(), o.Store, name, account))
}

func TestRolesFollowGroups(t *testing.T) {
	o, ctx := newSSOOffice(t), t.Context()
	o.link("alice", "Alice@Example.com")
	token := o.token()
	o.is(person("1", "alice@example.com", "makers", "payers", "golf"), "alice", bus.RoleCreate, bus.RoleRemittance)
	o.refused(SetRoles(ctx, o.Store, "alice", []string{"all"}), "follow their groups")
	session := o.is(person("1", "alice@example.com", "support"), "alice")
	if alice, err := Authenticate(ctx, o.Env, "Bearer "+token); err != nil || len(alice.Roles) > 0 {
		t.Errorf("a token keeps the roles of groups that were left: %+v, %v", alice, err)
	}
	o.try("the password of a member", password, true)

	o.turnedAway(person("1", "alice@example.com", "golf", "Makers"), "no group")
	o.session("a session after the last group", session, true, false)
	o.try("the password after the last group", password, false)
	o.is(person("1", "alice@example.com", "makers"), "alice", bus.RoleCreate)
	o.bearer("a token from before the last group was left", token, false)

	o.ok(SetDisabled(ctx, o.Store, "alice", true))
	o.turnedAway(person("1", "alice@example.com", "makers"), "disabled")
	o.turnedAway(person("2", "bob@example.com"), "no group")
	o.refused(SetDisabled(ctx, o.Store, "bob@example.com", true), "no operator")
}

func TestALeaversAccessLapses(t *testing.T) {
	o := newSSOOffice(t)
	o.link("alice", "alice@example.com")
	alice, token := person("1", "alice@example.com", "support"), o.token()
	o.is(alice, "alice")
	o.Clock.Advance(trustFor - time.Hour)
	o.bearer("a token while the provider's word holds", token, true)
	o.Clock.Advance(time.Hour)
	o.bearer("a token after that", token, false)
	o.try("a password after that", password, false)
	o.is(alice, "alice")
	o.bearer("a token after the next single sign-on", token, true)
}

func TestALocalOperatorCannotComeInAgainAsAnother(t *testing.T) {
	o := newSSOOffice(t)
	// Nothing in this name says that it is alice's, and a disabled operator's approvals still stand.
	unlike := person("1", "chan.mei@example.com", "support")
	o.ok(SetDisabled(t.Context(), o.Store, "alice", true))
	o.turnedAway(unlike, "must first say")
	o.ok(SetDisabled(t.Context(), o.Store, "alice", false))
	o.link("alice", unlike.Account)
	o.ok(SetPassword(t.Context(), o.Store, "alice", password))
	o.is(unlike, "alice")
	o.is(person("2", "Bob@example.com", "support"), "bob@example.com")
}

func TestNamesThatTheProviderCannotGive(t *testing.T) {
	o := newSSOOffice(t)
	o.link("alice", "none")
	o.ok(Add(t.Context(), o.Store, "kit", password, nil, "kit@example.com"))
	for why, names := range map[string][]string{
		"looks like": {"alice", "ALICE@example.com", "a.lice@example.com", "a1ice@example.org", "kit@example.org"},
		"cannot be": {
			"system", "Service@example.com", "bank", "service:notify", "(administrator)",
			"\u0430lice", "\u212ait@example.com", "ｋit@example.com",
		},
		"no verified name": {"", "none", "bob\n@example.com"},
	} {
		for _, name := range names {
			o.turnedAway(person("1", name, "support"), why)
		}
	}
}

func TestAnAccountStaysOneOperator(t *testing.T) {
	o := newSSOOffice(t)
	o.link("alice", "alice@example.com")
	const bob = "bob@example.com"
	o.is(person("2", bob, "makers"), bob, bus.RoleCreate)
	session := o.is(person("2", "robert@example.com", "makers"), bob, bus.RoleCreate)
	o.turnedAway(person("2", "alice@example.com", "makers"), "linked to alice")
	o.turnedAway(person("3", bob, "makers"), "looks like")
	o.turnedAway(person("3", "robert@example.com", "makers"), "another account")

	// The account was made anew. The old one must not become a second operator.
	o.link(bob, "robert@example.com")
	o.session("a session of the old account", session, true, false)
	o.is(person("3", "robert@example.com", "support"), bob)
	o.turnedAway(person("2", "zed@example.com", "makers"), "no longer linked")

	moved := person("3", "r.wong@example.org", "support")
	moved.Subject.Issuer = "https://login.example.org"
	o.turnedAway(moved, "must first say")
	o.link(bob, moved.Account)
	o.is(moved, bob)
}

func TestAProvidersOperatorCannotBeAddedAgain(t *testing.T) {
	o, ctx := newSSOOffice(t), t.Context()
	o.link("alice", "none")
	o.is(person("2", "bob@example.com", "support"), "bob@example.com")
	o.refused(Add(ctx, o.Store, "rwong", password, nil, ""), "give --sso")
	o.refused(o.seed(conf.Operator{Name: "rwong", Password: password}), "sso in [[operators]]")
	o.refused(Add(ctx, o.Store, "rwong", password, nil, "BOB@example.com"), "only one operator")
	o.refused(Add(ctx, o.Store, "b0b", password, nil, "none"), "looks like")
	o.refused(Link(ctx, o.Store, "alice", "bob@example.com"), "only one operator")
	o.refused(Link(ctx, o.Store, "alice", " "), "cannot be an account")
	o.ok(o.seed(conf.Operator{Name: "robot", Password: password, SSO: "none"}))
}
