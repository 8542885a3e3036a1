package main

import (
	"bytes"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/micro"
	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/fixtures"
)

// checker makes calls to a sandbox, and holds the bytes of both ways to the AsyncAPI document.
type checker struct {
	*fixtures.Sandbox
	t        *testing.T
	compiler *jsonschema.Compiler
	// as is the operator who makes the ops calls.
	as      fixtures.Login
	replies map[reflect.Type]bool
}

func newChecker(t *testing.T, sandbox *fixtures.Sandbox) *checker {
	files, err := generate("../..")
	must(t, err)
	var doc map[string]any
	must(t, json.Unmarshal(files["asyncapi.json"], &doc))
	// The published replies are open to later fields. Closed, they also show a field that the document lacks.
	components, _ := doc["components"].(map[string]any)
	schemas, _ := components["schemas"].(map[string]any)
	for _, s := range schemas {
		if object, _ := s.(map[string]any); object["properties"] != nil {
			object["additionalProperties"] = false
		}
	}
	compiler := jsonschema.NewCompiler()
	compiler.DefaultDraft(jsonschema.Draft7)
	compiler.AssertFormat()
	compiler.AssertContent()
	must(t, compiler.AddResource("asyncapi.json", doc))
	return &checker{Sandbox: sandbox, t: t, compiler: compiler, as: sandbox.Access.Operators[0], replies: map[reflect.Type]bool{}}
}

func (c *checker) misfit(channel, message string, data []byte) error {
	c.t.Helper()
	s, err := c.compiler.Compile("asyncapi.json#/channels/" + strings.ReplaceAll(channel, ".", "-") + "/messages/" + message + "/payload")
	must(c.t, err)
	value, err := jsonschema.UnmarshalJSON(bytes.NewReader(data))
	must(c.t, err)
	return s.Validate(value)
}

func (c *checker) fits(channel, message string, data []byte) {
	c.t.Helper()
	if err := c.misfit(channel, message, data); err != nil {
		c.t.Errorf("the %s of %s: %v\n%s", message, channel, err, data)
	}
}

func (c *checker) send(name string, body []byte) (reply []byte, refused bool) {
	c.t.Helper()
	request := &nats.Msg{Subject: bus.Prefix + name, Data: body, Header: nats.Header{"Authorization": {"Bearer " + c.as.Token}}}
	msg, err := c.Client.Conn().RequestMsg(request, 2*time.Minute)
	must(c.t, err)
	if msg.Header.Get(micro.ErrorCodeHeader) != "" {
		c.fits(name+"-reply", "refusal", msg.Data)
		return msg.Data, true
	}
	c.fits(name+"-reply", "reply", msg.Data)
	return msg.Data, false
}

func do[Request, Reply any](c *checker, call bus.Call[Request, Reply], request Request) (reply Reply) {
	c.t.Helper()
	body, err := json.Marshal(&request)
	must(c.t, err)
	c.fits(call.Name(), "request", body)
	data, refused := c.send(call.Name(), body)
	if refused {
		c.t.Fatalf("%s: %s", call.Name(), data)
	}
	must(c.t, json.Unmarshal(data, &reply))
	c.replies[call.Info().Reply] = true
	return reply
}

// checkEvents reads the stream up to the store's last event, and returns the nouns that it saw.
func (c *checker) checkEvents() []string {
	stream, err := c.Client.Conn().JetStream()
	must(c.t, err)
	published, err := stream.SubscribeSync(bus.EventPrefix+">", nats.OrderedConsumer(), nats.BindStream(bus.EventStream))
	must(c.t, err)
	defer func() { _ = published.Unsubscribe() }()
	nouns := map[string]bool{}
	for range do(c, bus.EventsList, bus.Page{Limit: 500}).Events {
		msg, err := published.NextMsg(2 * time.Minute)
		must(c.t, err)
		noun, _, _ := strings.Cut(strings.TrimPrefix(msg.Subject, bus.EventPrefix), ".")
		c.fits("event-"+noun, "event", msg.Data)
		nouns[noun] = true
	}
	return slices.Sorted(maps.Keys(nouns))
}
