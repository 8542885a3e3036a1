// Package protocol holds the bank-neutral vocabulary of a wire: money, typed
// text, time, and the difference between a request that never left and one
// that may have. Its sub-packages hold the encodings, cryptography and
// transports that the banks share.
package protocol
