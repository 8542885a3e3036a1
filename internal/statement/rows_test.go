package statement

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"

	"github.com/bankgate/bankgate/protocol"
)

var usual = Hints{Currency: protocol.HKD, Today: "2026-12-21"}

func readAll(content string, hints Hints) (lines []Line, summary Summary, err error) {
	file, err := Open(strings.NewReader(content), hints)
	if err != nil {
		return nil, summary, err
	}
	summary, err = file.Read(func(line Line) error {
		lines = append(lines, line)
		return nil
	})
	return lines, summary, err
}

// outcome returns a file's payments, each as its day, signed amount and first reference, and then whatever is wrong with it.
func outcome(content string, hints Hints) string {
	lines, summary, err := readAll(content, hints)
	var parts []string
	for _, entry := range lines {
		for _, line := range entry.Payments() {
			sign := map[Direction]string{Debit: "-", Credit: "+"}[line.Direction]
			text := fmt.Sprint(strings.TrimPrefix(string(line.Date), "2026-"), " ", sign, line.Amount)
			for _, word := range append([]string{string(line.Currency), string(line.Status)}, line.References()[:min(1, len(line.References()))]...) {
				if word != "HKD" && word != "booked" {
					text += " " + word
				}
			}
			parts = append(parts, text)
		}
	}
	for _, problem := range summary.Problems {
		parts = append(parts, string(problem.Kind)+": "+problem.Text)
	}
	if err != nil {
		parts = append(parts, "error: "+err.Error())
	}
	return strings.Join(parts, " | ")
}

func in(t *testing.T, e encoding.Encoding, text string) string {
	t.Helper()
	data, err := e.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

const plain = "Date,Reference,Currency,Amount\n2026-03-02,FT001,HKD,-1234.50\n2026-03-13,FT002,HKD,99.00\n"

func TestATableReadsTheSameHoweverItWasSavedOrHeaded(t *testing.T) {
	t.Parallel()
	for name, file := range map[string]string{
		"plain":        plain,
		"BOM and CRLF": "\ufeff" + strings.ReplaceAll(plain, "\n", "\r\n"),
		"UTF-16 tabs":  in(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), strings.ReplaceAll(plain, ",", "\t")),
		"GB18030": in(t, simplifiedchinese.GB18030,
			"对账单\n交易日期,流水号,币种,支出,收入,备注\n2026年3月2日,FT001,HKD,\"1,234.50\",,陳𠮷文\n2026/3/13,FT002,HKD,,99,\n"),
		"Big5": in(t, traditionalchinese.Big5, "交易日期,參考編號,貨幣,金額,借貸\n20260302,FT001,港幣,1234.50,借 Dr\n20260313,FT002,港元,99,貸\n"),
		"title, totals": "Sample Bank,,\n\"Account \"\"0000\"\"\"\n\n Value Date ; Ref. No. ;Debit (HKD);Credit (HKD)\n;Opening balance;;\n" +
			"2 Mar 2026;FT001;1 234.50;-\n\n13-MAR-26;=\"FT002\";0.00;99\n;Total;1234.50;99\n",
		"Windows-1252":    "date,ref,note,amount\r\n2026-03-02,FT001,Zo\xeb,-1234.50\r\n2026-03-13,FT002,\x96 fee,99\r\n",
		"day first":       "date,ref,amount\n02/03/2026 09:15,FT001,\"(HK$1,234.50)\"\n13/03/2026 4:00 PM,'FT002,HKD 99.00\n",
		"month first":     "date,ref,amount\n3/2/26,FT001,1234.50 DR\n3/13/26,FT002,99 CR\n",
		"year first":      "date,ref,amount\n26/03/02,FT001,1234.50-\n26/03/13,FT002,99\n",
		"serial dates":    "sep=,\ndate,ref,amount\n46083,ＦＴ００１,－１２３４．５\n46094,FT002,+99\n",
		"UTC":             "date,ref,amount\n2026-03-01T17:00:00Z,FT001,-1234.5\n2026-03-13T01:00:00Z,FT002,99\n",
		"decimal commas":  "date;ref;amount\n02.03.2026;FT001;-1.234,50\n13.03.2026;FT002;99,00\n",
		"unknown headers": "Tag,Beleg,Geld,Art,Zahl\n2026-03-02,FT001,HKD,DR,1234.50\n2026-03-13,FT002,HKD,CR,99.00\n",
		"unknown credit":  "Date,Ref,Debit,Zorp,Balance\n2026-03-02,FT001,1234.50,0.00,0.00\n2026-03-13,FT002,0.00,99.00,99.00\n",
		"unknown debit":   "Date,Ref,Payments,Receipts\n2026-03-02,FT001,1234.50,\n2026-03-13,FT002,,99\n",
		"money in":        "Posted,Txn ID,Money Out,Money In\n2026-03-02,FT001,1234.50,\n2026-03-13,FT002,,99\n",
		"two languages":   "日期 Date,參考編號 Ref,支出 Withdrawal,存入 Deposit\n2026-03-02,FT001,1234.50,\n2026-03-13,FT002,,99\n",
		"a type":          "Date,Ref,Type,Amount\n2026-03-02,FT001,Outward,1234.50\n2026-03-13,FT002,Inward,99\n",
		"a signed column": "Date,Ref,Debit/Credit\n2026-03-02,FT001,-1234.50\n2026-03-13,FT002,99.00\n",
		"minus debits":    "Post date,Bank reference,Credit amount,Debit amount\n02/03/2026,FT001,,-1234.50\n13/03/2026,FT002,99,\n",
		"by the balance":  "Date,Ref,Amount,Balance\n,Balance b/f,,2000.00\n2026-03-02,FT001,1234.50,765.50\n2026-03-13,FT002,99,864.50\n",
		"newest balance":  "Date,Ref,Amount,Balance\n2026-03-02,FT001,-1234.50,865.50\n2026-03-13,FT002,99,2100.00\n",
		"a summary first": "Account,Currency,As at,Ledger\n001-2,HKD,2026-03-13,864.50\n\n" + plain,
		"paged":           "Date,Ref,Amount\n2026-03-02,FT001,-1234.50\nPage 1 of 2\nDate,Ref,Amount\n2026-03-13,FT002,99\nEnd of report\n",
		"other figures": "Date,Ref,Debit account,Amount,Fee,FX rate,Amount (USD equivalent)\n" +
			"2026-03-02,FT001,0012345,-1234.50,5.00,7.80,158.27\n2026-03-13,FT002,0012345,99,0.00,7.80,12.69\n",
	} {
		if got, want := outcome(file, usual), "03-02 -1234.50 FT001 | 03-13 +99.00 FT002"; got != want {
			t.Errorf("%s: %s", name, got)
		}
	}
}

// dated writes a table whose rows start with @ for a day.
func dated(rows ...string) string {
	return strings.ReplaceAll(strings.Join(rows, "\n"), "@", "2026-12-14")
}

func TestEachRowIsReadForWhatItIs(t *testing.T) {
	t.Parallel()
	const sides, one = "Date,Ref,Details,Debit,Credit", "12-14 -5.00 A1"
	for file, want := range map[string]string{
		dated("Date,Ref,Amount", "@,A1,5", "@,A2,6"):                                    one + " | 12-14 -6.00 A2",
		dated("Date,Ref,Amount,Outcome", "@,A1,5,Completed", "@,A2,6,Not paid"):         one + " | 12-14 -6.00 rejected A2",
		dated("Date,Ref,Amount,Zorp", "@,A1,5,Processed", "@,A2,6,Pending"):             one + " | 12-14 -6.00 pending A2",
		dated("日期,流水号,金额,处理情况", "@,A1,5,交易成功", "@,A2,6,交易失败"):                           one + " | 12-14 -6.00 rejected A2",
		dated("Date,Ref,Amount,Remarks", "@,A1,5,", "@,A2,6,Rejected: closed"):          one + " | 12-14 -6.00 rejected A2",
		dated(sides, "@,A1,REJECTED CHEQUE FEE,5,"):                                     one,
		dated(sides, "@,A1,X,5,", ",,COUNTER,300,"):                                     one + " | 12-14 -300.00",
		dated(sides, "@,A1,X,5,", "@,A1,REVERSAL,-5,"):                                  one + " | 12-14 +5.00 A1",
		dated(sides, "@,A1,X,-5,", "@,A1,沖正,5,"):                                        one + " | 12-14 +5.00 A1",
		dated(sides, "@,A1,X,-5,", "@,A2,X,-6,", "@,A1,X,5,"):                           one + " | 12-14 -6.00 A2 | 12-14 +5.00 A1",
		dated(sides, "@,A1,X,5,", "@,,BALANCE PAYMENT,7.00,"):                           one + " | 12-14 -7.00",
		dated(sides, "25/11/26,A1,X,5,"):                                                "11-25 -5.00 A1",
		dated(sides, "@,A1,X,,-5"):                                                      one,
		dated("Date,Ref,Memo,Amount", "@,A1,X,5", "@,A1,Reversal,(5)"):                  one + " | 12-14 +5.00 A1",
		dated(sides, "@,,Balance b/f,,100.00", "@,A1,X,5,", "@,,Closing Bal.,,95.00"):   one,
		dated(sides, "@,A1,X,5,", "@,,本日合計,5.00,"):                                      one,
		dated(sides, "@,A1,X,5,", "@,,Total for SAMPLE LTD,5.00,"):                      one,
		dated(sides, "@,A1,X,5,", "@,,TOTAL ENERGY LTD,7.00,"):                          one + " | 12-14 -7.00",
		dated("Date,Ref,Debit USD,Balance (HKD equivalent)", "@,A1,5,39"):               "12-14 -5.00 USD A1",
		dated("Date,Ref,Debit,Credit,Equivalent (USD)", "@,A1,5,,0.64"):                 one,
		dated("Date,Ref,Debit (HKD)", "@,A1,5", "Ref,Paid out (USD),Day", "A2,6,@"):     one + " | 12-14 -6.00 USD A2",
		dated(sides, "@,A1,X,5,", "Currency: USD", sides, "@,A2,X,6,"):                  one + " | 12-14 -6.00 USD A2",
		dated(sides, "@,A1,X,5,", "USD Savings 001-2", sides, "@,A2,X,6,"):              one + " | 12-14 -6.00 USD A2",
		dated(sides, "@,A1,X,5,", ",,USD Savings,,", sides, "@,A2,X,6,"):                one + " | 12-14 -6.00 USD A2",
		dated("Date,Ref,Debit (HKD),Debit (USD)", "@,A1,5,", "@,A2,,6"):                 one + " | 12-14 -6.00 USD A2",
		dated("Date,Ref,Ccy,Amount", "@,A1,人民币,5", "@,A2,eur,6"):                        "12-14 -5.00 CNH A1 | 12-14 -6.00 EUR A2",
		dated("Date,Bank ref,Your ref,Debit", "@,NONREF,A1,5", "26/12/14,N/A,000,6.00"): one + " | 12-14 -6.00",
	} {
		if got := outcome(file, usual); got != want {
			t.Errorf("%q:\n got %s\nwant %s", file, got, want)
		}
	}
}

func TestWhatIsInDoubtIsNamed(t *testing.T) {
	t.Parallel()
	const head = "date,ref,amount,ccy"
	for file, cause := range map[string]string{
		dated(head, "02/03/2026,A1,5,HKD"):                        `line 2: "02/03/2026" may be 2026-03-02 or 2026-02-03; say which with date_order`,
		dated(head, "13/03/2026,A1,5,HKD", "03/13/2026,A2,5,HKD"): "unread: line 3",
		dated(head, "26/11/25,A1,5,HKD"):                          "(dmy or ymd)",
		dated(head, "@,A1,1.230,HKD"):                             "ambiguous",
		dated(head, `@,A1,"1,23",HKD`, "@,A2,1.50,HKD"):           "ambiguous",
		dated("date,ref,ccy,amount", "@,A1,HKD,1,234.50"):         "needs quotes",
		dated(head, "@,1.23457E+11,5,HKD"):                        "rounded",
		dated(head, "@,A1"):                                       "cut short",
		dated(head, `@,"A1,5,HKD`):                                "cut short",
		dated(head, "@,A1,US$5,HKD"):                              "different currencies",
		dated("date,ref,amount", "@,A1,5"):                        "no currency column",
		dated("date,ref,amount,amount,ccy", "@,A1,5,6,HKD"):       "two columns",
		dated(head, "@,A1,,HKD"):                                  "unread: line 2: it has a reference and no amount",
		dated(head, "@,A1,-1.23457E+11,HKD"):                      "rounded the amount",
		dated(head, "@,\x90\xc01,5,HKD"):                          "a reference depends on it",
		dated(head, "@,A\xff,5,HKD"):                              "a reference depends on it",
		dated(head, "@,\xb0\xa1\x31,5,HKD"):                       "say which with encoding",
		dated(head, ",A1,5,HKD"):                                  "unread: line 2: it has an amount and no date",
		dated("@,A0,7.00,HKD", head, "@,A1,5,HKD"):                "unread: line 1 has a date and an amount",
		dated(head+",status", "@,A1,5,HKD,Zorp"):                  `unread: line 2: the status "Zorp"`,
		dated(head+",D/C", "@,A1,5,HKD,S"):                        `unread: line 2: the direction "S"`,
		dated(head+",Zorp", "@,A1,5,HKD,1.50"):                    `unexplained: line 1: column "Zorp"`,
		dated(head+",Refunded amount", "@,A1,5,HKD,5.00"):         `unread: line 1: column "Refunded amount"`,
		dated(head+",Zorp", "@,A1,5,HKD,", "@,A2,0,HKD,7"):        `unread: line 3: its only amount is in column "Zorp"`,
		dated(head+",Kind", "@,A1,5,HKD,TT", "@,A2,6,HKD,Credit"): `unread: line 1: no amount has a sign, and column "Kind"`,
		dated(head+",Balance", "@,A1,5,HKD,95", "@,A2,6,HKD,101"): "unread: line 3: the balance is 101.00",
		dated(head+",Balance", "@,A1,-5,HKD,9", "@,A2,-6,HKD,1"):  "unbalanced: line 3: the balance is 1.00, and the rows make it 3.00",
		dated(head, "@,A1,5,HKD", ",Total,9.00,"):                 "unbalanced: line 3",
		dated("date,ref,debit,ccy", "@,A1,5,HKD", "@,A2,-6,HKD"):  "unread: line 3: as many debits",
		dated("Konto,Tag,Stand", "1,@,9.00", head, "@,A1,5,HKD"):  `unread: line 2: under the header at line 1, column "Stand"`,
		dated(head): "no movements",
		dated(head+",credit", "@,A1,5,HKD,5", "@,,6,HKD,"): `unread: line 3: its only amount is in column "amount"`,
		dated("Tag,Soll,Haben", "@,5.00,", "@,,6.00"):      `these hold numbers: "Soll", "Haben"`,

		dated(head+",memo", "@,A1,5,HKD,", "@,A2,6,HKD,", "@,,11,HKD,Summe"): `unread: line 4: it has no reference and is the sum`,

		"\r\n":        "empty",
		"when,what\n": "no header",
		"PK\x03\x04":  "workbook",
	} {
		if got := outcome(file, Hints{Today: usual.Today}); !strings.Contains(got, cause) {
			t.Errorf("%q:\n got %s\nwant %s", file, got, cause)
		}
	}
}

func TestHintsAndMappingsSettleADoubt(t *testing.T) {
	t.Parallel()
	hints := Hints{Currency: protocol.HKD, Encoding: "gb18030", DateOrder: MonthFirst, Mapping: Mapping{
		Columns: map[string]Role{"soll": RoleDebit, "haben": RoleCredit, "stand": RoleStatus},
		Words:   map[string]Meaning{"gut": MeansBooked, "schlecht": MeansRejected, "summe": MeansTotal},
	}}
	file := "Tag,Ref,Soll,Haben,Stand\n02/03/2026,\xb0\xa1\x31,5.00,,Gut\n02/03/2026,A2,,6.00,SCHLECHT\n02/03/2026,Summe,5.00,6.00,\n"
	if got, want := outcome(file, hints), "02-03 -5.00 啊1 | 02-03 +6.00 rejected A2"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestANarrativeOverSeveralRowsStaysWithItsLine(t *testing.T) {
	t.Parallel()
	lines, _, err := readAll(dated("Date,Details,Debit", "@,ONE,5", ",TWO,", "@,THREE,", ",FOUR,6"), usual)
	if err != nil || len(lines) != 2 || fmt.Sprint(lines[0].Text, lines[1].Text) != "[ONE TWO] [THREE FOUR]" {
		t.Errorf("%+v, %v", lines, err)
	}
}

// checkLines fails on any line that could not be stored, and on totals that are not those of the lines.
func checkLines(t *testing.T, content string) {
	lines, summary, err := readAll(content, usual)
	count := 0
	for _, total := range summary.Totals {
		count += total.Lines
	}
	if err == nil && count != len(lines) {
		t.Fatalf("%d lines, and totals of %d", len(lines), count)
	}
	for _, entry := range lines {
		var sum protocol.Amount
		for _, line := range entry.Payments() {
			sum += line.signed()
			if line.Amount < 0 || line.Currency == "" || line.Date.Start().IsZero() || line.Direction == "" || line.Status == "" {
				t.Fatalf("read %+v", line)
			}
		}
		if sum != entry.signed() {
			t.Fatalf("the details of %+v make %s", entry, sum)
		}
	}
}

func FuzzTable(f *testing.F) {
	f.Add(plain)
	f.Add("Title USD\n日期;流水号;支出;收入;余额;状态\n13/3/26 1:00;=\"1\";(HK$1 234.50);;9;成功\n;Total;1,5;;\n")
	f.Fuzz(checkLines)
}

func TestWhatBearsOnAPaymentFromAsideIsReadOrNamed(t *testing.T) {
	t.Parallel()
	const head, paid, refused = "Date,Ref,Amount", "12-14 -1.00 A1", "12-14 -1.00 A1 | 12-14 -2.00 rejected A2"
	for file, want := range map[string]string{
		dated(head+",Successful", "@,A1,1.00,Y", "@,A2,2.00,N"):                                         refused,
		dated(head+",Paid", "@,A1,1.00,TRUE", "@,A2,2.00,FALSE"):                                        refused,
		dated(head+",是否成功", "@,A1,1.00,是", "@,A2,2.00,否"):                                               refused,
		dated(head+",備註", "@,A1,1.00,退款", "@,A2,2.00,退票"):                                               refused,
		dated("Successful payments", head, "@,A1,1.00", "", "Rejected payments (1)", head, "@,A2,2.00"): refused,
		dated(head, "@,A1,1.00", "失敗交易", "@,A2,2.00"):                                                   refused,
		dated("Deposit account transactions", head, "@,A1,1.00"):                                        paid,
		dated("Receipts", head, "@,A1,1.00", "Payments", head, "@,A2,2.00"):                             "12-14 +1.00 A1 | 12-14 -2.00 A2",
		dated("Rejected payments: 0", head, "@,A1,1.00"):                                                paid,
		dated("Incoming payments", head, "@,A1,1.00", "Outgoing payments", "@,A2,2.00"):                 "12-14 +1.00 A1 | 12-14 -2.00 A2",
		dated(head+",Zorp", "@,A1,1.00,N"):                                                              `column "Zorp" says yes or no`,
		dated("Date,Ref,Amount (cents)", "@,A1,100"):                                                    "is not in dollars",
		dated("Date,Ref,Amount (HKD '000)", "@,A1,100"):                                                 "is not in dollars",
		dated(head+",Account Currency,Payment Currency", "@,A1,1.00,HKD,USD"):                           `"Payment Currency" differ`,
	} {
		if got := outcome(file, usual); got != want && (strings.HasPrefix(want, "12-14") || !strings.Contains(got, want)) {
			t.Errorf("%q: got %s, want %s", file, got, want)
		}
	}
}
