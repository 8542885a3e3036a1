// Package link is the contract between core and a bank's connector, and its
// carriage over NATS on bankgate.link.v1.<channel>.>, which services cannot reach.
//
// A connector builds and parses its bank's messages and keeps no records.
// Every decision about money is core's.
package link
