// Package wire is the codec of the HSBC link: its paths, messages, codes, PGP
// envelope and mandate report. The headers, the envelope, the three set-up
// calls and the codes are known; what is marked as ours was designed to match.
//
// It is for the connector, its fake and `bankgate decode`. Services need only package bus.
package wire
