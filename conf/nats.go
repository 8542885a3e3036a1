package conf

// NATS configures the embedded server, or the way to an outside one.
type NATS struct {
	// Listen is the embedded server's loopback address.
	Listen string `toml:"listen"`
	// Replicas is how many servers keep the event stream.
	Replicas int `toml:"replicas"`
	// EventsMaxAge is how long the stream keeps an event. The store keeps it for ever.
	EventsMaxAge Duration `toml:"events_max_age"`
}
