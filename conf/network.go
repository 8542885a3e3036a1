package conf

import (
	"errors"
	"net/url"
	"strings"

	"github.com/bankgate/bankgate/protocol/keys"
	"github.com/bankgate/bankgate/protocol/web"
)

// Decryption is a second private key of ours, which only decrypts. With it the
// bank may encrypt for either key while we change them. A bank's section embeds it.
type Decryption struct {
	SecondKey         Path   `toml:"second_key" reload:"yes"`
	SecondKeyPassword Secret `toml:"second_key_password" reload:"yes"`
}

// Load returns the secret's value. A problem goes to the loader under the secret's config key, and ok is then false.
func (s Secret) Load(files *keys.Loader, key string) (value string, ok bool) {
	value, err := s.Read()
	files.Check(key, err)
	return value, err == nil
}

// LoadProxy reads the secret as the address of an HTTP proxy, or returns nil if it names none.
func (s Secret) LoadProxy(files *keys.Loader, key string) *url.URL {
	address, _ := s.Load(files, key)
	proxy, err := parseProxy(address)
	files.Check(key, err)
	return proxy
}

// parseProxy never quotes the address, which may hold a password.
func parseProxy(address string) (*url.URL, error) {
	if address == "" || strings.EqualFold(address, "none") {
		return nil, nil
	}
	if !strings.Contains(address, "://") {
		address = "http://" + address
	}
	proxy, err := url.Parse(address)
	if err != nil || proxy.Scheme != "http" || proxy.Hostname() == "" || strings.Trim(proxy.Path, "/")+proxy.RawQuery+proxy.Fragment != "" {
		return nil, errors.New(`must be an HTTP proxy such as "http://user:password@proxy.example.com:3128", with any sign in the password as %XX`)
	}
	return proxy, nil
}

func (p *problems) proxy(key string, proxy Secret) {
	if address, literal := proxy.literal(); literal {
		if _, err := parseProxy(address); err != nil {
			p.add(key, "%v", err)
		}
	}
}

// https is the settings that the banks reached over HTTPS have alike.
type https struct {
	section       string
	channel       *Channel
	url           string
	ca, cert, key Path
	password      Secret
}

func (c *Airstar) https() https {
	return https{"airstar", &c.Channel, c.URL, c.CA, c.ClientCert, c.ClientKey, c.ClientKeyPassword}
}

func (c *HSBC) https() https {
	return https{"hsbc", &c.Channel, c.URL, c.CA, c.ClientCert, c.ClientKey, c.ClientKeyPassword}
}

func (c *HASE) https() https {
	return https{"hase", &c.Channel, c.URL, c.CA, c.ClientCert, c.ClientKey, c.ClientKeyPassword}
}

// LoadSender returns how the bank is reached. Problems go to the loader.
func (c *Airstar) LoadSender(files *keys.Loader) web.Options { return c.https().load(files) }

// LoadSender returns how the bank is reached. Problems go to the loader.
func (c *HSBC) LoadSender(files *keys.Loader) web.Options { return c.https().load(files) }

// LoadSender returns how the bank is reached. Problems go to the loader.
func (c *HASE) LoadSender(files *keys.Loader) web.Options { return c.https().load(files) }

func (h https) check(p *problems) {
	if !isURL(h.url, "https") {
		p.add(h.section+".url", "must start with https://")
	}
	if (h.cert == "") != (h.key == "") {
		p.add(h.section+".client_cert", "%s.client_cert and %[1]s.client_key go together", h.section)
	}
}

func (h https) load(files *keys.Loader) web.Options {
	options := web.Options{
		URL: h.url, CA: files.CA(h.section+".ca", string(h.ca)), Proxy: h.channel.Proxy.LoadProxy(files, h.section+".proxy"),
		ReplyTimeout: h.channel.ReplyTimeout.Std(), ClockTolerance: min(h.channel.SendWithin, h.channel.QuietPeriod).Std() / 2,
	}
	if password, ok := h.password.Load(files, h.section+".client_key_password"); ok {
		options.Certificates = files.LockedTLS(h.section+".client_cert", string(h.cert), h.section+".client_key", string(h.key), password)
	}
	return options
}
