package conf

import (
	"embed"
	"fmt"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"text/template"
	"time"

	"github.com/bankgate/bankgate/protocol"
)

//go:embed example/*.toml
var exampleFiles embed.FS

// ExampleOptions chooses what [Example] writes.
type ExampleOptions struct {
	// Sandbox points every bank at its fake, with open hours and short times.
	Sandbox bool
	// FreePorts picks unused ports in place of the usual ones.
	FreePorts bool
}

// Example returns a commented bankgate.toml. Its paths are relative to the file.
func Example(options ExampleOptions) (string, error) {
	templates, err := template.New("").Funcs(template.FuncMap{"list": tomlList}).ParseFS(exampleFiles, "example/*.toml")
	if err != nil {
		return "", err
	}
	data := &exampleData{ExampleOptions: options, Config: Default(), ports: map[string]int{}}
	if options.Sandbox {
		data.Config.shortenForSandbox()
	}
	var sections []string
	for _, name := range slices.Concat([]string{"bankgate"}, channelNames(), []string{"h2h"}) {
		page := templates.Lookup(name + ".toml")
		if page == nil {
			continue
		}
		var section strings.Builder
		if err := page.Execute(&section, data); err != nil {
			return "", err
		}
		sections = append(sections, strings.TrimSpace(section.String()))
	}
	return regexp.MustCompile(`\n{3,}`).ReplaceAllString(strings.Join(sections, "\n\n"), "\n\n") + "\n", nil
}

// shortenForSandbox opens the hours, and shortens the times enough that a lost
// message is resolved within ten seconds. Limits and counts stay as they are.
func (c *Config) shortenForSandbox() {
	c.Log.Format = "text"
	c.Withdrawals.Cutoff = false
	c.Alerts.LinkDownAfter = Duration(3 * time.Second)
	for _, channel := range c.Channels() {
		channel.Enabled = true
		channel.Hours, channel.Pauses = nil, nil
		channel.SendWithin = Duration(time.Second)
		channel.ReplyTimeout = Duration(time.Second)
		channel.QuietPeriod = Duration(500 * time.Millisecond)
		channel.PullInterval = Duration(time.Second)
		channel.MandateRecheck = min(channel.MandateRecheck, Duration(10*time.Minute)) // Sooner, a few hundred mandates would take all of HSBC's rate.
		for _, polls := range []*Polls{&channel.DepositPolls, &channel.WithdrawalPolls, &channel.MandatePolls} {
			polls.FastInterval, polls.SlowInterval = Duration(500*time.Millisecond), Duration(2*time.Second)
		}
	}
}

// exampleData is what the templates see.
type exampleData struct {
	ExampleOptions
	Config *Config
	ports  map[string]int
}

// Port returns the usual port or a free one, the same each time for one name.
func (d *exampleData) Port(name string, usual int) (port int, err error) {
	if !d.FreePorts {
		return usual, nil
	}
	if d.ports[name] == 0 {
		d.ports[name], err = FreePort()
	}
	return d.ports[name], err
}

// Link returns the settings of a new host-to-host link.
func (d *exampleData) Link() H2H {
	link := DefaultH2H()
	if d.Sandbox {
		link.SendWithin, link.PullInterval = Duration(3*time.Second), Duration(time.Second)
		link.AnswerWithin, link.SettleWithin = Duration(6*time.Second), Duration(time.Minute)
	}
	return link
}

// SampleAccount returns a number for a sandbox's paying account that differs for each method and currency.
func (d *exampleData) SampleAccount(method string, currency protocol.Currency) string {
	methods := slices.Sorted(maps.Keys(d.Config.Withdrawals.Methods))
	return fmt.Sprintf("000%03d%06d", slices.Index(methods, method)+1, slices.Index(protocol.Currencies(), currency)+1)
}

// exampleChannel is what the "channel" template sees.
type exampleChannel struct {
	*Channel
	Name string
	// Explain is set for the first bank only, so that the shared keys are explained once.
	Explain bool
}

// Channel returns the shared settings of a bank.
func (d *exampleData) Channel(name string) exampleChannel {
	return exampleChannel{Channel: d.Config.Channels()[name], Name: name, Explain: name == channelNames()[0]}
}

// tomlList writes a slice as a TOML array of strings.
func tomlList(slice reflect.Value) string {
	items := make([]string, slice.Len())
	for i := range items {
		items[i] = strconv.Quote(fmt.Sprint(slice.Index(i)))
	}
	return "[" + strings.Join(items, ", ") + "]"
}
