// Package bus is bankgate's public NATS API: its subjects, messages, errors
// and events, and a typed client for them. It pulls in neither the NATS server
// nor a database driver.
package bus

//go:generate go run ./internal/reference ../docs
