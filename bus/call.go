package bus

import (
	"reflect"
	"slices"
	"strings"
)

// Prefix and a call's name make its subject.
const Prefix = "bankgate.v1."

// Call is one subject of the API, with the types of its request and its reply.
type Call[Request, Reply any] struct {
	name string
}

// Name returns the subject less its prefix, as in withdrawals.create.
func (c Call[Request, Reply]) Name() string { return c.name }

// Info describes the call.
func (c Call[Request, Reply]) Info() CallInfo {
	return catalogue[slices.IndexFunc(catalogue, func(info CallInfo) bool { return info.Name == c.name })]
}

// CallInfo describes a [Call], for tools and documents.
type CallInfo struct {
	// Name is the subject less [Prefix].
	Name    string
	Summary string
	// Roles are those of which an operator needs one. With none, any operator may make an ops call.
	Roles   []Role
	Request reflect.Type
	Reply   reflect.Type
}

// ForOperators reports whether the call needs an operator's token.
func (i CallInfo) ForOperators() bool { return strings.HasPrefix(i.Name, "ops.") }

var catalogue []CallInfo

// Calls describes every call.
func Calls() []CallInfo { return slices.Clone(catalogue) }

// simplified returns a call with a request type that has only some of its fields.
func simplified[Request, Whole, Reply any](call Call[Whole, Reply]) Call[Request, Reply] {
	return Call[Request, Reply](call)
}

func define[Request, Reply any](name, summary string, roles ...Role) Call[Request, Reply] {
	catalogue = append(catalogue, CallInfo{
		Name: name, Summary: summary, Roles: roles,
		Request: reflect.TypeFor[Request](), Reply: reflect.TypeFor[Reply](),
	})
	return Call[Request, Reply]{name: name}
}
