package looks

import (
	"context"
	"fmt"
	"slices"
	"strings"
)

// maxNamed bounds the further items that one entry names.
const maxNamed = 20

// Page gathers the looks behind one page of the console, so that they make one entry. It is for one goroutine.
type Page struct {
	// items are the looks at single things. A page asks for its subject first.
	items []Look
	// listed is set by a look at a list, or at a client's name for one of its rows.
	listed bool
}

type pageKey struct{}

// Gather returns a context whose looks are left with the page. Whoever shows the page must write them down first.
func (p *Page) Gather(ctx context.Context) context.Context {
	return context.WithValue(ctx, pageKey{}, p)
}

func (p *Page) add(look Look) {
	switch {
	case look.Action == List || look.Action == Name:
		p.listed = true
	case !slices.Contains(p.items, look):
		p.items = append(p.items, look)
	}
}

// Empty reports whether the page has no client's data.
func (p *Page) Empty() bool { return len(p.items) == 0 && !p.listed }

// Subject returns the one look that stands for the page, unless the page is only a list.
func (p *Page) Subject() (Look, bool) {
	if len(p.items) == 0 {
		return Look{}, false
	}
	subject, rest := p.items[0], p.items[1:]
	var named []string
	for _, look := range rest[:min(len(rest), maxNamed)] {
		named = append(named, string(look.Item))
	}
	if len(rest) > maxNamed {
		named = append(named, fmt.Sprintf("and %d more", len(rest)-maxNamed))
	}
	if len(named) > 0 {
		subject.Detail += "; also " + strings.Join(named, ", ")
	}
	return subject, true
}
