package conf

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"strings"
)

// problems collects what is wrong with a config, so that all of it is reported at once.
type problems struct {
	list []error
	// file and lines say where each key was written, if the config came from a file.
	file  string
	lines map[string]int
}

// locatedError is a problem that knows its place in the file. Line 0 is no place.
type locatedError struct {
	file, key string
	line      int
	message   string
}

func (e *locatedError) Error() string {
	switch {
	case e.line > 0:
		return fmt.Sprintf("%s:%d: %s: %s", e.file, e.line, e.key, e.message)
	case e.file != "":
		return fmt.Sprintf("%s: %s: %s", e.file, e.key, e.message)
	}
	return e.key + ": " + e.message
}

// add records a problem with a key, given in full: "cmb.servers". A key that
// the file leaves out is blamed on the line of its section.
func (p *problems) add(key, format string, args ...any) {
	written := key
	for p.lines[written] == 0 && strings.ContainsAny(written, ".[") {
		written = written[:strings.LastIndexAny(written, ".[")]
	}
	p.addAt(p.lines[written], key, format, args...)
}

func (p *problems) addAt(line int, key, format string, args ...any) {
	p.list = append(p.list, &locatedError{file: p.file, key: key, line: line, message: fmt.Sprintf(format, args...)})
}

// err returns every problem, one a line, in the order of the file.
func (p *problems) err() error {
	line := func(err error) int {
		problem, _ := errors.AsType[*locatedError](err)
		return problem.line
	}
	slices.SortStableFunc(p.list, func(a, b error) int { return cmp.Compare(line(a), line(b)) })
	return errors.Join(p.list...)
}

func (p *problems) mustBeSet(key, value string) {
	if value == "" {
		p.add(key, "must be set")
	}
}

func (p *problems) mustBeOneOf(key, value string, allowed ...string) {
	if !slices.Contains(allowed, value) {
		p.add(key, "%.30q is not one of %s", value, strings.Join(allowed, ", "))
	}
}

func (p *problems) aboveZero(key string, value int64) {
	if value <= 0 {
		p.add(key, "must be above zero")
	}
}

func (p *problems) notBelowZero(key string, value int64) {
	if value < 0 {
		p.add(key, "must not be negative")
	}
}

// listenAddress reports whether address is a host and a port.
func (p *problems) listenAddress(key, address string) bool {
	_, port, err := net.SplitHostPort(address)
	if number, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil || number == 0 {
		p.add(key, `%.60q is not a host and port such as "127.0.0.1:8080"`, address)
		return false
	}
	return true
}

func isLoopback(address string) bool {
	host, _, _ := net.SplitHostPort(address)
	ip, err := netip.ParseAddr(host)
	return host == "localhost" || err == nil && ip.IsLoopback()
}
