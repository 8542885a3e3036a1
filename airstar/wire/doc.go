// Package wire is Airstar's messages, result codes and envelope, for both ends
// of the link. The encrypted messageBody, the transfer statuses and five of the
// codes are the bank's; paths, fields and signatures are bankgate's own design.
//
// It is for the connector, its fake and `bankgate decode`. Services need only package bus.
package wire
