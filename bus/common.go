package bus

// ID names a stored item. It is opaque.
type ID string

// Change is the part that every request which changes state has.
type Change struct {
	// RequestID is the caller's name for this request, unique within its
	// subject. The same id and content always gives the first result in its
	// present state, so a request that got no answer is simply sent again.
	RequestID string `json:"request_id" max:"128"`
}

// IdempotencyKey returns the request's id.
func (c Change) IdempotencyKey() string { return c.RequestID }

// Wait is the part of a request that can hold its reply.
type Wait struct {
	// WaitMS holds the reply until the item is final or needs a person, for at
	// most this many milliseconds. More than 60,000 counts as 60,000.
	WaitMS int `json:"wait_ms,omitzero"`
}

// WaitMillis returns how long the reply may be held.
func (w Wait) WaitMillis() int { return w.WaitMS }

// Page is the part of a request that asks for a page of a list.
type Page struct {
	// Limit is the most items to return: 100 by default, and never more than 500.
	Limit int `json:"limit,omitzero"`
	// Cursor is the next_cursor of the page before.
	Cursor ID `json:"cursor,omitzero"`
}

// More is the part of a reply that leads to the next page.
type More struct {
	// NextCursor is absent on the last page.
	NextCursor ID `json:"next_cursor,omitzero"`
}

// Empty is a request with no fields.
type Empty struct{}

// Get asks for one item, by its id or by the request that made it.
type Get struct {
	// ID names the item. Give this or request_id.
	ID ID `json:"id,omitzero" or:"request_id"`
	// MadeBy is the request_id of the call that made the item.
	MadeBy string `json:"request_id,omitzero" max:"128"`
	// UID, if given, must be the item's client. Another's item is not found.
	UID UID `json:"uid,omitzero"`
	Wait
}

// Act asks for something to be done to one item.
type Act struct {
	Change
	// ID names the item.
	ID ID `json:"id"`
	// UID, if given, must be the item's client. Another's item is not found.
	UID UID `json:"uid,omitzero"`
	// Note goes into the item's history. A client is never told it.
	Note string `json:"note,omitzero" max:"500"`
}

// Justified asks for something to be done to one item, and must say why.
type Justified struct {
	Change
	// ID names the item.
	ID ID `json:"id"`
	// UID, if given, must be the item's client. Another's item is not found.
	UID UID `json:"uid,omitzero"`
	// Reason goes into the item's history. A client is never told it.
	Reason string `json:"reason" max:"500"`
}

// Reject turns down a client's transfer or proof.
type Reject struct {
	Justified
	// Prompt is what the client is told, in place of the usual one.
	Prompt Prompt `json:"prompt,omitzero"`
}

// End asks for a client's card or mandate to be ended, at its bank too.
type End struct {
	Change
	// ID names the item.
	ID ID `json:"id"`
	// UID, if given, must be the item's client. Another's item is not found.
	UID UID `json:"uid,omitzero"`
	// Reason goes into the item's history. A client is never told it.
	Reason string `json:"reason,omitzero" max:"500"`
	Wait
}

// Owned asks for something to be done to one of a client's items.
type Owned struct {
	Change
	// UID, if given, must be the item's client. Another's item is not found.
	UID UID `json:"uid,omitzero"`
	// ID names the item.
	ID ID `json:"id"`
	Wait
}

// Amounts is an amount for each of some currencies.
type Amounts map[Currency]Amount
