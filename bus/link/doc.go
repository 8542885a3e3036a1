// Package link is the contract between core and a bank's connector, and its
// carriage over NATS on bankgate.link.v1.<channel>.>, which services cannot reach.
//
// It is for core and for those who write a connector. Services need only package bus.
//
// A connector builds and parses its bank's messages and keeps no records.
// Every decision about money is core's.
package link
