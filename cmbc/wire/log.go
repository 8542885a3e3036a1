package wire

import (
	"path"
	"strings"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/protocol"
)

// harmless lists the elements that the wire log shows. One that the bank adds may hold anything, so it is hidden.
var harmless = map[string]bool{
	"Ver": true, "InstrCd": true, "TradSrc": true, "Sender": true, "Recver": true, "Date": true, "Time": true, "Ref": true, "RltdRef": true,
	"Code": true, "Rsn": true, "OrgRefNo": true, "BkRefNo": true, "Ccy": true, "TrfAmt": true, "ExpryTm": true, "ActTm": true,
	"Day": true, "Cursor": true, "Next": true, "Sts": true, "NtceId": true,
}

func (c *Codec) log(event string, document []byte) {
	if c.Log == nil {
		return
	}
	f, err := parseDocument(document)
	var fields []string
	for name, value := range f.in.Leaves() {
		switch {
		case strings.HasSuffix(name, "BkAcct/Id"):
			value = protocol.Mask(value)
		case !harmless[path.Base(name)] && !strings.HasSuffix(name, "ScAcct/Id") && !strings.HasSuffix(name, "Mkt/Id"):
			value = "****"
		}
		fields = append(fields, name+"="+value)
	}
	c.Log.Info(event, zap.String("element", f.in.Name()), zap.Strings("fields", fields), zap.Error(err))
}
