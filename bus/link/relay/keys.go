package relay

import (
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/protocol/keys"
)

// KeyState returns the part of a link's state that tells of the keys that a loader has read.
func KeyState(loader *keys.Loader) link.State {
	state := link.State{Warnings: loader.Warnings}
	for _, expiry := range loader.Expiries {
		state.Certificates = append(state.Certificates, link.Certificate(expiry))
	}
	return state
}
