// Package wire is CMBC's frames, XML messages and result codes, for both ends
// of the link. XML in GB18030 under SM2, OrgRefNo and the codes 0, -5 and -6
// are known to be the bank's. The rest is bankgate's own design, with names
// modelled on the mainland standard JR/T 0046. All of it is in layout.go.
//
// It is for the connector, its fake and `bankgate decode`. Services need only package bus.
package wire

import "github.com/bankgate/bankgate/bus"

// Instruction is the code of a request and of its reply.
type Instruction string

// element returns the name of the element that holds a message's fields, if the layout has one.
func (i Instruction) element(reply bool) string {
	if reply {
		return elements[i].reply
	}
	return elements[i].request
}

func isMessageElement(name string) bool {
	for _, names := range elements {
		if name == names.request || name == names.reply {
			return true
		}
	}
	return false
}

// Transfer returns the instruction that moves money in a direction, or "" if it is neither.
func Transfer(direction bus.Direction) Instruction {
	switch direction {
	case bus.Deposit:
		return ToSecurities
	case bus.Withdrawal:
		return ToBank
	}
	return ""
}

// Direction returns the way that the instruction moves money, or "" if it does not.
func (i Instruction) Direction() bus.Direction {
	switch i {
	case ToSecurities:
		return bus.Deposit
	case ToBank:
		return bus.Withdrawal
	default:
		return ""
	}
}
