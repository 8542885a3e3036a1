package store

import (
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/bankgate/bankgate/bus"
)

const (
	defaultPage = 100
	maxPage     = 500
)

// filter builds the conditions of a list.
type filter struct {
	where []string
	args  []any
}

func (f *filter) and(condition string, args ...any) {
	f.where, f.args = append(f.where, condition), append(f.args, args...)
}

// equal narrows the list to a column's value, if one is given.
func equal[S ~string](f *filter, column string, value S) {
	if value != "" {
		f.and(column+" = ?", value)
	}
}

type order bool

const (
	oldestFirst order = true
	newestFirst order = false
)

// paged completes a filter with the page's bounds, and returns how many items the page holds.
func (f *filter) paged(page bus.Page, by order) (clause string, size int) {
	size = min(page.Limit, maxPage)
	if size <= 0 {
		size = defaultPage
	}
	after, direction := rowOf(page.Cursor), ""
	if by == oldestFirst {
		f.and("id > ?", after)
	} else {
		if after == 0 {
			after = math.MaxInt64
		}
		f.and("id < ?", after)
		direction = " DESC"
	}
	f.args = append(f.args, size+1)
	return strings.Join(f.where, " AND ") + " ORDER BY id" + direction + " LIMIT ?", size
}

// skim reads a page of rows, from a query for one more than that. It reports a damaged one and leaves it out.
func (r *Reader) skim(t *schema, size int, each func(sealed), where string, args ...any) (more bus.More) {
	var count, last int64
	r.query(func(stored row) {
		if count++; count > int64(size) {
			more.NextCursor = makeID(idKinds[t.code][0], last)
			return
		}
		last = stored.int(0)
		if s, wrong := r.check(t, stored); wrong == "" {
			each(s)
		} else {
			_ = r.report(t.keyOf(stored), wrong) // The rest of the list is still of use.
		}
	}, t.selecting+where, args...)
	return more
}

// pageOfItems lists, newest first, a table whose rows never change.
func pageOfItems[T any](r *Reader, t *schema, f filter, page bus.Page) (items []T, more bus.More) {
	clause, size := f.paged(page, newestFirst)
	more = r.skim(t, size, func(s sealed) {
		var item T
		r.decode(s.part(itemPart), &item)
		items = append(items, item)
	}, clause, f.args...)
	return items, more
}

// All yields every item of a paged list, holding one page at a time.
func All[T any](list func(bus.Page) ([]T, bus.More)) iter.Seq[T] {
	return func(yield func(T) bool) {
		for page := (bus.Page{Limit: maxPage}); ; {
			items, more := list(page)
			for _, item := range items {
				if !yield(item) {
					return
				}
			}
			if page.Cursor = more.NextCursor; page.Cursor == "" {
				return
			}
		}
	}
}

func first[T any](list []*T) *T {
	if len(list) == 0 {
		return nil
	}
	return list[0]
}

// inLists cuts values into the arguments of "IN" lists. Those have few lengths, so that few statements are prepared.
func inLists(values []int64) (lists [][]any) {
	const short, long = 4, 100
	for chunk := range slices.Chunk(values, long) {
		list := make([]any, long)
		if len(chunk) <= short {
			list = list[:short]
		}
		for i := range list {
			list[i] = chunk[min(i, len(chunk)-1)]
		}
		lists = append(lists, list)
	}
	return lists
}
