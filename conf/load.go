package conf

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"

	"github.com/bankgate/bankgate/protocol"
)

const storeURLVariable = "BANKGATE_STORE_URL"

// Load reads a config file over [Default], makes its paths absolute, and lets
// BANKGATE_STORE_URL override the store. Its error lists every problem, one a
// line, as "bankgate.toml:12: cmb.reply_timeout: must be above zero".
func Load(path string) (*Config, error) {
	text, err := readText(path)
	if err != nil {
		return nil, err
	}
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	return parseConfig(text, path, filepath.Dir(absolute))
}

func parseConfig(text, file, dir string) (*Config, error) {
	document, err := parseDocument(text, file)
	if err != nil {
		return nil, err
	}
	cfg, p := Default(), &problems{file: file, lines: map[string]int{}}
	p.assign(reflect.ValueOf(cfg).Elem(), document, "")
	anchor(reflect.ValueOf(cfg).Elem(), dir)
	if protocol.Trim(os.Getenv(storeURLVariable)) != "" {
		cfg.Store.URL = Secret(protocol.Trim(os.Getenv(storeURLVariable)))
	}
	cfg.foldCase()
	cfg.check(p)
	if err := p.err(); err != nil {
		return nil, err
	}
	return cfg, nil
}

// foldCase gives one spelling to the words that may be typed in any case.
func (c *Config) foldCase() {
	for _, word := range []*string{&c.Log.Level, &c.Log.Format, &c.Alerts.WebhookFormat} {
		*word = strings.ToLower(*word)
	}
	for _, method := range c.Withdrawals.Methods {
		for i, area := range method.Areas {
			method.Areas[i] = strings.ToLower(area)
		}
	}
	for code, bank := range c.Banks {
		bank.BIC = protocol.Compact(bank.BIC)
		c.Banks[code] = bank
	}
}
