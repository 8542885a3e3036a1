// Package wire is CMBC's frames, XML messages and result codes, for both ends
// of the link. XML in GB18030 under SM2, OrgRefNo and the codes 0, -5 and -6
// are known to be the bank's. The rest is bankgate's own design, with names
// modelled on the mainland standard JR/T 0046.
//
// It is for the connector, its fake and `bankgate decode`. Services need only package bus.
package wire

import "github.com/bankgate/bankgate/bus"

// Instruction is the InstrCd of a request and of its reply.
type Instruction string

// The instructions, with the body of the request and of the reply.
const (
	Greet     Instruction = "10001" // Empty, Secret
	SignOn    Instruction = "10002" // Secret, Receipt
	Heartbeat Instruction = "10003" // Empty, Receipt

	SignAgreement  Instruction = "11001" // Notice, Answer
	CloseAgreement Instruction = "11002" // From the broker Cancellation, Receipt; from the bank Notice, Answer

	ToSecurities Instruction = "12001" // From the broker Order, Result; from the bank Notice, Answer
	ToBank       Instruction = "12002" // As ToSecurities
	Decline      Instruction = "12003" // Reference, Result
	Query        Instruction = "12005" // Reference, Result
	Finished     Instruction = "12007" // Notice, Answer

	Statement   Instruction = "13001" // PageRequest, StatementPage
	Pull        Instruction = "13002" // PageRequest, PullPage
	Acknowledge Instruction = "13003" // Answers, Receipt
)

// elements names the element of each instruction's request and reply.
var elements = map[Instruction]struct{ request, reply string }{
	Greet:          {"Sysm.001.01", "Sysm.002.01"},
	SignOn:         {"Sysm.001.01", "Sysm.002.01"},
	Heartbeat:      {"Sysm.001.01", "Sysm.002.01"},
	SignAgreement:  {"Acmt.001.01", "Acmt.002.01"},
	CloseAgreement: {"Acmt.003.01", "Acmt.004.01"},
	ToSecurities:   {"Trf.001.01", "Trf.002.01"},
	ToBank:         {"Trf.001.01", "Trf.002.01"},
	Decline:        {"Trf.003.01", "Trf.004.01"},
	Query:          {"Trf.005.01", "Trf.006.01"},
	Finished:       {"Trf.007.01", "Trf.008.01"},
	Statement:      {"Stmt.001.01", "Stmt.002.01"},
	Pull:           {"Ntce.001.01", "Ntce.002.01"},
	Acknowledge:    {"Ntce.003.01", "Ntce.004.01"},
}

// element returns "" for an instruction that is not listed.
func (i Instruction) element(reply bool) string {
	if reply {
		return elements[i].reply
	}
	return elements[i].request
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
