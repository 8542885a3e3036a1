package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/micro"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/cmd/daemon"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/protocol"
	"github.com/bankgate/bankgate/protocol/textfile"
)

// maxInputBytes bounds a request or a captured message, as it is typed or saved.
const maxInputBytes = 8 << 20

type callCommand struct {
	configFlag
	Subject string        `arg:"" help:"The subject, with or without \"bankgate.v1.\"."`
	Request string        `arg:"" optional:"" default:"{}" name:"json" help:"The request, or - to read it from standard input."`
	Token   conf.Secret   `env:"BANKGATE_TOKEN" placeholder:"TOKEN" help:"An operator's token, or file:PATH, for an ops subject."`
	As      string        `placeholder:"OPERATOR" help:"Use the token of an operator in the config, such as a sandbox's maker."`
	Service string        `placeholder:"NAME" help:"Log in as a service of the config."`
	Timeout time.Duration `default:"70s" help:"How long to wait for the reply."`
}

func (callCommand) Help() string {
	return `It prints the reply, and exits 1 if that is a refusal. The request is sent once.
Without --service it uses the shared login or, if that is off, the service "cli".

Examples:

	bankgate call --config .sandbox accounts.put '{"uid": "1001", "name": "SAMPLE CLIENT"}'
	bankgate call --config .sandbox --as maker ops.transfers.list '{"needs_person": true}'
	bankgate call withdrawals.create - < withdrawal.json`
}

func (c *callCommand) Run(ctx context.Context, term terminal) error {
	name := strings.TrimPrefix(protocol.Clean(c.Subject), bus.Prefix)
	if !slices.ContainsFunc(bus.Calls(), func(call bus.CallInfo) bool { return call.Name == name }) {
		return usagef("there is no subject %.60q; there are %s", c.Subject, strings.Join(subjectsLike(name), ", "))
	}
	request := nats.NewMsg(bus.Prefix + name)
	var err error
	if request.Data, err = c.body(term); err != nil {
		return err
	}
	cfg, err := c.load()
	if err != nil {
		return err
	}
	token, err := c.token(cfg)
	if err != nil {
		return err
	}
	if token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	nc, err := connectAs(cfg, c.Service)
	if err != nil {
		return err
	}
	defer nc.Close()
	ctx, cancel := context.WithTimeout(ctx, c.Timeout)
	defer cancel()
	reply, err := nc.RequestMsgWithContext(ctx, request)
	switch {
	case errors.Is(err, nats.ErrNoResponders):
		return errors.New("NATS is up but no core is, so nothing was done")
	case errors.Is(err, nats.ErrMaxPayload):
		return fmt.Errorf("the request is larger than the %d bytes that NATS carries", nc.MaxPayload())
	case err != nil:
		return fmt.Errorf("no reply (%w): the request may have taken effect, so send it again with the same request_id", err)
	}
	text := jsontext.Value(reply.Data)
	_ = text.Indent(jsontext.WithIndent("  ")) // What is not JSON is printed as it came.
	term.printf("%s\n", text)
	if reply.Header.Get(micro.ErrorCodeHeader) != "" {
		return errReported
	}
	return nil
}

func (c *callCommand) body(term terminal) ([]byte, error) {
	if c.Request != "-" {
		return []byte(c.Request), nil
	}
	data, err := readInput(term.in)
	if err != nil {
		return nil, err
	}
	text, err := textfile.Decode(data)
	return []byte(text), err
}

func (c *callCommand) token(cfg *conf.Config) (string, error) {
	if c.As == "" {
		return c.Token.Read()
	}
	for _, operator := range cfg.Operators {
		if strings.EqualFold(operator.Name, c.As) && operator.Token != "" {
			return operator.Token.Read()
		}
	}
	return "", usagef("--as: the config has no token for %.30q: give one with --token", c.As)
}

// subjectsLike lists the subjects that share a noun with name, or else every noun.
func subjectsLike(name string) []string {
	var alike, nouns []string
	words := strings.Split(strings.ToLower(name), ".")
	for _, call := range bus.Calls() {
		noun := call.Name[:strings.LastIndex(call.Name, ".")]
		nouns = append(nouns, noun+".*")
		if bare := strings.TrimPrefix(noun, "ops."); slices.Contains(words, bare) || slices.Contains(words, strings.TrimSuffix(bare, "s")) {
			alike = append(alike, call.Name)
		}
	}
	if len(alike) > 0 {
		return alike
	}
	slices.Sort(nouns)
	return slices.Compact(nouns)
}

func readInput(from io.Reader) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(from, maxInputBytes+1))
	if len(data) > maxInputBytes {
		return nil, fmt.Errorf("the input is larger than %d bytes", maxInputBytes)
	}
	return data, err
}

func connect(cfg *conf.Config) (*nats.Conn, error) { return connectAs(cfg, "") }

func connectAs(cfg *conf.Config, service string) (nc *nats.Conn, err error) {
	if service == "" {
		nc, err = daemon.Connect(cfg)
	} else {
		nc, err = daemon.ConnectAs(cfg, service)
	}
	if errors.Is(err, nats.ErrNoServers) {
		return nil, fmt.Errorf("%w: is the daemon running?", err)
	}
	return nc, err
}
