package store

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
)

// An order's reference is a stem and, from the transfer's second order on, a
// number. The stem is W or D and the request's digest, cut short where a channel's references are.

const (
	// MaxOrders bounds a transfer's orders, so that the number of each has two digits at most.
	MaxOrders    = 100
	numberDigits = 2
	wholeRef     = 1 + digestLength + numberDigits
)

var (
	ownStem     = regexp.MustCompile(`^[WD][A-Z2-7]*`)
	orderNumber = regexp.MustCompile(`^([1-9][0-9]?)?$`)
)

// stemLength returns that of a channel whose references have at most maxRef characters, or any number if that is zero.
func stemLength(maxRef int) int { return min(cmp.Or(maxRef, wholeRef), wholeRef) - numberDigits }

// FirstRef returns the whole stem, which is the reference of a payment by hand.
func (t *Transfer) FirstRef() link.Ref {
	if t.Direction == bus.Withdrawal {
		return "W" + link.Ref(t.Digest)
	}
	return "D" + link.Ref(t.Digest)
}

func (t *Transfer) stem(maxRef int) link.Ref {
	whole := t.FirstRef()
	return whole[:min(len(whole), stemLength(maxRef))]
}

// Bears reports whether a reference could be that of one of the transfer's orders, on any channel.
func (t *Transfer) Bears(ref link.Ref) bool {
	for maxRef := link.MinRef; maxRef <= wholeRef; maxRef++ {
		if t.numbers(ref, maxRef) {
			return true
		}
	}
	return false
}

func (t *Transfer) numbers(ref link.Ref, maxRef int) bool {
	number, found := strings.CutPrefix(string(ref), string(t.stem(maxRef)))
	return found && orderNumber.MatchString(number)
}

// BearsWithin reports whether a reference is that of one of the transfer's orders, or could be where references are at most so long.
// The whole stem, cut to that length, is not: a payment by hand has that.
func (t *Transfer) BearsWithin(ref link.Ref, maxRef int) bool {
	return t.hasOrder(ref) || t.numbers(ref, maxRef) && ref != t.FirstRef()[:maxRef]
}

func (t *Transfer) hasOrder(ref link.Ref) bool {
	return slices.ContainsFunc(append(slices.Clip(t.Past), t.Order), func(o Order) bool { return (o.Channel != "" || o.Filed()) && o.Ref == ref })
}

// NextRef returns the reference for a transfer's next order, on a channel with a longest reference.
// Each order has its own, since a bank remembers the refusal of the one before.
func (r *Reader) NextRef(t *Transfer, maxRef int) link.Ref {
	holders, stem := []*Transfer{t}, t.stem(maxRef)
	if stem != t.FirstRef() {
		// Two stems that are cut short can be the same.
		holders = append(holders, slices.DeleteFunc(r.transfersLike(stem), func(other *Transfer) bool { return other.ID == t.ID })...)
	}
	ref := stem
	for n := 1; slices.ContainsFunc(holders, func(holder *Transfer) bool { return holder.hasOrder(ref) }); n++ {
		ref = stem + link.Ref(strconv.Itoa(n))
	}
	return ref
}

// IsOwnRef reports whether a reference begins with a whole stem.
func IsOwnRef(ref link.Ref) bool { return IsOwnRefWithin(ref, 0) }

// IsOwnRefWithin reports whether a reference begins as ours do on a channel with a longest reference.
func IsOwnRefWithin(ref link.Ref, maxRef int) bool {
	return len(ownStem.FindString(string(ref))) >= stemLength(maxRef)
}

// TransferByOwnRef returns the transfer whose whole stem a reference begins with, or nil.
func (r *Reader) TransferByOwnRef(ref link.Ref) *Transfer {
	if !IsOwnRef(ref) {
		return nil
	}
	return r.Transfer(r.ResultOf(Digest(ref[1 : 1+digestLength])))
}

// TransferByOrderRef returns the transfer that one of our references was made for, on any channel, or nil.
func (r *Reader) TransferByOrderRef(ref link.Ref) *Transfer {
	if t := r.TransferByOwnRef(ref); t != nil || !IsOwnRefWithin(ref, link.MinRef) {
		return t
	}
	bearers := slices.DeleteFunc(r.transfersLike(ref[:stemLength(link.MinRef)]), func(t *Transfer) bool { return !t.Bears(ref) })
	if i := slices.IndexFunc(bearers, func(t *Transfer) bool { return t.hasOrder(ref) }); i >= 0 {
		return bearers[i]
	}
	if len(bearers) == 1 {
		return bearers[0] // A restore may have lost the order.
	}
	return nil
}

// TransferByRef returns the transfer that a bank books under a reference, ours or its own, or nil.
func (r *Reader) TransferByRef(channel bus.Channel, ref link.Ref) *Transfer {
	if t := r.TransferByOrderRef(ref); t != nil {
		return t
	}
	return r.Transfer(r.ResultOf(BankDigest(channel, ref)))
}

// transfersLike returns the transfers whose digests begin as that of a stem does.
func (r *Reader) transfersLike(stem link.Ref) (found []*Transfer) {
	for _, id := range r.resultsLike(Digest(stem[1:])) {
		if t := r.Transfer(id); t != nil {
			found = append(found, t)
		}
	}
	return found
}

// MandateRef returns the reference of the mandate that a request makes, on a channel with a longest reference.
func MandateRef(digest Digest, maxRef int) link.Ref {
	ref := "M" + link.Ref(digest)
	return ref[:min(len(ref), cmp.Or(maxRef, wholeRef))]
}

// MandateByRef returns the mandate that we applied for under a reference, or nil.
func (r *Reader) MandateByRef(ref link.Ref) *Mandate {
	if len(ref) < link.MinRef {
		return nil
	}
	for _, id := range r.resultsLike(Digest(ref[1:])) {
		if m := r.Mandate(id); m != nil && m.Ref == ref {
			return m
		}
	}
	return nil
}

// resultsLike returns the ids of what was made by the requests whose digests begin alike.
func (r *Reader) resultsLike(start Digest) (ids []bus.ID) {
	for _, s := range r.requestsLike(start) {
		ids = append(ids, bus.ID(s.part(resultPart)))
	}
	return ids
}
