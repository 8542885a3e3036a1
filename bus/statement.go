package bus

import "time"

// UploadStatement stores one part of a statement that is too large for one message.
type UploadStatement struct {
	Change
	// Upload is that of the reply to the part before. The first part has none.
	Upload string `json:"upload,omitzero"`
	// Content is the part, in Base64. A message has room for 700 KiB of it.
	Content []byte `json:"content" secret:"true"`
}

// Upload is a file as far as it has been uploaded. It is dropped once it is used, or after a day.
type Upload struct {
	// Upload names the parts so far. Give it with the next part, or to the call that takes the file.
	Upload string `json:"upload"`
	// Size is their size in bytes.
	Size int `json:"size"`
}

// PreviewStatement asks how a statement would be read. Nothing is stored.
type PreviewStatement struct {
	// Method is the manual method whose mappings apply.
	Method Method `json:"method"`
	// Content is the file, in Base64, unless it has been uploaded.
	Content []byte `json:"content,omitzero" secret:"true"`
	// Upload is that of the reply to the file's last part.
	Upload string `json:"upload,omitzero"`
	// Currency is needed if the file names none.
	Currency Currency `json:"currency,omitzero"`
	// DateOrder is needed if the file's dates can be read in several ways.
	DateOrder DateOrder `json:"date_order,omitzero"`
	// Encoding is needed if a reference depends on whether the file is in GB18030 or Big5.
	Encoding Encoding `json:"encoding,omitzero"`
}

// StatementPreview is a statement as it would be imported.
type StatementPreview struct {
	// Format is mt940, camt.053, camt.054, csv or xlsx.
	Format string `json:"format"`
	// Shown stands for the mappings that it was read with. An import quotes it.
	Shown string `json:"shown"`
	// Days are the days and currencies that it would be reconciled for.
	Days []StatementDay `json:"days"`
	// Columns say how each column of a table is read.
	Columns []StatementColumn `json:"columns"`
	// Lines are its first 100 lines.
	Lines []PreviewLine `json:"lines"`
	// Problems are what an operator must know first.
	Problems []StatementProblem `json:"problems"`
	// Notes name the rows that are not movements, and what was inferred.
	Notes []string `json:"notes"`
}

// StatementDay sums up one day and currency of a statement.
type StatementDay struct {
	// Date is the day.
	Date Date `json:"date"`
	// Currency is that of the amounts.
	Currency Currency `json:"currency"`
	// Lines counts the lines.
	Lines int `json:"lines"`
	// NotBooked counts those of them that are pending or rejected, which are in neither sum.
	NotBooked int `json:"not_booked"`
	// Debits is the money that left.
	Debits Amount `json:"debits"`
	// Credits is the money that came in.
	Credits Amount `json:"credits"`
	// Replaces is true if the day has been imported before, and these lines would take the place of those.
	Replaces bool `json:"replaces"`
}

// StatementColumn is how one column of a table is read.
type StatementColumn struct {
	// Column is its header.
	Column string `json:"column"`
	// Role is what it is taken to hold.
	Role ColumnRole `json:"role"`
	// Basis is why: mapping, header, cells or, for one that is not understood, default.
	Basis string `json:"basis"`
}

// PreviewLine is one line of a statement as it is read.
type PreviewLine struct {
	// Place says where it is in the file.
	Place string `json:"place"`
	// Date is its day.
	Date Date `json:"date"`
	// Direction is withdrawal for a debit, and deposit for a credit.
	Direction Direction `json:"direction"`
	// Currency is that of its amount.
	Currency Currency `json:"currency"`
	// Amount is what moved.
	Amount Amount `json:"amount"`
	// Status is booked, pending or rejected.
	Status string `json:"status"`
	// Reference is the one that it would be compared under.
	Reference string `json:"reference"`
	// TransferID is the withdrawal that this reference names, or the first of a batch.
	TransferID ID `json:"transfer_id,omitzero"`
}

// ProblemEffect is what a problem does to a statement's import.
type ProblemEffect string

// The effects.
const (
	EffectRefuses         ProblemEffect = "refuses"
	EffectNeedsAcceptance ProblemEffect = "needs_acceptance"
	EffectWarns           ProblemEffect = "warns"
)

// Values lists every effect.
func (ProblemEffect) Values() []ProblemEffect {
	return []ProblemEffect{EffectRefuses, EffectNeedsAcceptance, EffectWarns}
}

// StatementProblem is something in a statement that is not understood, or does not add up.
type StatementProblem struct {
	// Effect says whether the import is refused, is refused without accept_problems, or goes ahead and raises an alert.
	Effect ProblemEffect `json:"effect"`
	// Message names the line or the column, and the cure.
	Message string `json:"message"`
}

// ColumnRole is what a column of a statement holds.
type ColumnRole string

// The roles. A text column is searched for references, and an ignored one is not.
const (
	ColumnDate      ColumnRole = "date"
	ColumnReference ColumnRole = "reference"
	ColumnAmount    ColumnRole = "amount"
	ColumnDebit     ColumnRole = "debit"
	ColumnCredit    ColumnRole = "credit"
	ColumnDirection ColumnRole = "direction"
	ColumnCurrency  ColumnRole = "currency"
	ColumnStatus    ColumnRole = "status"
	ColumnBalance   ColumnRole = "balance"
	ColumnAccount   ColumnRole = "account"
	ColumnText      ColumnRole = "text"
	ColumnIgnore    ColumnRole = "ignore"
)

// Values lists every role.
func (ColumnRole) Values() []ColumnRole {
	return []ColumnRole{
		ColumnDate, ColumnReference, ColumnAmount, ColumnDebit, ColumnCredit, ColumnDirection,
		ColumnCurrency, ColumnStatus, ColumnBalance, ColumnAccount, ColumnText, ColumnIgnore,
	}
}

// WordMeaning is what a word in a cell of a statement says about its row.
type WordMeaning string

// The meanings. A total is no movement, and a movement is one though it looks like a total.
const (
	WordDebit    WordMeaning = "debit"
	WordCredit   WordMeaning = "credit"
	WordBooked   WordMeaning = "booked"
	WordPending  WordMeaning = "pending"
	WordRejected WordMeaning = "rejected"
	WordTotal    WordMeaning = "total"
	WordMovement WordMeaning = "movement"
)

// Values lists every meaning.
func (WordMeaning) Values() []WordMeaning {
	return []WordMeaning{WordDebit, WordCredit, WordBooked, WordPending, WordRejected, WordTotal, WordMovement}
}

// SetMapping says how one column or one word is read in a method's statements from now on.
type SetMapping struct {
	Change
	// Method is the manual method.
	Method Method `json:"method"`
	// Column is a header, or "column 3" for one that is empty. Give this or word.
	Column string `json:"column,omitzero"`
	// Role is what the column holds. Without it, the column's mapping is removed.
	Role ColumnRole `json:"role,omitzero"`
	// Word is the whole text of a cell.
	Word string `json:"word,omitzero"`
	// Meaning is what the word says. Without it, the word's mapping is removed.
	Meaning WordMeaning `json:"meaning,omitzero"`
}

// Mapping is how one column or one word is read in a method's statements.
type Mapping struct {
	// Method is the manual method.
	Method Method `json:"method"`
	// Column is a header.
	Column string `json:"column,omitzero"`
	// Role is what that column holds.
	Role ColumnRole `json:"role,omitzero"`
	// Word is the text of a cell.
	Word string `json:"word,omitzero"`
	// Meaning is what that word says.
	Meaning WordMeaning `json:"meaning,omitzero"`
	// SetBy is the operator who said so.
	SetBy string `json:"set_by"`
	// SetAt is when.
	SetAt time.Time `json:"set_at"`
}

// Mappings is a list of mappings.
type Mappings struct {
	// Mappings are those of every method, the oldest first.
	Mappings []Mapping `json:"mappings"`
}
