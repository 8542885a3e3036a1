package main

import (
	"bytes"
	"encoding/json"
	"strings"

	"github.com/bankgate/bankgate/bus"
)

// document is an AsyncAPI 3 document, which describes the API from the gateway's side.
type document struct {
	AsyncAPI string `json:"asyncapi"`
	Info     struct {
		Title       string `json:"title"`
		Version     string `json:"version"`
		Description string `json:"description"`
	} `json:"info"`
	DefaultContentType string               `json:"defaultContentType"`
	Servers            map[string]server    `json:"servers"`
	Channels           map[string]channel   `json:"channels"`
	Operations         map[string]operation `json:"operations"`
	Components         struct {
		Schemas map[string]*schema `json:"schemas"`
	} `json:"components"`
}

type server struct {
	Host        string `json:"host"`
	Protocol    string `json:"protocol"`
	Description string `json:"description"`
}

type channel struct {
	// Address is null for a reply, which goes to the request's inbox.
	Address    *string              `json:"address"`
	Parameters map[string]parameter `json:"parameters,omitzero"`
	Messages   map[string]message   `json:"messages"`
}

type parameter struct {
	Enum []string `json:"enum"`
}

type message struct {
	Headers *schema `json:"headers,omitzero"`
	Payload *schema `json:"payload"`
}

type operation struct {
	Action  string `json:"action"`
	Summary string `json:"summary"`
	route
	Reply *route `json:"reply,omitzero"`
}

type route struct {
	Channel schema `json:"channel"`
}

func asyncAPI(a *api) ([]byte, error) {
	d := &document{
		AsyncAPI: "3.0.0", DefaultContentType: "application/json", Channels: map[string]channel{}, Operations: map[string]operation{},
		Servers: map[string]server{"default": {"127.0.0.1:4222", "nats", "The embedded server. Log in as the user service."}},
	}
	d.Info.Title, d.Info.Version = "bankgate", "1.0.0"
	d.Info.Description = "Moves a broker's client money to and from its banks. The schemas give each value's clean form, " +
		"which is how the gateway writes it. A later release may add fields to replies and events, and words to an enum."
	d.Components.Schemas = map[string]*schema{
		"Refusal": {Type: "object", Required: []string{"error"}, Properties: map[string]*schema{"error": use(a.Error)}},
	}
	for _, named := range a.named() {
		d.Components.Schemas[named.Name] = define(named)
	}
	for _, c := range a.Calls {
		d.addCall(c)
	}
	for _, kind := range a.Events {
		d.addEvents(a.Event, kind)
	}
	d.Operations["screening"] = operation{
		Action: "send", Summary: "Ask a service to screen the payee of a wire.",
		route: d.add("screening", channel{Address: new(bus.ScreeningSubject), Messages: map[string]message{"request": {Payload: use(a.Screening)}}}),
		Reply: new(d.add("screening-reply", channel{Messages: map[string]message{"reply": {Payload: use(a.Screened)}}})),
	}
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", " ")
	err := encoder.Encode(d)
	return out.Bytes(), err
}

func (d *document) add(id string, c channel) route {
	d.Channels[id] = c
	return route{schema{Ref: "#/channels/" + id}}
}

func (d *document) addCall(c call) {
	headers := &schema{Type: "object", Properties: map[string]*schema{"traceparent": {Type: "string", Description: "A W3C trace context."}}}
	if c.ForOperators() {
		headers.Required, headers.Properties["Authorization"] = []string{"Authorization"}, &schema{Type: "string", Pattern: "^Bearer "}
	}
	id := strings.ReplaceAll(c.Name, ".", "-")
	d.Operations[id] = operation{
		Action: "receive", Summary: c.Summary,
		route: d.add(id, channel{Address: new(bus.Prefix + c.Name), Messages: map[string]message{"request": {headers, use(c.In)}}}),
		Reply: new(d.add(id+"-reply", channel{Messages: map[string]message{
			"reply": {Payload: use(c.Out)}, "refusal": {Payload: &schema{Ref: "#/components/schemas/Refusal"}},
		}})),
	}
}

func (d *document) addEvents(envelope *shape, kind eventKind) {
	types := &schema{Type: "string"}
	for _, status := range kind.Statuses {
		types.Enum = append(types.Enum, kind.Noun+"."+status)
	}
	payload := &schema{AllOf: []*schema{use(envelope), {Type: "object", Properties: map[string]*schema{"type": types, "data": use(kind.Item)}}}}
	headers := &schema{Type: "object", Properties: map[string]*schema{"traceparent": {Type: "string", Description: "As the event's field."}}}
	id := "event-" + kind.Noun
	d.Operations[id] = operation{
		Action: "send", Summary: "Say that one of the " + kind.Noun + " changed, in the stream " + bus.EventStream + ".",
		route: d.add(id, channel{
			Address:    new(bus.EventPrefix + kind.Noun + ".{status}"),
			Parameters: map[string]parameter{"status": {kind.Statuses}}, Messages: map[string]message{"event": {headers, payload}},
		}),
	}
}
