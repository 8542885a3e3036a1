package store

// maxCached bounds the records that the writer keeps. Past it, it starts again from none.
const maxCached = 65_536

// maxVersions is about the most transfers that are at their banks at once.
const maxVersions = 8192

// cache spares the writer from reading and decoding what it has just
// read or written. It is good for as long as the last commit to the store was the
// writer's own. It holds values, and callers get copies. A snapshot has a cache of its own, which ends with it.
type cache struct {
	head    Head
	records map[cacheKey]any
	// unsaved names the settings to be written once, at the end of the transaction.
	unsaved map[string]bool
	// versions are of the transfers that the writer may soon replace.
	versions map[rowKey]*version
}

type cacheKey struct {
	table string
	key   string
}

func (c *cache) keepIfAt(head Head) {
	if c.records == nil || c.head != head || len(c.records) > maxCached {
		c.drop()
		c.head = head
	}
}

func (c *cache) drop() {
	*c = cache{records: map[cacheKey]any{}, unsaved: map[string]bool{}, versions: map[rowKey]*version{}}
}

// cached returns what load returns, from the cache if it is there.
func cached[T any](r *Reader, key cacheKey, load func() T) T {
	if value, ok := r.cache.records[key].(T); ok {
		return value
	}
	value := load()
	if r.cache.records == nil {
		r.cache.drop()
	}
	r.cache.records[key] = value
	return value
}

func (tx *Tx) forget(key cacheKey) { delete(tx.cache.records, key) }
