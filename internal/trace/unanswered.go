package trace

import "sync"

// maxUnanswered bounds what a bank that never answers can leave behind.
const maxUnanswered = 8192

// Unanswered keeps the traceparents of one connection's requests by serial number, for a reply that comes after its call has ended.
type Unanswered struct {
	mu       sync.Mutex
	bySerial map[uint64]string
}

// Put remembers a request, if it is traced.
func (u *Unanswered) Put(serial uint64, traceparent string) {
	if traceparent == "" {
		return
	}
	u.mu.Lock()
	defer u.mu.Unlock()
	if u.bySerial == nil || len(u.bySerial) >= maxUnanswered {
		u.bySerial = map[uint64]string{}
	}
	u.bySerial[serial] = traceparent
}

// Take forgets a request, and returns its traceparent or "".
func (u *Unanswered) Take(serial uint64) string {
	u.mu.Lock()
	defer u.mu.Unlock()
	traceparent := u.bySerial[serial]
	delete(u.bySerial, serial)
	return traceparent
}
