package conf

import (
	"reflect"
	"slices"
	"strings"
	"testing"
)

func TestReloadedTakesKeysAndNamesTheRest(t *testing.T) {
	running, next := Default(), Default()
	running.HSBC.Enabled, next.HSBC.Enabled, next.CMB.Enabled = true, true, true
	next.Log.Level, next.HSBC.BankKeys, next.HSBC.SecondKey, next.HSBC.Proxy = "debug", []Path{"new.asc"}, "second.asc", "proxy.invalid"
	next.Log.Format, next.HTTP.Cert, next.HSBC.Rate, next.CMB.Key = "text", "tls.crt", 9, "other.key"
	next.Banks["999"] = Bank{Name: "Sample Bank"}
	merged, needRestart := running.Reloaded(next)
	if want := []string{"log.format", "http.cert", "banks.999", "cmb.enabled", "hsbc.rate"}; !slices.Equal(needRestart, want) {
		t.Errorf("got %q, want %q", needRestart, want)
	}
	want := *running
	want.Log.Level, want.HSBC.BankKeys, want.HSBC.SecondKey, want.HSBC.Proxy = "debug", []Path{"new.asc"}, "second.asc", "proxy.invalid"
	if !reflect.DeepEqual(*merged, want) || running.Log.Level == "debug" {
		t.Errorf("got %+v", merged)
	}
}

func TestProxyAddresses(t *testing.T) {
	for address, want := range map[string]string{
		"": "", "None": "", "proxy.invalid:3128": "proxy.invalid:3128", "HTTP://u:p%40ss@proxy.invalid/": "proxy.invalid",
	} {
		if proxy, err := parseProxy(address); err != nil || (proxy == nil) != (want == "") || proxy != nil && proxy.Host != want {
			t.Errorf("%q: got %v, %v", address, proxy, err)
		}
	}
	for _, address := range []string{"socks5://u:hunter2@proxy.invalid", "http://u:hunter2#@proxy.invalid", "http://u:hunter2@proxy.invalid/pac", "http://"} {
		if _, err := parseProxy(address); err == nil || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%q: got %v", address, err)
		}
	}
}
