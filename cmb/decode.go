package cmb

import (
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/protocol"
	"github.com/bankgate/bankgate/protocol/keys"
)

// Decode takes apart a captured frame of either direction. Where a signature
// or a ciphertext fails, the report names the setting that would fit.
func Decode(config conf.CMB, captured []byte) (protocol.Report, error) {
	codec := newCodec(config)
	// The keys are loaded with SM2 off too: that the frame needs it on is one thing to find out.
	var loader keys.Loader
	loadKeys(&loader, config, codec)
	keysErr := loader.Err()
	if keysErr != nil {
		codec.Key = nil
	}
	report, err := codec.Explain(captured)
	if err == nil && keysErr != nil && config.SM2 {
		report.Problems = append(report.Problems, keysErr.Error())
	}
	return report, err
}
