// Package wire is the codec of the Hang Seng link: its paths, messages, codes
// and signatures. That the bank takes signed JSON by HTTPS POST, and says S, F
// or P of a debit, is known; the paths, the fields and what is signed are ours.
//
// It is for the connector, its fake and `bankgate decode`. Services need only package bus.
package wire
