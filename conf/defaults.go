package conf

import (
	"strings"
	"time"

	"github.com/bankgate/bankgate/protocol"
)

// Default returns the production settings, with every bank switched off. Its
// paths are relative; [Load] makes them absolute.
func Default() *Config {
	return &Config{
		Log:      Log{Level: "info", Format: "json"},
		HTTP:     HTTP{Listen: "127.0.0.1:8080", SessionIdle: Duration(30 * time.Minute), SessionMax: Duration(12 * time.Hour)},
		NATS:     defaultNATS(),
		Store:    Store{Path: "data/bankgate.db"},
		Capacity: Capacity{Requests: 1024, Waiters: 4096, Backlog: 100_000},
		Calendar: Calendar{Holidays: defaultHolidays()},
		Deposits: Deposits{MaxWait: Duration(7 * 24 * time.Hour)},
		Withdrawals: Withdrawals{
			DailyAutomatic:   10,
			Cutoff:           true,
			CutoffAt:         TimeOfDay(11 * time.Hour),
			ReleaseAt:        TimeOfDay(8*time.Hour + 30*time.Minute),
			OpeningDeposit:   Amounts{protocol.HKD: 10_000_00, protocol.USD: 1_500_00, protocol.CNH: 10_000_00},
			ScreeningTimeout: Duration(5 * time.Second),
			Methods:          defaultMethods(),
		},
		Alerts: Alerts{
			WebhookFormat:   "generic",
			EventsAfter:     Duration(time.Minute),
			LinkDownAfter:   Duration(30 * time.Second),
			FreezeAfter:     Duration(time.Hour),
			DeductedAfter:   Duration(10 * time.Minute),
			EscalateAfter:   Duration(30 * time.Minute),
			RefundAfter:     Duration(24 * time.Hour),
			CardAfter:       Duration(24 * time.Hour),
			ApprovalAfter:   Duration(4 * time.Hour),
			Window:          Duration(10 * time.Minute),
			MandateFailures: 10,
			DepositFailures: 5,
			BankErrors:      20,
			BankStarted:     1000,
		},
		Reconciliation: Reconciliation{Daily: true, At: TimeOfDay(6 * time.Hour)},
		Banks:          defaultPresetBanks(),
		SSO:            defaultSSO(),
		Fakes:          Fakes{Dir: "fakes"},

		CMB: defaultCMB(), CMBC: defaultCMBC(), Airstar: defaultAirstar(), HSBC: defaultHSBC(), HASE: defaultHASE(),
	}
}

// defaultChannel is what each bank's defaults start from.
func defaultChannel() Channel {
	polls := Polls{Fast: 10, FastInterval: Duration(5 * time.Second), SlowInterval: Duration(time.Minute), SlowFor: Duration(2 * time.Hour)}
	return Channel{
		SendWithin:      Duration(10 * time.Second),
		ReplyTimeout:    Duration(10 * time.Second),
		QuietPeriod:     Duration(time.Minute),
		MaxResends:      3,
		PullInterval:    Duration(time.Minute),
		ArrivesWithin:   Duration(5 * time.Minute),
		DepositPolls:    polls,
		WithdrawalPolls: polls,
		MandatePolls:    polls,
		BrokerDeposits:  true,
	}
}

// defaultPresetBanks has its codes from the clearing house's list of 2023 and
// its BICs from unofficial directories. Minsheng's BIC is unconfirmed.
func defaultPresetBanks() map[string]Bank {
	return map[string]Bank{
		"003": {Name: "Standard Chartered", BIC: "SCBLHKHH"},
		"004": {Name: "HSBC", BIC: "HSBCHKHH"},
		"009": {Name: "CCB (Asia)", BIC: "CCBQHKAX"},
		"012": {Name: "BOCHK", BIC: "BKCHHKHH"},
		"015": {Name: "BEA", BIC: "BEASHKHH", DebitsPerDay: 1},
		"018": {Name: "CNCBI", BIC: "KWHKHKHH", DebitDigits: 15},
		"020": {Name: "CMB Wing Lung", BIC: "WUBAHKHH"},
		"024": {Name: "Hang Seng", BIC: "HASEHKHH"},
		"035": {Name: "OCBC Wing Hang", BIC: "WIHBHKHH"},
		"039": {Name: "Chiyu", BIC: "CIYUHKHH"},
		"040": {Name: "Dah Sing", BIC: "DSBAHKHH"},
		"043": {Name: "Nanyang Commercial", BIC: "NYCBHKHH"},
		"072": {Name: "ICBC (Asia)", BIC: "UBHKHKHH"},
		"238": {Name: "China Merchants", BIC: "CMBCHKHH"},
		"250": {Name: "Citibank (HK)", BIC: "CITIHKAX"},
		"353": {Name: "China Minsheng", BIC: "MSBCHKHH"},
		"359": {Name: "China Guangfa", BIC: "GDBKHKHH"},
		"382": {Name: "Bank of Communications (HK)", BIC: "COMMHKHK", MandateAtCounter: true},
		"387": {Name: "ZA Bank", BIC: "AABLHKHH"},
		"388": {Name: "livi", BIC: "LIVIHKHH"},
		"391": {Name: "Fusion", BIC: "IFFUHKHH"},
		"395": {Name: "Airstar", BIC: "AIRRHKHH", DebitMax: 200_000_00, DebitsPerDay: 5},
	}
}

// defaultHolidays are Hong Kong's general holidays, Sundays aside.
func defaultHolidays() []protocol.Date {
	var dates []protocol.Date
	for _, year := range [][2]string{
		{"2026", "01-01 02-17 02-18 02-19 04-03 04-04 04-06 04-07 05-01 05-25 06-19 07-01 09-26 10-01 10-19 12-25 12-26"},
		{"2027", "01-01 02-06 02-08 02-09 03-26 03-27 03-29 04-05 05-01 05-13 06-09 07-01 09-16 10-01 10-08 12-25 12-27"},
	} {
		for day := range strings.FieldsSeq(year[1]) {
			dates = append(dates, protocol.Date(year[0]+"-"+day))
		}
	}
	return dates
}
