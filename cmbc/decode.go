package cmbc

import (
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/protocol"
)

// Decode takes apart a captured frame of either direction. Where a signature
// or a ciphertext fails, the report names the setting that would fit.
func Decode(config conf.CMBC, captured []byte) (protocol.Report, error) {
	codec, _, err := loadCodec(config)
	if err != nil {
		return protocol.Report{}, err
	}
	return codec.Explain(captured)
}
