package pain

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/net/html/charset"

	"github.com/bankgate/bankgate/protocol/textfile"
)

// MaxReportBytes bounds a status report, which is held in memory.
const MaxReportBytes = 8 << 20

// reportElement is the root's one child, in every version.
const reportElement = "CstmrPmtStsRpt"

// Report is a status report on one payment file. The file, each block and each payment may have a status, and any may be left out.
type Report struct {
	// FileID is the MsgId of the file that it is about.
	FileID string
	Status Status
	Blocks []BlockStatus
}

// BlockStatus is what a report says of one block.
type BlockStatus struct {
	ID       string
	Status   Status
	Payments []PaymentStatus
}

// PaymentStatus is what a report says of one payment.
type PaymentStatus struct {
	// Ref is its EndToEndId, and InstructionID its InstrId.
	Ref, InstructionID string
	Status             Status
	// Currency and Amount are as the bank repeats them, if it does.
	Currency, Amount string
}

// Status is one of ISO's codes, with the reasons and the words that come with it.
type Status struct {
	Code    string
	Reasons []string
	Text    string
}

type reportDocument struct {
	XMLName xml.Name    `xml:"Document"`
	Report  *reportBody `xml:"CstmrPmtStsRpt"`
}

type reportBody struct {
	Group  groupStatus   `xml:"OrgnlGrpInfAndSts"`
	Blocks []blockStatus `xml:"OrgnlPmtInfAndSts"`
}

type groupStatus struct {
	FileID  string   `xml:"OrgnlMsgId"`
	Code    string   `xml:"GrpSts"`
	Reasons []reason `xml:"StsRsnInf"`
}

type blockStatus struct {
	ID       string          `xml:"OrgnlPmtInfId"`
	Code     string          `xml:"PmtInfSts"`
	Reasons  []reason        `xml:"StsRsnInf"`
	Payments []paymentStatus `xml:"TxInfAndSts"`
}

type paymentStatus struct {
	InstructionID string   `xml:"OrgnlInstrId"`
	Ref           string   `xml:"OrgnlEndToEndId"`
	Code          string   `xml:"TxSts"`
	Reasons       []reason `xml:"StsRsnInf"`
	Amount        money    `xml:"OrgnlTxRef>Amt>InstdAmt"`
}

type reason struct {
	Code code     `xml:"Rsn"`
	Text []string `xml:"AddtlInf"`
}

// IsReport reports whether the start of a file is that of a status report.
func IsReport(start []byte) bool {
	return bytes.Contains(bytes.ReplaceAll(start, []byte{0}, nil), []byte(reportElement)) // UTF-16 has a zero beside each letter.
}

// ReadReport reads a status report of any version, whatever its namespace.
func ReadReport(in io.Reader) (Report, error) {
	data, err := io.ReadAll(io.LimitReader(in, MaxReportBytes+1))
	if err != nil {
		return Report{}, err
	} else if len(data) > MaxReportBytes {
		return Report{}, fmt.Errorf("the status report is larger than %d bytes", MaxReportBytes)
	}
	decoder := xml.NewDecoder(bytes.NewReader(data))
	decoder.CharsetReader = charset.NewReaderLabel
	if text, err := textfile.Decode(data); err == nil { // It is Unicode, whatever it declares.
		decoder = xml.NewDecoder(strings.NewReader(text))
		decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	}
	var doc reportDocument
	if err := decoder.Decode(&doc); err != nil {
		return Report{}, fmt.Errorf("the status report is not whole XML: %w", err)
	}
	if doc.Report == nil || strings.TrimSpace(doc.Report.Group.FileID) == "" {
		return Report{}, errors.New("the status report does not say which file it is about: it has no OrgnlMsgId")
	}
	if decoder.Decode(new(reportDocument)) == nil {
		return Report{}, errors.New("the file holds more than one status report")
	}
	return doc.Report.read(), nil
}

func (b reportBody) read() Report {
	report := Report{FileID: strings.TrimSpace(b.Group.FileID), Status: statusOf(b.Group.Code, b.Group.Reasons)}
	for _, written := range b.Blocks {
		block := BlockStatus{ID: strings.TrimSpace(written.ID), Status: statusOf(written.Code, written.Reasons)}
		for _, row := range written.Payments {
			block.Payments = append(block.Payments, PaymentStatus{
				Ref: strings.TrimSpace(row.Ref), InstructionID: strings.TrimSpace(row.InstructionID), Status: statusOf(row.Code, row.Reasons),
				Currency: strings.TrimSpace(row.Amount.Currency), Amount: strings.TrimSpace(row.Amount.Amount),
			})
		}
		report.Blocks = append(report.Blocks, block)
	}
	return report
}

func statusOf(code string, reasons []reason) Status {
	status := Status{Code: strings.ToUpper(strings.TrimSpace(code))}
	var words []string
	for _, r := range reasons {
		if code := strings.TrimSpace(cmp.Or(r.Code.ISO, r.Code.Own)); code != "" {
			status.Reasons = append(status.Reasons, strings.ToUpper(code))
		}
		words = append(words, r.Text...)
	}
	status.Text = strings.Join(strings.Fields(strings.Join(words, " ")), " ")
	return status
}
