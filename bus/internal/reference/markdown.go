package main

import (
	"fmt"
	"strings"
	"text/template"

	"github.com/bankgate/bankgate/bus"
)

// markdown is what the pages' templates can call.
var markdown = template.FuncMap{
	"type": typeText, "fields": fieldTable, "prose": codeNames,
	"anchor": func(heading string) string { return strings.ToLower(strings.ReplaceAll(heading, ".", "")) },
	"words":  codeList[string], "roles": codeList[bus.Role],
}

func codeList[Word ~string](words []Word) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = "`" + string(word) + "`"
	}
	return strings.Join(quoted, ", ")
}

// typeText names a type, with a link to where it is described.
func typeText(s *shape) string {
	switch {
	case s.Key != nil:
		return typeText(s.Element) + " by " + typeText(s.Key)
	case s.Element != nil:
		return "list of " + typeText(s.Element)
	case s.Encoding != "":
		return "Base64"
	case s.Name == "":
		return s.Type
	case s.Type == "string" && s.Values == nil:
		return fmt.Sprintf("[%s](#values)", s.Name)
	}
	return fmt.Sprintf("[%s](#%s)", s.Name, strings.ToLower(s.Name))
}

func fieldTable(s *shape) string {
	if len(s.Fields) == 0 {
		return "It has no fields."
	}
	presence := "Always there"
	if s.isRequest {
		presence = "Required"
	}
	rows := []string{"| Field | Type | " + presence + " | Meaning |", "|---|---|---|---|"}
	for _, f := range s.Fields {
		kind, required := typeText(f.Shape), ""
		if f.MaxBytes > 0 {
			kind += fmt.Sprintf(" (%d)", f.MaxBytes)
		}
		if f.Required {
			required = "yes"
		}
		rows = append(rows, fmt.Sprintf("| `%s` | %s | %s | %s |", f.Name, kind, required, strings.ReplaceAll(f.Meaning, "|", `\|`)))
	}
	return strings.Join(rows, "\n")
}
