package bus

import (
	"encoding/json"
	"errors"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/bankgate/bankgate/protocol"
)

// CardStatus is the state of a card.
type CardStatus string

// The states of a card. Their status codes are 0, 1 and 2.
const (
	CardPending CardStatus = "pending"
	CardActive  CardStatus = "active"
	CardDeleted CardStatus = "deleted"
)

// Values lists every state.
func (CardStatus) Values() []CardStatus { return []CardStatus{CardPending, CardActive, CardDeleted} }

// Verification says whether a card is known to be the client's.
type Verification string

// The states of verification. Their codes are 0, 1 and 2.
const (
	Unverified Verification = "unverified"
	Verifying  Verification = "verifying"
	Verified   Verification = "verified"
)

// Values lists every state.
func (Verification) Values() []Verification { return []Verification{Unverified, Verifying, Verified} }

// VerifySource says how a card came to be verified.
type VerifySource string

// The sources of verification.
const (
	VerifiedByOpening  VerifySource = "hk_online"
	VerifiedByProof    VerifySource = "withdraw"
	VerifiedByBST      VerifySource = "bst"
	VerifiedByEDDA     VerifySource = "edda"
	VerifiedByOperator VerifySource = "manual"
)

// Values lists every source.
func (VerifySource) Values() []VerifySource {
	return []VerifySource{VerifiedByOpening, VerifiedByProof, VerifiedByBST, VerifiedByEDDA, VerifiedByOperator}
}

// Area is the region of a card's bank.
type Area string

// The regions.
const (
	AreaHK    Area = "hk"
	AreaCN    Area = "cn"
	AreaUS    Area = "us"
	AreaOther Area = "other"
)

// Values lists every region.
func (Area) Values() []Area { return []Area{AreaHK, AreaCN, AreaUS, AreaOther} }

// CurrencyType is a bitmap of currencies: HKD 1, USD 2, CNH 4.
type CurrencyType int

// AllCurrencies has every bit set.
const AllCurrencies CurrencyType = 7

// Has reports whether the currency's bit is set.
func (t CurrencyType) Has(currency Currency) bool {
	return currency == HKD && t&1 != 0 || currency == USD && t&2 != 0 || currency == CNH && t&4 != 0
}

// UnmarshalJSON reads the bits, or the currencies' names: as a list, or in one string such as "HKD, USD".
func (t *CurrencyType) UnmarshalJSON(data []byte) error {
	if string(data) == "null" {
		return nil
	}
	var names []string
	if text, err := protocol.JSONScalar(data); err == nil {
		if bits, err := strconv.Atoi(protocol.Clean(text)); err == nil {
			*t = CurrencyType(bits)
			return nil
		}
		names = strings.FieldsFunc(protocol.Clean(text), func(r rune) bool { return strings.ContainsRune(" ,+/|;、", r) })
	} else if json.Unmarshal(data, &names) != nil {
		return errCurrencyType
	}
	if len(names) == 0 {
		return errCurrencyType
	}
	*t = 0
	for _, name := range names {
		currency, err := protocol.ParseCurrency(name)
		if err != nil {
			return errCurrencyType
		}
		*t |= 1 << slices.Index([]Currency{HKD, USD, CNH}, currency)
	}
	return nil
}

var errCurrencyType = errors.New(`must be HKD 1, USD 2, CNH 4 or a sum of them, or names such as ["HKD", "USD"]`)

// AccountType is a bitmap of what a card can do: regular 1, BST 2, eDDA 4.
type AccountType int

// The bits of an [AccountType].
const (
	TypeRegular AccountType = 1
	TypeBST     AccountType = 2
	TypeEDDA    AccountType = 4
)

// BankDetails says which bank holds an account, and where its holder lives.
type BankDetails struct {
	// Area is the bank's region. A clearing code implies hk.
	Area Area `json:"area,omitzero"`
	// ClearingCode is a Hong Kong bank's three digits. A preset bank's name and SWIFT code are then used.
	ClearingCode string `json:"clearing_code,omitzero"`
	// BankName is required in hk and other, unless there is a clearing code.
	BankName string `json:"bank_name,omitzero"`
	// BankSWIFT is required in hk, unless there is a clearing code or the bank's name is "Other Bank".
	BankSWIFT string `json:"bank_swift,omitzero"`
	// BankAddress is the bank's address.
	BankAddress string `json:"bank_address,omitzero" max:"280"`
	// OpeningAddress is the branch, required in cn.
	OpeningAddress string `json:"opening_address,omitzero" max:"280"`
	// BankProvince is the branch's province, in cn.
	BankProvince string `json:"bank_province,omitzero"`
	// BankCity is the branch's city, in cn.
	BankCity string `json:"bank_city,omitzero"`
	// RoutingNumber is nine digits, required in us.
	RoutingNumber string `json:"routing_number,omitzero"`
	// Street is the holder's address, less the town, in at most 70 characters.
	Street string `json:"street,omitzero" max:"280"`
	// Town is the holder's, in at most 35 characters. A wire needs it.
	Town string `json:"town,omitzero"`
	// Country is the holder's, as two letters such as HK. A wire needs it.
	Country string `json:"country,omitzero"`
}

// Card is a client's bank account.
type Card struct {
	// ID names the card.
	ID ID `json:"id"`
	// UID is its owner.
	UID UID `json:"uid"`
	// Number is the account number, with no spaces or dashes. Events mask it.
	Number string `json:"number"`
	BankDetails
	// Status is the card's state.
	Status CardStatus `json:"status"`
	// StatusCode is 0 pending, 1 active or 2 deleted.
	StatusCode int `json:"status_code"`
	// Verify says whether the card is known to be the client's.
	Verify Verification `json:"verify"`
	// VerifyCode is 0 unverified, 1 verifying or 2 verified.
	VerifyCode int `json:"verify_code"`
	// VerifySource says how it was verified.
	VerifySource VerifySource `json:"verify_source,omitzero"`
	// CurrencyType is the currencies that it holds: HKD 1, USD 2, CNH 4.
	CurrencyType CurrencyType `json:"currency_type"`
	// AccountType is what it can do: regular 1, BST 2, eDDA 4. It follows from its mandates.
	AccountType AccountType `json:"account_type"`
	// Methods are the ways that it can move money.
	Methods []CardMethod `json:"methods"`
	// HolderName is the name on the agreement that was signed for it at the bank. Another person's sets third_party_flag.
	HolderName string `json:"holder_name,omitzero"`
	// ThirdParty marks a card that is not the client's own. Its withdrawals go to Audit.
	ThirdParty bool `json:"third_party_flag"`
	// AddressAbnormal marks a doubtful address. The card's withdrawals go to Audit.
	AddressAbnormal bool `json:"address_abnormal"`
	// OpeningDepositDue is true for a card from online opening that has not had its qualifying deposit.
	OpeningDepositDue bool `json:"opening_deposit_due,omitzero"`
	// Unbinding is true while the card's mandates are being cancelled at the bank, before it is deleted.
	Unbinding bool `json:"unbinding,omitzero"`
	// Proofs are the documents uploaded for verification.
	Proofs []Proof `json:"proofs,omitzero"`
	// Refusal says why its latest proof was rejected, until there is another.
	Refusal *BankRefusal `json:"refusal,omitzero"`
	// Actions are the subjects, less their prefix, that could be called on it now. Only an operator is given them.
	Actions []string `json:"actions,omitzero"`
	// CreatedAt is when the card was added.
	CreatedAt time.Time `json:"created_at"`
	// History is every operation on the card. Only cards.get gives it.
	History []Note `json:"history,omitzero"`
}

// ProofStatus is the state of a proof.
type ProofStatus string

// The states of a proof.
const (
	ProofPending  ProofStatus = "pending"
	ProofAccepted ProofStatus = "accepted"
	ProofRejected ProofStatus = "rejected"
)

// Values lists every state.
func (ProofStatus) Values() []ProofStatus {
	return []ProofStatus{ProofPending, ProofAccepted, ProofRejected}
}

// Proof is a document that shows a card to be the client's.
type Proof struct {
	// FileID names its content, for ops.files.get.
	FileID ID `json:"file_id"`
	// Status says how its review went.
	Status ProofStatus `json:"status"`
	// UploadedAt is when it arrived.
	UploadedAt time.Time `json:"uploaded_at"`
}

// AddCard binds a bank account to a client.
type AddCard struct {
	Change
	// UID is the client.
	UID UID `json:"uid"`
	// Number is the account number. Spaces and dashes are dropped.
	Number string `json:"number" secret:"true"`
	// CurrencyType is the currencies that it holds: HKD 1, USD 2, CNH 4, or a sum of them. Names are read too, as in ["HKD", "USD"].
	CurrencyType CurrencyType `json:"currency_type"`
	BankDetails
}

// CheckSaveCard binds a pending card during online account opening.
type CheckSaveCard struct {
	AddCard
	// Operation is 1 while the account is being opened, or 0 while its deposit is under way.
	Operation int `json:"operation,omitzero"`
}

// TakeEffect activates a pending card after a first deposit that came by another way.
type TakeEffect struct {
	Change
	// UID, if given, must be the item's client. Another's item is not found.
	UID UID `json:"uid,omitzero"`
	// ID names the card.
	ID ID `json:"id"`
	// Currency is that of the deposit.
	Currency Currency `json:"currency"`
	// Amount is what it brought in. Below the opening minimum, the card cannot yet be
	// withdrawn to, and one with a waiting mandate stays pending.
	Amount Amount `json:"amount"`
}

// BatchTakeEffect activates pending cards: all of them, or none.
type BatchTakeEffect struct {
	Change
	// IDs name at most 100 cards.
	IDs []ID `json:"ids"`
}

// UpdateCard corrects a card. A field left out keeps its value.
type UpdateCard struct {
	Change
	// ID names the card.
	ID ID `json:"id"`
	// UID, if given, must be the item's client. Another's item is not found.
	UID UID `json:"uid,omitzero"`
	// Number is the account number. A card whose account changes loses its verification.
	Number string `json:"number,omitzero" secret:"true"`
	// CurrencyType is the currencies that it holds.
	CurrencyType CurrencyType `json:"currency_type,omitzero"`
	// AddressAbnormal sets or clears the address flag.
	AddressAbnormal *bool `json:"address_abnormal,omitzero"`
	BankDetails
}

// SetThirdParty sets or clears a card's third-party flag.
type SetThirdParty struct {
	Act
	// ThirdParty is the flag's new value.
	ThirdParty *bool `json:"third_party_flag"`
}

// AddProof uploads a bank statement or a screenshot of a transfer.
type AddProof struct {
	Change
	// UID, if given, must be the item's client. Another's item is not found.
	UID UID `json:"uid,omitzero"`
	// ID names the card.
	ID ID `json:"id"`
	// Content is a PNG, JPEG, HEIC, WebP or PDF of at most 700 KiB, in Base64. Give this or upload.
	Content []byte `json:"content,omitzero" or:"upload" secret:"true"`
	// Upload is that of the reply to the last part of a larger one.
	Upload string `json:"upload,omitzero"`
}

// UploadProof stores one part of a proof that is too large for one message. The whole may be 20 MiB.
type UploadProof struct {
	Change
	// UID, if given, must be the item's client. Another's item is not found.
	UID UID `json:"uid,omitzero"`
	// ID names the card.
	ID ID `json:"id"`
	// Upload is that of the reply to the part before. The first part has none.
	Upload string `json:"upload,omitzero"`
	// Content is the part, in Base64. A message has room for 700 KiB of it.
	Content []byte `json:"content" secret:"true"`
}

// FindCards asks for cards, whoever's they are. Each field that is given narrows the list.
type FindCards struct {
	// UID is the client.
	UID UID `json:"uid,omitzero"`
	// Status is the state.
	Status CardStatus `json:"status,omitzero"`
	// Verify is the state of verification.
	Verify Verification `json:"verify,omitzero"`
	// ClearingCode is that of the card's bank.
	ClearingCode string `json:"clearing_code,omitzero"`
	Page
}

// ListCards asks for a client's cards that are not deleted.
type ListCards struct {
	// UID is the client.
	UID UID `json:"uid"`
	Page
}

// Cards is a list of cards.
type Cards struct {
	// Cards are the cards, oldest first.
	Cards []Card `json:"cards"`
	More
}

// PresetBank is a bank that a card can name by its clearing code.
type PresetBank struct {
	// ClearingCode is its three digits.
	ClearingCode string `json:"clearing_code"`
	// Name is its name.
	Name string `json:"name"`
	// SWIFT is its BIC.
	SWIFT string `json:"swift"`
	// MandateAtCounter is true if a customer must also apply for a direct-debit mandate at one of its branches.
	MandateAtCounter bool `json:"mandate_at_counter,omitzero"`
	// Channels are those that serve its customers, the preferred first.
	Channels []Channel `json:"channels"`
}

// PresetBanks is the list of preset banks.
type PresetBanks struct {
	// Banks are in the order of their clearing codes.
	Banks []PresetBank `json:"banks"`
}
