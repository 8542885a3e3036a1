package server

import (
	"crypto/rand"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	natsserver "github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"
	"go.uber.org/goleak"
)

const patience = time.Minute

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// deployment is a running server and the logins that it knows.
type deployment struct {
	url    string
	logins map[Part]Login
}

// named are the services that every deployment has.
var named = []NamedService{
	{Name: "notify", Login: Login{User: "notify", Password: rand.Text()}, Consumers: []string{"notify", "notify-sms"}},
	{Name: "trading", Login: Login{User: "trading", Password: rand.Text()}, Consumers: []string{"trading"}, Screens: true},
	{Name: "app", Login: Login{User: "app", Password: rand.Text()}},
}

func passwords() map[Part]Login {
	logins := map[Part]Login{}
	for _, part := range Parts() {
		logins[part] = Login{User: string(part) + ` "$x\`, Password: rand.Text()}
	}
	return logins
}

func embedded(t *testing.T) deployment {
	t.Helper()
	logins := passwords()
	server, err := Start(Options{Listen: "127.0.0.1:0", Dir: t.TempDir(), Logins: logins, Services: named})
	must(t, err)
	t.Cleanup(func() { must(t, server.Close()) })
	return deployment{server.URL(), logins}
}

// outside is a server that includes ClusterConfig, where services log in with an NKey.
func outside(t *testing.T) deployment {
	t.Helper()
	dir, logins := t.TempDir(), passwords()
	pair, err := nkeys.CreateUser()
	must(t, err)
	seed, err := pair.Seed()
	must(t, err)
	logins[Service] = Login{Credentials: filepath.Join(dir, "service.nk")}
	must(t, os.WriteFile(logins[Service].Credentials, seed, 0o600))

	text, err := ClusterConfigWith(logins, named)
	must(t, err)
	if strings.Contains(text, logins[Core].Password) || strings.Contains(text, named[0].Login.Password) || strings.Contains(text, string(seed)) {
		t.Error("the config holds a secret")
	}
	must(t, os.WriteFile(filepath.Join(dir, "bankgate.conf"), []byte(text), 0o600))
	own := fmt.Sprintf("listen: 127.0.0.1:-1\njetstream { store_dir: %q }\ninclude bankgate.conf\n", dir)
	must(t, os.WriteFile(filepath.Join(dir, "server.conf"), []byte(own), 0o600))
	settings, err := natsserver.ProcessConfigFile(filepath.Join(dir, "server.conf"))
	must(t, err)
	settings.NoSigs = true
	server, err := natsserver.NewServer(settings)
	must(t, err)
	server.Start()
	t.Cleanup(func() { server.Shutdown(); server.WaitForShutdown() })
	if !server.ReadyForConnections(patience) {
		t.Fatal("the server did not start")
	}
	return deployment{server.ClientURL(), logins}
}

func (d deployment) connect(t *testing.T, part Part) *nats.Conn {
	t.Helper()
	dial := Dial{URLs: []string{d.url}, Login: d.logins[part], Patient: true}
	open := func() (*nats.Conn, error) { return Connect(part, dial) }
	for _, service := range named {
		if service.Name == string(part) {
			dial.Login = service.Login
			open = func() (*nats.Conn, error) { return ConnectService(service.Name, dial) }
		}
	}
	nc, err := open()
	must(t, err)
	t.Cleanup(nc.Close)
	eventually(t, "the connection", nc.IsConnected)
	return nc
}

func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !done(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

func TestStrangersAreRefused(t *testing.T) {
	t.Parallel()
	d := embedded(t)
	for _, login := range []Login{{}, {User: d.logins[Core].User, Password: d.logins[Service].Password}} {
		if nc, err := Connect(Core, Dial{URLs: []string{d.url}, Login: login}); err == nil {
			nc.Close()
			t.Errorf("%q was let in", login.User)
		}
	}
	if got := d.connect(t, Service).MaxPayload(); got != 1<<20 {
		t.Errorf("the payload bound is %d", got)
	}
}

func TestStartSaysWhyItCannot(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	first, err := Start(Options{Listen: "127.0.0.1:0", Dir: dir, Logins: passwords()})
	must(t, err)
	defer first.Close()
	for want, options := range map[string]Options{
		"loopback only":    {Listen: "0.0.0.0:0", Dir: t.TempDir()},
		"another bankgate": {Listen: "127.0.0.1:0", Dir: dir},
		"already in use":   {Listen: strings.TrimPrefix(first.URL(), "nats://"), Dir: t.TempDir()},
	} {
		options.Logins = passwords()
		if _, err := Start(options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// gate lets bytes through only while its lock is free, as a server that can be paused does.
type gate struct {
	io.Writer
	paused *sync.RWMutex
}

func (g gate) Write(data []byte) (int, error) {
	g.paused.RLock()
	defer g.paused.RUnlock()
	return g.Writer.Write(data)
}

func TestConnectionLeavesAPausedServerAndComesBack(t *testing.T) {
	t.Parallel()
	d := embedded(t)
	proxy, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer proxy.Close()
	var paused sync.RWMutex
	go func() {
		for {
			near, err := proxy.Accept()
			if err != nil {
				return
			}
			if far, err := net.Dial("tcp", strings.TrimPrefix(d.url, "nats://")); err == nil {
				go func() { _, _ = io.Copy(gate{near, &paused}, far); near.Close() }()
				go func() { _, _ = io.Copy(far, near); far.Close() }()
			}
		}
	}()
	nc := deployment{"nats://" + proxy.Addr().String(), d.logins}.connect(t, Link)
	func() {
		paused.Lock()
		defer paused.Unlock()
		eventually(t, "the silence to be noticed", nc.IsReconnecting)
	}()
	eventually(t, "the reconnect", nc.IsConnected)
}
