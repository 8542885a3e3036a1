package console

import (
	"cmp"
	"crypto/hmac"
	"crypto/rand"
	"errors"
	"io"
	"mime/multipart"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/bankgate/bankgate/bus"
)

const (
	uploadRoute    = "POST /do/import-statement"
	previewAddress = "/reconciliations/preview"
	mappingAddress = "/mappings"

	partBytes = 512 << 10
	// A statement's form has a few short fields beside its file.
	maxUploadFields, maxUploadFieldBytes = 16, 2 << 10
	// statementPatience is how long a large statement may take to arrive, or to be read.
	statementPatience = 10 * time.Minute
)

var (
	dateOrder  = choice("date_order", "Dates", bus.DateOrder("").Values()).hint("If they can be read in several ways.")
	encoding   = choice("encoding", "Encoding", bus.Encoding("").Values()).hint("If a reference depends on it.")
	columnRole = choice("role", "It holds", bus.ColumnRole("").Values()).needed()

	importStatement = offer("import-statement", bus.OpsStatementsPreview, action{
		label: "Import a statement",
		fields: []field{
			byHand, typed(kindFile, "content", "Statement").needed().hint("MT940, camt.053, camt.054, CSV or xlsx. You are shown what was read first."),
			currency.hint("If the file names none."), dateOrder, encoding,
		},
	})
	acceptStatement = offer("accept-statement", bus.OpsStatementsImport, action{
		label: "Import it", done: "The statement is imported.", tone: primary,
		fields: []field{
			fixed("method", "Method"), fixed("upload", "Upload"), fixed("currency", "Currency"), fixed("date_order", "Dates"), fixed("encoding", "Encoding"),
			fixed("shown", ""),
			yesNo("propose_remittances", "Remittances that it shows", "Propose them, for another operator to approve", "Leave them to be recorded"),
			yesNo("accept_problems", "Its problems", "I have read them; import it as it is", "Do not import it if it has any"),
		},
		next: func(any) string { return "/reconciliations" },
	})
	mapColumn = offer("map-column", bus.OpsMappingsSet, action{
		label: "Map a column", done: "The column is mapped.", fields: []field{byHand, text("column", "Header").needed(), columnRole},
	})
	mapWord = offer("map-word", bus.OpsMappingsSet, action{
		label: "Map a word", done: "The word is mapped.",
		fields: []field{
			byHand, text("word", "Word").needed().hint("The whole text of the cell."), choice("meaning", "It means", bus.WordMeaning("").Values()).needed(),
		},
	})
	remapColumn = offer("remap-column", bus.OpsMappingsSet, action{
		label: "Map", done: "The column is mapped.", fields: []field{fixed("method", "Method"), fixed("column", "Column"), columnRole},
	})
	removeMapping = offer("remove-mapping", bus.OpsMappingsSet, action{
		label: "Remove", done: "The mapping is removed.", fields: []field{fixed("method", "Method"), fixed("column", "Column"), fixed("word", "Word")},
	})
)

// streamsFile reports whether the request is a statement's upload, which is too large to be read as other forms are.
func (v *visit) streamsFile() bool {
	return v.r.Pattern == uploadRoute && strings.HasPrefix(v.r.Header.Get("Content-Type"), "multipart/")
}

func (v *visit) bePatient() {
	deadline, control := time.Now().Add(statementPatience), http.NewResponseController(v.w)
	_, _ = control.SetReadDeadline(deadline), control.SetWriteDeadline(deadline) // Without them the server's own deadlines hold.
}

// receiveStatement stores an uploaded statement part by part, and goes on to show how it is read.
func receiveStatement(v *visit) {
	v.r.SetPathValue("action", importStatement.name)
	if v.permitted() == nil {
		return
	}
	posted := v.r.PostForm
	var err error = bus.ErrInvalidRequest.At("content", "is required")
	if v.streamsFile() {
		posted, err = v.readUpload()
	}
	if errors.Is(err, bus.ErrForbidden) {
		v.fail(err)
		return
	}
	if err == nil {
		query := url.Values{}
		for _, name := range []string{"method", "upload", "currency", "date_order", "encoding"} {
			query.Set(name, posted.Get(name))
		}
		v.redirect(previewAddress + "?" + query.Encode())
		return
	}
	v.refuse(actionPage{form: v.newForm(importStatement, posted.Get("back"), posted.Get)}, v.refusalOf(err))
}

var errBrokenForm = bus.ErrInvalidRequest.At("", "the form did not arrive whole, or its file is too large; send it again")

// readUpload returns the form's fields, with "upload" in place of its file. The CSRF token must come before the file, as it does in the page.
func (v *visit) readUpload() (url.Values, error) {
	posted := url.Values{}
	parts, err := v.r.MultipartReader()
	if err != nil {
		return posted, errBrokenForm
	}
	for range maxUploadFields {
		part, err := parts.NextPart()
		switch {
		case err == io.EOF && posted.Get("upload") != "": // A form that is cut short gives a wrapped EOF.
			return posted, nil
		case err == nil && part.FileName() == "":
			value, _ := io.ReadAll(io.LimitReader(part, maxUploadFieldBytes)) // The next part fails too, if this does.
			posted.Set(part.FormName(), string(value))
		case !hmac.Equal([]byte(posted.Get("csrf")), []byte(v.csrf)):
			return posted, errStaleForm
		case err == io.EOF:
			return posted, bus.ErrInvalidRequest.At("content", "is required, and may not be empty")
		case err != nil:
			return posted, errBrokenForm
		default:
			upload, err := v.storeFile(part)
			if err != nil {
				return posted, err
			}
			posted.Set("upload", upload.Upload)
		}
	}
	return posted, errBrokenForm
}

func (v *visit) storeFile(file *multipart.Part) (upload bus.Upload, err error) {
	v.bePatient()
	for v.err == nil {
		content, err := io.ReadAll(io.LimitReader(file, partBytes))
		if err != nil {
			return upload, errBrokenForm
		}
		if len(content) == 0 {
			return upload, nil
		}
		upload = ask(v, bus.OpsStatementsUpload, bus.UploadStatement{Change: bus.Change{RequestID: rand.Text()}, Upload: upload.Upload, Content: content})
	}
	err, v.err = v.err, nil
	return upload, err
}

// previewPage is a statement as it is read, and the means to have it read in another way.
type previewPage struct {
	record
	Problem string
	Hints   []field
}

func showPreview(v *visit) {
	const title = "Statement as read"
	v.bePatient()
	asked := bus.PreviewStatement{
		Method: bus.Method(v.query("method")), Upload: v.query("upload"), Currency: bus.Currency(v.query("currency")),
		DateOrder: bus.DateOrder(v.query("date_order")), Encoding: bus.Encoding(v.query("encoding")),
	}
	given := values{}
	for name := range v.r.URL.Query() {
		given[name] = v.query(name)
	}
	page := previewPage{
		record: record{Title: title, Forms: append(v.form(mapColumn, given), v.form(mapWord, given)...)},
		Hints:  fill([]field{fixed("upload", ""), byHand, currency, dateOrder.hint(""), encoding.hint("")}, v.query),
	}
	preview := ask(v, bus.OpsStatementsPreview, asked)
	if refusal, ok := errors.AsType[*bus.Error](v.err); ok && refusal.Code == bus.ErrInvalidRequest && asked.Upload != "" {
		page.Problem, v.err = explain(refusal, []field{text("content", "Statement")}), nil
		render(v, http.StatusBadRequest, "preview", title, page)
		return
	}
	effects := map[bus.ProblemEffect]bool{}
	for _, problem := range preview.Problems {
		effects[problem.Effect] = true
	}
	page.Lead = "This " + preview.Format + " file cannot be imported as it is read. Cure each problem that refuses it."
	if !effects[bus.EffectRefuses] {
		page.Lead = "This is how the " + preview.Format + " file is read. None of it counts until you import it."
		given["shown"] = preview.Shown
		accept := v.form(acceptStatement, given).
			edit("accept_problems", func(f *field) { f.Required, f.Fixed = true, !effects[bus.EffectNeedsAcceptance] }).
			edit("propose_remittances", func(f *field) { f.Fixed = !v.operator.Has(bus.RoleResolve) })
		page.Forms = append(accept, page.Forms...)
	}
	columnRow := func(v *visit, c bus.StatementColumn) row {
		basis := cell{Head: "Known by", Text: "Its " + c.Basis}
		if c.Basis == "default" {
			basis.Text, basis.Tone = "Not understood", warn
		}
		return row{
			Cells: []cell{{Head: "Column", Text: c.Column}, {Head: "Read as", Text: inWords(c.Role)}, basis},
			Forms: v.form(remapColumn, values{"method": string(asked.Method), "column": c.Column}),
		}
	}
	page.Tables = []table{
		tableOf(v, "Problems", "", preview.Problems, problemRow),
		tableOf(v, "Days", "It covers no day.", preview.Days, statementDayRow),
		tableOf(v, "Columns", "", preview.Columns, columnRow),
		tableOf(v, "Notes", "", preview.Notes, func(_ *visit, note string) row {
			return row{Cells: []cell{{Head: "Note", Text: sentence(note), Shape: prose}}}
		}),
		tableOf(v, "First lines", "", preview.Lines, previewLineRow),
	}
	show(v, "preview", title, page)
}

func problemRow(_ *visit, problem bus.StatementProblem) row {
	effect := cell{Head: "Effect", Text: inWords(problem.Effect), Tone: warn}
	if problem.Effect == bus.EffectRefuses {
		effect.Tone = bad
	}
	return row{Cells: []cell{effect, {Head: "Problem", Text: sentence(problem.Message), Shape: prose}}}
}

func statementDayRow(_ *visit, day bus.StatementDay) row {
	return row{Cells: []cell{
		{Head: "Day", Text: string(day.Date), Sub: when(day.Replaces, "Replaces an earlier import"), Shape: brief},
		countCell("Lines", day.Lines), countCell("Not booked", day.NotBooked),
		moneyCell("Paid out", day.Currency, day.Debits), moneyCell("Paid in", day.Currency, day.Credits),
	}}
}

func previewLineRow(_ *visit, line bus.PreviewLine) row {
	side := "Debit"
	if line.Direction == bus.Deposit {
		side = "Credit"
	}
	return row{Cells: []cell{
		{Head: "Day", Text: string(line.Date), Sub: capital(line.Place), Shape: brief}, {Head: "Side", Text: side, Sub: capital(line.Status)},
		moneyCell("Amount", line.Currency, line.Amount), {Head: "Reference", Text: line.Reference, Shape: code}, idCell("Withdrawal", line.TransferID),
	}}
}

func showMappings(v *visit) {
	const title = "Statement mappings"
	show(v, "record", title, record{
		Title: title, Lead: "How operators have said that each method's CSV and xlsx statements are read. Map a column or a word again to change it.",
		Forms:  append(v.form(mapColumn, nil), v.form(mapWord, nil)...),
		Tables: []table{tableOf(v, "", "Nothing has been mapped.", ask(v, bus.OpsMappingsList, bus.Empty{}).Mappings, mappingRow)},
	})
}

func mappingRow(v *visit, m bus.Mapping) row {
	return row{
		Cells: []cell{
			{Head: "Method", Text: inWords(m.Method)}, {Head: "Column", Text: m.Column}, {Head: "Word", Text: m.Word},
			{Head: "Read as", Text: inWords(cmp.Or(string(m.Role), string(m.Meaning)))}, {Head: "By", Text: m.SetBy}, timeCell("Since", m.SetAt),
		},
		Forms: v.form(removeMapping, values{"method": string(m.Method), "column": m.Column, "word": m.Word}),
	}
}
