package pain

import "encoding/xml"

// These types are the elements of pain.001 that we use, in the order of ISO's schemas.

type document struct {
	XMLName xml.Name
	Header  groupHeader    `xml:"CstmrCdtTrfInitn>GrpHdr"`
	Blocks  []paymentBlock `xml:"CstmrCdtTrfInitn>PmtInf"`
}

type groupHeader struct {
	ID        string `xml:"MsgId"`
	CreatedAt string `xml:"CreDtTm"`
	Count     int    `xml:"NbOfTxs"`
	Sum       string `xml:"CtrlSum"`
	Initiator party  `xml:"InitgPty"`
}

type paymentBlock struct {
	ID     string `xml:"PmtInfId"`
	Method string `xml:"PmtMtd"`
	// AsOne is false, so that the statement has a line for each payment.
	AsOne        bool          `xml:"BtchBookg"`
	Count        int           `xml:"NbOfTxs"`
	Sum          string        `xml:"CtrlSum"`
	Type         *paymentType  `xml:"PmtTpInf"`
	Date         executionDate `xml:"ReqdExctnDt"`
	Payer        party         `xml:"Dbtr"`
	Account      *account      `xml:"DbtrAcct"`
	Bank         *agent        `xml:"DbtrAgt>FinInstnId"`
	ChargeBearer string        `xml:"ChrgBr,omitempty"`
	Payments     []transaction `xml:"CdtTrfTxInf"`
}

type paymentType struct {
	ServiceLevel    *code `xml:"SvcLvl"`
	LocalInstrument *code `xml:"LclInstrm"`
}

type code struct {
	ISO string `xml:"Cd,omitempty"`
	Own string `xml:"Prtry,omitempty"`
}

// executionDate is bare in version 03, and nested in version 09.
type executionDate struct {
	Bare   string `xml:",chardata"`
	Nested string `xml:"Dt,omitempty"`
}

type transaction struct {
	InstructionID string   `xml:"PmtId>InstrId"`
	Ref           string   `xml:"PmtId>EndToEndId"`
	Amount        money    `xml:"Amt>InstdAmt"`
	Bank          *bankOf  `xml:"CdtrAgt"`
	Payee         party    `xml:"Cdtr"`
	Account       *account `xml:"CdtrAcct"`
	Text          string   `xml:"RmtInf>Ustrd"`
}

type money struct {
	Currency string `xml:"Ccy,attr"`
	Amount   string `xml:",chardata"`
}

type party struct {
	Name    string        `xml:"Nm"`
	Address *address      `xml:"PstlAdr"`
	ID      *organisation `xml:"Id"`
}

type organisation struct {
	ID string `xml:"OrgId>Othr>Id"`
}

type address struct {
	Town    string `xml:"TwnNm"`
	Country string `xml:"Ctry"`
	Street  string `xml:"AdrLine,omitempty"`
}

type account struct {
	ID struct {
		IBAN  string `xml:"IBAN,omitempty"`
		Other *other `xml:"Othr"`
	} `xml:"Id"`
	Currency string `xml:"Ccy,omitempty"`
}

type other struct {
	ID string `xml:"Id"`
}

type bankOf struct {
	Bank *agent `xml:"FinInstnId"`
}

// agent has BIC in version 03, and BICFI in version 09.
type agent struct {
	BIC    string  `xml:"BIC,omitempty"`
	BICFI  string  `xml:"BICFI,omitempty"`
	Member *member `xml:"ClrSysMmbId"`
	Name   string  `xml:"Nm,omitempty"`
}

type member struct {
	System string `xml:"ClrSysId>Cd"`
	ID     string `xml:"MmbId"`
}
