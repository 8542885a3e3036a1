package conf

import "fmt"

// problems collects what is wrong with a config, so that all of it is reported at once.
type problems struct {
	list []error
}

// add records a problem with a key, given in full: "cmb.servers".
func (p *problems) add(key, format string, args ...any) {
	p.list = append(p.list, fmt.Errorf("%s: %s", key, fmt.Sprintf(format, args...)))
}
