package console

import (
	"encoding/base64"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/protocol"
)

// kind says how a field is typed in, and what it becomes in a request.
type kind string

const (
	kindText   kind = ""
	kindAmount kind = "amount"
	kindDate   kind = "date"
	kindWhole  kind = "whole"
	kindYesNo  kind = "yes-no"
	// kindLines is a list, with an entry on each line.
	kindLines kind = "lines"
	kindFile  kind = "file"
	// kindTicks and kindProposals are each a [tick] for every item of a batch, which takes the transfer or its proposal.
	kindTicks     kind = "ticks"
	kindProposals kind = "proposals"
)

// field is one field of a form or a filter.
type field struct {
	// Name is that of the request's field. "amounts.HKD" is a member of an object.
	Name, Label, Hint string
	Kind              kind
	Options           []option
	Required          bool
	// Fixed is set by the page that offers the form, and is not typed.
	Fixed bool
	// always is the value of a field that nobody can set.
	always string
	// late is asked for on the confirmation page.
	late bool

	// Value, Present and Faulty are filled in for each showing. Present is the value that a blank keeps.
	Value, Present string
	Faulty         bool
}

type option struct{ Value, Label string }

// values are those that a page gives a form's fields.
type values map[string]string

func fixed(name, label string) field { return field{Name: name, Label: label, Fixed: true} }

func text(name, label string) field { return field{Name: name, Label: label} }

func typed(kind kind, name, label string) field { return field{Name: name, Label: label, Kind: kind} }

func choice[W ~string](name, label string, words []W) field {
	f := text(name, label)
	for _, word := range words {
		f.Options = append(f.Options, option{string(word), inWords(word)})
	}
	return f
}

func yesNo(name, label, yes, no string) field {
	return field{Name: name, Label: label, Kind: kindYesNo, Options: []option{{"true", yes}, {"false", no}}}
}

func (f field) needed() field { f.Required = true; return f }

func (f field) hint(hint string) field { f.Hint = hint; return f }

func (f field) is(value string) field { f.always = value; return f }

// Shown returns the value as an operator reads it.
func (f field) Shown() string {
	if i := slices.IndexFunc(f.Options, func(o option) bool { return o.Value == f.Value }); i >= 0 {
		return f.Options[i].Label
	}
	if amount, err := protocol.ParseAmount(f.Value); f.Kind == kindAmount && err == nil {
		return amount.Grouped()
	}
	return f.Value
}

// encode makes a request of what was typed, leaving out the blanks. Judging the values is the API's job.
func encode(fields []field, form url.Values, file []byte) ([]byte, error) {
	// The table of fields stands in here for the request's type, which the API then decodes into.
	request := map[string]any{}
	for _, f := range fields {
		given := protocol.Trim(form.Get(f.Name))
		if f.always != "" {
			given = f.always
		} else if f.Kind == kindFile {
			given = base64.StdEncoding.EncodeToString(file)
		}
		if given == "" {
			continue
		}
		value, err := f.parse(given)
		if err != nil {
			return nil, err
		}
		into, name := request, f.Name
		if object, member, nested := strings.Cut(f.Name, "."); nested {
			if into, _ = request[object].(map[string]any); into == nil {
				into = map[string]any{}
			}
			request[object], name = into, member
		}
		into[name] = value
	}
	body, err := json.Marshal(request)
	if err != nil {
		return nil, bus.ErrInvalidRequest.At("", "the form holds text that is not UTF-8")
	}
	return body, nil
}

func (f field) parse(given string) (any, error) {
	switch f.Kind {
	case kindWhole:
		whole, err := strconv.ParseInt(protocol.Clean(given), 10, 32)
		if err != nil {
			return nil, bus.ErrInvalidRequest.At(f.Name, "must be a whole number")
		}
		return whole, nil
	case kindYesNo:
		if given != "true" && given != "false" {
			return nil, bus.ErrInvalidRequest.At(f.Name, "must be true or false")
		}
		return given == "true", nil
	case kindTicks, kindProposals:
		return batchItems(f.Kind, given)
	case kindLines:
		lines := strings.FieldsFunc(given, func(r rune) bool { return r == '\r' || r == '\n' })
		return slices.DeleteFunc(lines, func(line string) bool { return protocol.Trim(line) == "" }), nil
	default:
		return given, nil
	}
}

// fill returns the fields that are shown, with the values given.
func fill(fields []field, value func(name string) string) (filled []field) {
	for _, f := range fields {
		if f.Value = value(f.Name); f.always == "" {
			filled = append(filled, f)
		}
	}
	return filled
}

// explain says a refusal in a sentence, naming the field at fault by its label, and marks that field.
func explain(refusal *bus.Error, fields []field) string {
	for i, f := range fields {
		if name, _, _ := strings.Cut(f.Name, "."); name == refusal.Field && !f.Fixed {
			fields[i].Faulty = true
			return sentence(f.Label + ": " + refusal.Message)
		}
	}
	if refusal.Code == bus.ErrInvalidRequest && refusal.Field != "" {
		return sentence(inWords(refusal.Field) + ": " + refusal.Message)
	}
	return sentence(refusal.Message)
}
