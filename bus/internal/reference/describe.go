package main

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/protocol"
)

// defaultMaxBytes is core's bound on a request's text that has no max tag.
const defaultMaxBytes = 140

// api is everything that the documents say.
type api struct {
	Calls  []call
	Events []eventKind
	// Objects are the structs that are not requests, and Words the types with a closed set of values.
	Objects, Words                    []*shape
	Error, Event, Screening, Screened *shape
	Codes                             []bus.CodeInfo
	Reasons                           []bus.Reason
	// OfWithdrawals are the reasons that have another prompt for a withdrawal.
	OfWithdrawals []bus.Reason

	source source
	shapes map[reflect.Type]*shape
	err    error
}

type call struct {
	bus.CallInfo
	In, Out *shape
}

// eventKind is the events about one kind of item.
type eventKind struct {
	Noun     string
	Item     *shape
	Statuses []string
}

// shape is a JSON type.
type shape struct {
	// Name is set for a type that is described once and referred to.
	Name, Meaning string
	// Type and the next three are JSON Schema's.
	Type, Format, Pattern, Encoding string
	Fields                          []field
	Values                          []constant
	// Element is set for a list or a map, and Key for a map.
	Key, Element *shape
	isRequest    bool
}

type field struct {
	Name, Meaning string
	Shape         *shape
	Required      bool
	// Or names the field that must be given if this one is not.
	Or string
	// MaxBytes bounds a text in a request, or each text of a list.
	MaxBytes int
}

func describe(s source) (*api, error) {
	a := &api{source: s, Codes: bus.Codes(), shapes: map[reflect.Type]*shape{
		reflect.TypeFor[bus.Amount]():  {Name: "Amount", Type: "string", Pattern: `^-?[0-9]{1,13}\.[0-9]{2}$`, Meaning: "A decimal with two places."},
		reflect.TypeFor[bus.Date]():    {Name: "Date", Type: "string", Format: "date", Meaning: s.comments["Date"]},
		reflect.TypeFor[time.Time]():   {Name: "Time", Type: "string", Format: "date-time", Meaning: "A time in RFC 3339."},
		reflect.TypeFor[bus.UID]():     {Name: "UID", Type: "string", Meaning: "Names a client of the broker, in at most 64 bytes."},
		reflect.TypeFor[bus.ID]():      {Name: "ID", Type: "string", Meaning: s.comments["ID"]},
		reflect.TypeFor[[]byte]():      {Type: "string", Encoding: "base64"},
		reflect.TypeFor[bus.RawJSON](): {Type: "object"},
	}}
	for _, currency := range protocol.Currencies() {
		s.constants["Currency"] = append(s.constants["Currency"], constant{Value: string(currency)})
	}
	for _, reason := range s.constants["Reason"] {
		word := bus.Reason(reason.Value)
		a.Reasons = append(a.Reasons, word)
		if word.PromptFor(bus.Withdrawal) != word.Prompt() {
			a.OfWithdrawals = append(a.OfWithdrawals, word)
		}
	}
	for _, info := range bus.Calls() {
		a.Calls = append(a.Calls, call{info, a.shapeOf(info.Request, true), a.shapeOf(info.Reply, false)})
	}
	a.Error, a.Event = replyShape[bus.Error](a), replyShape[bus.Event](a)
	a.Screening, a.Screened = replyShape[bus.Screening](a), replyShape[bus.ScreeningResult](a)
	a.Events = []eventKind{
		events[bus.Transfer](a, "withdrawals", bus.StatusPending, bus.StatusProcessing, bus.StatusDone, bus.StatusRejected, bus.StatusCancelled, bus.StatusReversed),
		events[bus.Transfer](a, "deposits", bus.StatusPending, bus.StatusProcessing, bus.StatusDeducted, bus.StatusFinished, bus.StatusFailed, bus.StatusRefunded),
		events[bus.Adjustment](a, "adjustments", "posted"),
		events[bus.Card](a, "cards", bus.CardStatus("").Values()...),
		events[bus.Mandate](a, "mandates", bus.MandateStatus("").Values()...),
		events[bus.Alert](a, "alerts", bus.AlertStatus("").Values()...),
		events[bus.Proposal](a, "proposals", bus.ProposalStatus("").Values()...),
		events[bus.Reconciliation](a, "reconciliations", bus.RunStatus("").Values()...),
		events[bus.Submission](a, "submissions", bus.SubmissionStatus("").Values()...),
		events[bus.BankFile](a, "bank_files", bus.RunStatus("").Values()...),
		events[bus.Break](a, "breaks", bus.BreakStatus("").Values()...),
	}
	for _, named := range a.named() {
		if named.Values != nil {
			a.Words = append(a.Words, named)
		} else if named.Type == "object" && !named.isRequest {
			a.Objects = append(a.Objects, named)
		}
	}
	return a, a.err
}

// named lists the shapes that have names, in their order.
func (a *api) named() []*shape {
	all := slices.SortedFunc(maps.Values(a.shapes), func(x, y *shape) int { return cmp.Compare(x.Name, y.Name) })
	return slices.DeleteFunc(all, func(s *shape) bool { return s.Name == "" })
}

func replyShape[T any](a *api) *shape { return a.shapeOf(reflect.TypeFor[T](), false) }

func events[Item any, Status ~string](a *api, noun string, statuses ...Status) eventKind {
	kind := eventKind{Noun: noun, Item: replyShape[Item](a)}
	for _, status := range statuses {
		kind.Statuses = append(kind.Statuses, string(status))
	}
	return kind
}

func (a *api) shapeOf(t reflect.Type, isRequest bool) *shape {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	if known := a.shapes[t]; known != nil {
		return known
	}
	s := new(shape)
	a.shapes[t] = s
	switch t.Kind() {
	case reflect.Bool:
		s.Type = "boolean"
	case reflect.Int:
		s.Type = "integer"
	case reflect.String:
		if s.Type, s.Values = "string", a.valuesOf(t); s.Values != nil {
			s.Name, s.Meaning = t.Name(), a.source.comments[t.Name()]
		}
	case reflect.Slice:
		s.Type, s.Element = "array", a.shapeOf(t.Elem(), false)
	case reflect.Map:
		s.Type, s.Key, s.Element = "object", a.shapeOf(t.Key(), false), a.shapeOf(t.Elem(), false)
	case reflect.Struct:
		s.Type, s.Name, s.Meaning, s.isRequest = "object", t.Name(), a.source.comments[t.Name()], isRequest
		s.Fields = a.fieldsOf(t, isRequest)
	default:
		a.err = errors.Join(a.err, fmt.Errorf("the type %s has no JSON form here", t))
	}
	return s
}

// valuesOf returns a word type's values, and holds its constants and its Values method to each other.
func (a *api) valuesOf(t reflect.Type) []constant {
	declared := a.source.constants[t.Name()]
	method := reflect.Zero(t).MethodByName("Values")
	if !method.IsValid() {
		return declared
	}
	var listed, written []string
	for _, value := range method.Call(nil)[0].Seq2() {
		listed = append(listed, value.String())
	}
	for _, c := range declared {
		written = append(written, c.Value)
	}
	if !slices.Equal(slices.Sorted(slices.Values(listed)), slices.Sorted(slices.Values(written))) {
		a.err = errors.Join(a.err, fmt.Errorf("%s.Values lists %v, but the constants are %v", t.Name(), listed, written))
	}
	return declared
}

func (a *api) fieldsOf(t reflect.Type, isRequest bool) (fields []field) {
	for sf := range t.Fields() {
		if sf.Anonymous {
			fields = append(fields, a.fieldsOf(sf.Type, isRequest)...)
			continue
		}
		name, options, _ := strings.Cut(sf.Tag.Get("json"), ",")
		if name == "-" {
			continue
		}
		f := field{Name: name, Meaning: a.source.comments[t.Name()+"."+sf.Name], Shape: a.shapeOf(sf.Type, false), Required: options == ""}
		f.Or = sf.Tag.Get("or")
		if f.Meaning == "" {
			a.err = errors.Join(a.err, fmt.Errorf("%s.%s needs a doc comment", t.Name(), sf.Name))
		}
		if isRequest && (sf.Type == reflect.TypeFor[string]() || sf.Type == reflect.TypeFor[[]string]()) {
			most, _ := strconv.Atoi(sf.Tag.Get("max")) // No tag gives zero.
			f.MaxBytes = cmp.Or(most, defaultMaxBytes)
		}
		fields = append(fields, f)
	}
	return fields
}
