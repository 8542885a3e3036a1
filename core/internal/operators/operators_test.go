package operators

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"
	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

const password = "a sample password"

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// office is a store with the operator alice.
type office struct {
	*work.Env
	t *testing.T
}

func newOffice(t *testing.T) office {
	t.Parallel()
	o := office{&work.Env{Config: new(conf.Config), Clock: new(protocol.Clock), Logger: zap.NewNop()}, t}
	o.Config.HTTP.SessionIdle, o.Config.HTTP.SessionMax = conf.Duration(30*time.Minute), conf.Duration(2*time.Hour)
	var err error
	o.Store, err = store.Open(t.Context(), store.Options{Path: filepath.Join(t.TempDir(), "store.db"), Clock: o.Clock})
	o.ok(err)
	t.Cleanup(func() { o.ok(o.Store.Close()) })
	o.ok(Add(t.Context(), o.Store, " Ａlice ", password, []string{"Confirm", "audit", "audit"}, ""))
	return o
}

func (o office) ok(err error) {
	o.t.Helper()
	if err != nil {
		o.t.Fatal(err)
	}
}

func (o office) secret(secret string, err error) string { o.t.Helper(); o.ok(err); return secret }

func (o office) login() string {
	admission, err := Login(o.t.Context(), o.Env, "alice", password, false)
	return o.secret(admission.Session, err)
}

func (o office) token() string {
	return o.secret(NewToken(o.t.Context(), o.Store, o.Config.Login, "alice", 0))
}

func (o office) admitted(what string, want bool, err error) {
	o.t.Helper()
	if want && err != nil || !want && !errors.Is(err, bus.ErrUnauthorized) {
		o.t.Errorf("%s: got %v, and want it admitted: %t", what, err, want)
	}
}

func (o office) bearer(what, token string, want bool) {
	o.t.Helper()
	_, err := Authenticate(o.t.Context(), o.Env, "Bearer "+token)
	o.admitted(what, want, err)
}

func (o office) session(what, secret string, active, want bool) {
	o.t.Helper()
	_, err := Resume(o.t.Context(), o.Env, secret, active)
	o.admitted(what, want, err)
}

func (o office) try(what, password string, want bool) {
	o.t.Helper()
	_, err := Login(o.t.Context(), o.Env, "alice", password, false)
	o.admitted(what, want, err)
}

func (o office) alice() *store.Operator {
	alice, err := store.Get(o.t.Context(), o.Store, func(r *store.Reader) *store.Operator { return r.Operator("alice") })
	o.ok(err)
	return alice
}

func (o office) seed(seeds ...conf.Operator) error {
	o.Config.Operators = seeds
	return Seed(o.t.Context(), o.Env)
}

func (o office) refused(err error, why string) {
	o.t.Helper()
	if err == nil || !strings.Contains(err.Error(), why) {
		o.t.Errorf("got %v, and want a refusal that says %q", err, why)
	}
}

func TestAdd(t *testing.T) {
	o := newOffice(t)
	if alice := o.alice(); !slices.Equal(alice.Roles, []bus.Role{bus.RoleAudit, bus.RoleConfirm}) || !strings.HasPrefix(alice.PasswordHash, "$argon2id$") {
		t.Errorf("%+v", alice)
	}
	for _, c := range [][4]string{
		{"ALICE", password, "all", "already"}, {"system", password, "all", "cannot be a name"}, {"b b", password, "all", "cannot be a name"},
		{"service:notify", password, "all", "cannot be a name"},
		{"bob", "eleven char", "all", "at least 12"}, {"bob", strings.Repeat("x", 1025), "all", "at most 1024"}, {"bob", password, "boss", "not a role"},
	} {
		if err := Add(t.Context(), o.Store, c[0], c[1], c[2:3], ""); err == nil || !strings.Contains(err.Error(), c[3]) {
			t.Errorf("%.40q: %v", c, err)
		}
	}
}

func TestTokens(t *testing.T) {
	o, ctx := newOffice(t), t.Context()
	first, second, session := o.token(), o.token(), o.login()
	o.bearer("a token", first, true)
	o.bearer("no token", "", false)
	o.bearer("a digest", digest(first), false)
	o.bearer("a session as a token", session, false)
	o.session("a token as a session", first, true, false)

	o.ok(Revoke(ctx, o.Store, "alice", " "+strings.ToUpper(digest(first)[:tokenIDLength])))
	o.bearer("a revoked token", first, false)
	o.bearer("another token", second, true)
	if Revoke(ctx, o.Store, "alice", "unheard-of") == nil || Revoke(ctx, o.Store, "alice", " ") == nil {
		t.Error("an id that names no token was accepted")
	}
	o.ok(Revoke(ctx, o.Store, "alice", ""))
	o.bearer("a token after all are revoked", second, false)
	o.session("a session after all are revoked", session, true, false)
	if secret, err := NewToken(ctx, o.Store, o.Config.Login, "nobody", 0); err == nil || secret != "" {
		t.Errorf("nobody was given the token %q: %v", secret, err)
	}
}

func TestTokensExpire(t *testing.T) {
	o, ctx := newOffice(t), t.Context()
	const day = conf.Duration(24 * time.Hour)
	lasting := o.token()
	o.Config.Login.TokenMaxAge = 30 * day
	brief, usual := o.secret(NewToken(ctx, o.Store, o.Config.Login, "alice", day)), o.token()
	const seeded = "a-sample-token-of-some-length"
	o.ok(o.seed(conf.Operator{Name: "robot", Token: seeded}))
	_, err := NewToken(ctx, o.Store, o.Config.Login, "alice", 31*day)
	o.refused(err, "at most 30d")
	_, err = NewToken(ctx, o.Store, o.Config.Login, "alice", -day)
	o.refused(err, "before it is made")

	o.bearer("a token within its day", brief, true)
	o.Clock.Advance(day.Std())
	_, err = Authenticate(ctx, o.Env, "Bearer "+brief)
	o.refused(err, "has expired")
	o.bearer("a token within the maximum", usual, true)
	o.bearer("a seeded token within the maximum", seeded, true)
	o.Clock.Advance(29 * day.Std())
	o.bearer("a token past the maximum", usual, false)
	o.bearer("a seeded token past the maximum", seeded, false)
	o.bearer("a token from before there was a maximum", lasting, true)
}

func TestCommonPasswords(t *testing.T) {
	o, ctx := newOffice(t), t.Context()
	for _, common := range []string{
		"passwordpassword", "P@ssw0rdP@ssw0rd", "ｐａｓｓｗｏｒｄpassword", "aaaaaaaaaaaa", "qwertyuiopasdfgh", "1qaz2wsx3edc4rfv", "123456789012",
		"abcdefghijklmn", "Summer2026!!", "Bankgate2026!", "密碼密碼密碼密碼密碼密碼", strings.Repeat(" ", 12), strings.Repeat("password", 128),
		"wzhuoxuan.kwokq", "Wzhuoxuan2026",
	} {
		o.refused(checkUncommon("wzhuoxuan.kwokq@example.com", common), "easy to guess")
	}
	for _, sound := range []string{"wzhuoxuan.kwokq", "k7#vQp2!xZr9", "tram lychee anvil ferry", "山頂纜車今日落雨唔開工呀"} {
		o.ok(checkUncommon("bob", sound))
	}
	o.refused(Add(ctx, o.Store, "bob", "passwordpassword", nil, ""), "easy to guess")
	o.refused(SetPassword(ctx, o.Store, "alice", "passwordpassword"), "easy to guess")
	o.try("the password from before a refused change", password, true)

	o.ok(o.seed(conf.Operator{Name: "bob", Password: "passwordpassword"}))
	_, err := Login(ctx, o.Env, "bob", "passwordpassword", false)
	o.admitted("a common password from the config", true, err)
}

func TestChangesTakeEffectAtOnce(t *testing.T) {
	o, ctx := newOffice(t), t.Context()
	token, session := o.token(), o.login()
	o.ok(SetRoles(ctx, o.Store, "alice", nil))
	if alice, err := Resume(ctx, o.Env, session, true); err != nil || alice.Has(bus.RoleAudit) {
		t.Errorf("a session keeps a role that was taken away: %v", err)
	}
	o.ok(SetPassword(ctx, o.Store, "alice", password+"2"))
	o.session("a session after a new password", session, true, false)
	o.bearer("a token after a new password", token, true)
	o.try("the old password", password, false)

	o.ok(SetDisabled(ctx, o.Store, "alice", true))
	o.try("a disabled login", password+"2", false)
	o.ok(SetDisabled(ctx, o.Store, "alice", false))
	o.bearer("a token from before the disabling", token, false)
	o.try("an enabled login", password+"2", true)
}

func TestSeedingBringsNothingBack(t *testing.T) {
	o, ctx := newOffice(t), t.Context()
	seeds := []conf.Operator{{Name: "bob", Roles: []string{"all"}, Password: password, Token: "a-sample-token-of-some-length"}}
	o.ok(o.seed(seeds...))
	o.bearer("a seeded token", string(seeds[0].Token), true)
	o.ok(Revoke(ctx, o.Store, "bob", ""))
	o.ok(o.seed(seeds...))
	o.bearer("a seeded token that was revoked", string(seeds[0].Token), false)

	o.ok(o.seed(conf.Operator{Name: "robot", Roles: []string{"alerts"}, Token: "another-token-of-some-length"}))
	o.bearer("the token of an operator with no password", "another-token-of-some-length", true)
	_, err := Login(ctx, o.Env, "robot", "", false)
	o.admitted("the login of an operator with no password", false, err)
}

func TestLockOut(t *testing.T) {
	o := newOffice(t)
	// The clock also runs by itself, so only a lock of minutes is sure to hold on a slow machine.
	for range freeTries + 4 {
		o.Clock.Advance(lastLock)
		o.try("a wrong password", "wrong", false)
	}
	o.try("the right password while locked", password, false)
	o.Clock.Advance(4 * time.Minute)
	o.try("the right password half-way through the fifth lock", password, false)
	o.Clock.Advance(4 * time.Minute)
	o.try("the right password after the lock", password, true)
	if alice := o.alice(); alice.Failures != 0 || !alice.LockedUntil.IsZero() {
		t.Errorf("a login leaves %+v", alice)
	}

	var guesses sync.WaitGroup
	for range 2 * freeTries {
		guesses.Go(func() { o.try("a guess", "wrong", false) })
	}
	if guesses.Wait(); o.alice().Failures != freeTries {
		t.Errorf("%d guesses made at once were looked at", o.alice().Failures)
	}
	o.ok(SetPassword(t.Context(), o.Store, "alice", password))
	o.try("a new password after a lock", password, true)
}

func TestSessionsEnd(t *testing.T) {
	o := newOffice(t)
	used, watched, left := o.login(), o.login(), o.login()
	o.ok(Logout(t.Context(), o.Env, left))
	o.session("after a logout", left, true, false)
	for i := range 5 {
		o.Clock.Advance(25 * time.Minute)
		o.session("in use", used, true, i < 4)
		o.session("only refreshed", watched, false, i < 1)
	}
}

func TestSessionsAreBounded(t *testing.T) {
	o := newOffice(t)
	token, oldest, next := o.token(), o.login(), o.login()
	for range maxSessions - 1 {
		o.login()
	}
	o.session("the oldest", oldest, true, false)
	o.session("the next", next, true, true)
	o.bearer("a token", token, true)
}
