package bus

import "time"

// LimitKey names one set of limits.
type LimitKey struct {
	// Channel is the bank link.
	Channel Channel `json:"channel"`
	// Currency is the currency.
	Currency Currency `json:"currency"`
	// Direction is deposit or withdrawal.
	Direction Direction `json:"direction"`
}

// Limit is the tiers and switches of one bank, currency and direction, and how much of them is used.
type Limit struct {
	LimitKey
	// Automatic is false when every transfer goes to an operator.
	Automatic bool `json:"automatic"`
	// Single refuses a larger transfer. Zero is no limit.
	Single Amount `json:"single"`
	// Alarm raises an alert when since_reset reaches it. Zero is no limit.
	Alarm Amount `json:"alarm"`
	// Stop trips the breaker when today would pass it. Zero is no limit.
	Stop Amount `json:"stop"`
	// SinceReset is the total since an operator's last reset.
	SinceReset Amount `json:"since_reset"`
	// Today is the total of the Hong Kong day, or since today's last restore.
	Today Amount `json:"today"`
	// Stopped is true while the breaker sends transfers to operators.
	Stopped bool `json:"stopped"`
	// Funding is absent until an operator sets a funding balance.
	Funding *Funding `json:"funding,omitzero"`
}

// Funding is the broker's money at a bank, which each remittance lowers.
type Funding struct {
	// Balance is what is left.
	Balance Amount `json:"balance"`
	// Alarm raises an alert when the balance falls below it.
	Alarm Amount `json:"alarm"`
	// Stop is the floor that no automatic withdrawal takes the balance below.
	Stop Amount `json:"stop"`
	// Stopped is true from when that floor was met until a new balance or a restore.
	Stopped bool `json:"stopped"`
}

// Limits is every set of limits.
type Limits struct {
	// Limits are in the order of channel, currency and direction.
	Limits []Limit `json:"limits"`
}

// ActOnLimit asks for something to be done to one set of limits.
type ActOnLimit struct {
	Change
	LimitKey
}

// SetLimit edits one set of limits. A field left out keeps its value.
type SetLimit struct {
	ActOnLimit
	// Automatic switches automatic transfers on or off.
	Automatic *bool `json:"automatic,omitzero"`
	// Single is the most for one transfer. Zero is no limit.
	Single *Amount `json:"single,omitzero"`
	// Alarm is the total since the last reset that raises an alert. Zero is no limit.
	Alarm *Amount `json:"alarm,omitzero"`
	// Stop is the most for one day. Zero is no limit.
	Stop *Amount `json:"stop,omitzero"`
	// FundingBalance sets the funding balance, and so switches that control on.
	FundingBalance *Amount `json:"funding_balance,omitzero"`
	// FundingAlarm is the balance below which an alert is raised.
	FundingAlarm *Amount `json:"funding_alarm,omitzero"`
	// FundingStop is the floor for automatic withdrawals.
	FundingStop *Amount `json:"funding_stop,omitzero"`
	// FundingOff switches the funding balance off.
	FundingOff bool `json:"funding_off,omitzero"`
}

// ChannelStatus is how a bank link is doing.
type ChannelStatus struct {
	// Channel is the link.
	Channel Channel `json:"channel"`
	// Up is true while a connector is running and can reach the bank.
	Up bool `json:"up"`
	// Server is the address in use.
	Server string `json:"server,omitzero"`
	// Problem says why it is down.
	Problem string `json:"problem,omitzero"`
	// Failovers counts the connector's moves from one server to another.
	Failovers int `json:"failovers"`
	// ClockAheadMillis is how far the bank's clock is ahead of ours at least, or behind if negative. It is absent until a reply has shown it.
	ClockAheadMillis *int `json:"clock_ahead_ms,omitzero"`
	// ClockProblem is set while that is enough to do harm.
	ClockProblem string `json:"clock_problem,omitzero"`
	// Paused is true while an operator holds its orders back.
	Paused bool `json:"paused"`
	// Held is true after a restore, until the bank's statements have been reconciled.
	Held bool `json:"held"`
	// OpensAt is when service hours next begin. It is absent inside them.
	OpensAt time.Time `json:"opens_at,omitzero"`
	// Queued counts the orders that wait to be sent.
	Queued int `json:"queued"`
	// AtBank counts the orders that wait for the bank's answer.
	AtBank int `json:"at_bank"`
}

// ChannelStatuses is how every configured link is doing.
type ChannelStatuses struct {
	// Channels are the links.
	Channels []ChannelStatus `json:"channels"`
}

// PauseChannel holds back a channel's orders, or lets them go. Queries go on.
type PauseChannel struct {
	Change
	// Channel is the link.
	Channel Channel `json:"channel"`
	// Paused is the switch's new position.
	Paused *bool `json:"paused"`
}

// RiskList names one of the lists that operators keep.
type RiskList string

// The lists.
const (
	// ListBlacklist holds the uids that may not withdraw.
	ListBlacklist RiskList = "blacklist"
	// ListUsers holds the uids that hit USER.
	ListUsers RiskList = "users"
	// ListAreas holds the two-letter codes of a client's region or a card's country that hit AREA.
	ListAreas RiskList = "areas"
	// ListAccounts holds the account numbers that hit FRAUDULENT.
	ListAccounts RiskList = "accounts"
	// ListSWIFT holds the BICs, or their first 4, 6 or 8 characters, that hit SWIFT.
	ListSWIFT RiskList = "swift"
)

// Values lists every list.
func (RiskList) Values() []RiskList {
	return []RiskList{ListBlacklist, ListUsers, ListAreas, ListAccounts, ListSWIFT}
}

// RiskRules are the lists and thresholds behind the risk factors.
type RiskRules struct {
	// Lists are the lists, each sorted.
	Lists map[RiskList][]string `json:"lists"`
	// Frequency is the count of a client's withdrawals in a day past which they hit FREQUENCY. Zero is off.
	Frequency int `json:"frequency"`
	// Amounts are those above which a withdrawal hits AMOUNT.
	Amounts Amounts `json:"amounts"`
}

// EditRisk changes a list, the thresholds, or both.
type EditRisk struct {
	Change
	// List is the list that add and remove apply to. It holds at most 2,000 entries.
	List RiskList `json:"list,omitzero"`
	// Add are entries to put on it.
	Add []string `json:"add,omitzero" max:"64" secret:"true"`
	// Remove are entries to take off it.
	Remove []string `json:"remove,omitzero" max:"64" secret:"true"`
	// Frequency sets that threshold. Zero is off.
	Frequency *int `json:"frequency,omitzero"`
	// Amounts sets those thresholds. Zero is off.
	Amounts Amounts `json:"amounts,omitzero"`
}
