package cmbc

import (
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/protocol"
	"github.com/bankgate/bankgate/protocol/keys"
)

// Decode takes apart a captured frame of either direction. Where a signature
// or a ciphertext fails, the report names the setting that would fit.
func Decode(config conf.CMBC, captured []byte) (protocol.Report, error) {
	var loader keys.Loader
	codec := loadCodec(&loader, config)
	if err := loader.Err(); err != nil {
		return protocol.Report{}, err
	}
	return codec.Explain(captured)
}
