package main

// schema is the part of JSON Schema, draft 7, that the API needs.
type schema struct {
	Ref                  string             `json:"$ref,omitzero"`
	AllOf                []*schema          `json:"allOf,omitzero"`
	AnyOf                []*schema          `json:"anyOf,omitzero"`
	Description          string             `json:"description,omitzero"`
	Type                 string             `json:"type,omitzero"`
	Format               string             `json:"format,omitzero"`
	Pattern              string             `json:"pattern,omitzero"`
	ContentEncoding      string             `json:"contentEncoding,omitzero"`
	MaxLength            int                `json:"maxLength,omitzero"`
	Enum                 []string           `json:"enum,omitzero"`
	Items                *schema            `json:"items,omitzero"`
	Required             []string           `json:"required,omitzero"`
	Properties           map[string]*schema `json:"properties,omitzero"`
	PropertyNames        *schema            `json:"propertyNames,omitzero"`
	AdditionalProperties any                `json:"additionalProperties,omitzero"` // False, or a schema.
}

// use returns the schema for a use of a shape: a reference, if it has a name.
func use(s *shape) *schema {
	if s.Name != "" {
		return &schema{Ref: "#/components/schemas/" + s.Name}
	}
	return define(s)
}

func define(s *shape) *schema {
	out := &schema{Description: s.Meaning, Type: s.Type, Format: s.Format, Pattern: s.Pattern, ContentEncoding: s.Encoding}
	for _, value := range s.Values {
		out.Enum = append(out.Enum, value.Value)
	}
	switch {
	case s.Key != nil:
		out.PropertyNames, out.AdditionalProperties = use(s.Key), use(s.Element)
	case s.Element != nil:
		out.Items = use(s.Element)
	case s.isRequest:
		out.AdditionalProperties = new(false)
	}
	if s.Fields != nil {
		out.Properties = map[string]*schema{}
	}
	for _, f := range s.Fields {
		out.Properties[f.Name] = property(f)
		if f.Or != "" {
			out.AnyOf = []*schema{{Required: []string{f.Name}}, {Required: []string{f.Or}}}
		}
		if f.Required {
			out.Required = append(out.Required, f.Name)
		}
	}
	return out
}

func property(f field) *schema {
	out := use(f.Shape)
	switch {
	case out.Ref != "":
		out = &schema{AllOf: []*schema{out}} // Draft 7 ignores whatever stands beside a $ref.
	case out.Items != nil:
		out.Items.MaxLength = f.MaxBytes
	default:
		out.MaxLength = f.MaxBytes
	}
	out.Description = f.Meaning
	return out
}
