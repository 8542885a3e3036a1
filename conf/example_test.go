package conf

import (
	"os"
	"reflect"
	"regexp"
	"slices"
	"sync"
	"testing"
)

func exampleText(t *testing.T, options ExampleOptions) string {
	t.Helper()
	text, err := Example(options)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func TestExampleStatesTheDefaults(t *testing.T) {
	t.Parallel()
	for _, sandbox := range []bool{false, true} {
		dir := t.TempDir()
		got, want := mustLoadText(t, dir, exampleText(t, ExampleOptions{Sandbox: sandbox})), mustLoadText(t, dir, "")
		if sandbox {
			want.shortenForSandbox()
			if len(got.Operators) != 3 || got.Fakes.Listen != "127.0.0.1:8090" {
				t.Errorf("got %+v and %+v", got.Operators, got.Fakes)
			}
			want.Operators, want.Fakes = got.Operators, got.Fakes
		}
		for name, channel := range got.Channels() {
			if !reflect.DeepEqual(channel, want.Channels()[name]) {
				t.Errorf("sandbox %t, %s:\ngot  %+v\nwant %+v", sandbox, name, channel, want.Channels()[name])
			}
		}
		if got.Withdrawals.NeedsSecondPerson() == sandbox || want.Withdrawals.NeedsSecondPerson() {
			t.Errorf("sandbox %t: second_person must be off unless a production init has written it", sandbox)
		}
		want.Withdrawals.SecondPerson = new(!sandbox)
		if got.Login.RequireTOTP == sandbox || want.Login.RequireTOTP {
			t.Errorf("sandbox %t: require_totp must be off unless a production init has written it", sandbox)
		}
		want.Login.RequireTOTP = !sandbox
		if got.Store.Key.File() == "" || got.Store.Heads == "" {
			t.Errorf("sandbox %t: init must give the store a key, and a file for its heads", sandbox)
		}
		want.Store.Key, want.Store.Heads = got.Store.Key, got.Store.Heads
		if got.NATS.HasSharedLogin() != sandbox || !want.NATS.HasSharedLogin() || got.Services["notify"].ReadsEvents() == sandbox {
			t.Errorf("sandbox %t: the shared login must be on unless a production init has written services in its place", sandbox)
		}
		want.NATS.SharedLogin, want.Services = new(sandbox), got.Services
		// The banks' addresses and key files have no defaults.
		want.CMB, want.CMBC, want.Airstar, want.HSBC, want.HASE = got.CMB, got.CMBC, got.Airstar, got.HSBC, got.HASE
		want.H2H = got.H2H
		for name, method := range want.Withdrawals.Methods {
			written := got.Withdrawals.Methods[name]
			if sandbox {
				method.Accounts, method.Link = written.Accounts, written.Link
			} else if method.ServiceLevel == "URGP" {
				method.Needs = []Need{NeedBankCode, NeedAddress, NeedLatinName}
			}
			want.Withdrawals.Methods[name] = method
		}
		if !reflect.DeepEqual(got, want) {
			t.Errorf("sandbox %t:\ngot  %+v\nwant %+v", sandbox, got, want)
		}
	}
}

func TestParallelSandboxesShareNoPort(t *testing.T) {
	t.Parallel()
	texts := make([]string, 20)
	var writers sync.WaitGroup
	for i := range texts {
		writers.Go(func() { texts[i], _ = Example(ExampleOptions{Sandbox: true, FreePorts: true}) })
	}
	writers.Wait()
	owners := map[string]int{}
	for i, text := range texts {
		for _, match := range regexp.MustCompile(`(?m)^[^#\n]*127\.0\.0\.1:(\d+)`).FindAllStringSubmatch(text, -1) {
			if owner, taken := owners[match[1]]; taken && owner != i || len(match[1]) != 5 || match[1] > "32767" {
				t.Errorf("port %s is shared or out of range", match[1])
			}
			owners[match[1]] = i
		}
	}
	if len(owners) < 3*len(texts) {
		t.Errorf("only %d ports were handed out", len(owners))
	}
}

func TestEveryKeyIsDocumented(t *testing.T) {
	t.Parallel()
	read := func(page string) string {
		text, err := os.ReadFile("../docs/" + page + ".md")
		if err != nil {
			t.Error(err)
		}
		return string(text)
	}
	var walk func(section reflect.Type, prefix, page string)
	walk = func(section reflect.Type, prefix, page string) {
		for section.Kind() == reflect.Map || section.Kind() == reflect.Slice {
			section = section.Elem()
		}
		if section.Kind() != reflect.Struct {
			return
		}
		for field := range section.Fields() {
			switch key := field.Tag.Get("toml"); {
			case field.Type == reflect.TypeFor[Channel]():
				walk(field.Type, prefix, read("configuration"))
			case field.Anonymous:
				walk(field.Type, prefix, page)
			case prefix == "" && slices.Contains(append(channelNames(), "h2h"), key):
				walk(field.Type, key+".", read("banks/"+key))
			case key != "":
				if !regexp.MustCompile("[`.[]" + key + "[]`.]").MatchString(page) {
					t.Errorf("%s%s is not in the docs", prefix, key)
				}
				walk(field.Type, prefix+key+".", page)
			}
		}
	}
	walk(reflect.TypeFor[Config](), "", read("configuration"))
}
