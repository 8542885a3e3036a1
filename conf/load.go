package conf

import (
	"maps"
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
//
// If the file is TOML at all, what could be read is returned beside the error,
// so that a checker can go on to the files that it names. It is not fit to run.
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
	if address := protocol.Trim(os.Getenv(storeURLVariable)); address != "" {
		cfg.Store.URL = Secret(address)
	}
	cfg.foldCase()
	cfg.check(p)
	return cfg, p.err()
}

// foldCase gives one spelling to the words that may be typed in any case.
func (c *Config) foldCase() {
	for _, word := range []*string{&c.Log.Level, &c.Log.Format, &c.Alerts.WebhookFormat} {
		*word = strings.ToLower(protocol.Clean(*word))
	}
	for name, method := range c.Withdrawals.Methods {
		method.foldCase()
		c.Withdrawals.Methods[name] = method
	}
	for _, channel := range c.Channels() {
		for code, meaning := range maps.Clone(channel.ResultCodes) {
			meaning.Reason = strings.ToLower(protocol.Clean(meaning.Reason))
			spelt := strings.ToUpper(strings.Join(strings.Fields(protocol.Clean(code)), ""))
			if _, twin := channel.ResultCodes[spelt]; twin {
				spelt = code // The connector refuses the two as one code.
			}
			delete(channel.ResultCodes, code)
			channel.ResultCodes[spelt] = meaning
		}
	}
	for code, bank := range c.Banks {
		bank.BIC = protocol.Compact(bank.BIC)
		c.Banks[code] = bank
	}
}
