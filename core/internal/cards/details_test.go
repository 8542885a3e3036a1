package cards

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/store"
)

type bank = bus.BankDetails

func TestNumber(t *testing.T) {
	t.Parallel()
	longest := strings.Repeat("1", 34)
	for typed, want := range map[string]string{
		"012-345 678": "012345678", "０１２－３４５\u3000６７８": "012345678", "\ufeff012345678\u200b": "012345678",
		"gb82 west 1234": "GB82WEST1234", "1234": "1234", longest: longest,
		"123": "", longest + "1": "", "NONE": "", "1.23457E+11": "", "012/345": "",
	} {
		if got, err := Number(typed); got != want || (want == "") != errors.Is(err, bus.ErrInvalidRequest) {
			t.Errorf("%q: got %q, %v; want %q", typed, got, err, want)
		}
	}
}

func TestEachRegionNeedsItsFields(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		given  bank
		blamed string
	}{
		{bank{}, "area"},
		{bank{Area: bus.AreaHK, BankName: "Sample"}, "bank_swift"},
		{bank{Area: bus.AreaHK, BankSWIFT: "SAMPHKHH"}, "bank_name"},
		{bank{Area: bus.AreaHK, BankName: "Sample", BankSWIFT: "SAMPHKHH001"}, ""},
		{bank{Area: bus.AreaHK, BankName: "Sample", BankSWIFT: "SAMPHKHH0"}, "bank_swift"},
		{bank{Area: bus.AreaHK, BankName: "HSBC", BankSWIFT: "HSBCHKHH?"}, "bank_swift"},
		{bank{Area: bus.AreaHK, BankName: "other bank"}, ""},
		{bank{Area: bus.AreaCN, BankName: "Sample"}, "opening_address"},
		{bank{Area: bus.AreaCN, OpeningAddress: "深圳"}, ""},
		{bank{Area: bus.AreaUS}, "routing_number"},
		{bank{Area: bus.AreaUS, RoutingNumber: "12345678"}, "routing_number"},
		{bank{Area: bus.AreaUS, RoutingNumber: "123-456-789"}, ""},
		{bank{Area: bus.AreaOther, BankSWIFT: "SAMPSGSG"}, "bank_name"},
		{bank{Area: bus.AreaOther, BankName: "Sample"}, ""},
		{bank{ClearingCode: "999"}, ""},
		{bank{ClearingCode: "9999"}, "clearing_code"},
		{bank{ClearingCode: "004", Area: bus.AreaUS}, "area"},
	} {
		blamed := ""
		if _, err := complete(c.given, conf.Default().Banks); err != nil {
			refusal, _ := errors.AsType[*bus.Error](err)
			blamed = refusal.Field
		}
		if blamed != c.blamed {
			t.Errorf("%+v: blamed %q, want %q", c.given, blamed, c.blamed)
		}
	}
}

func TestPresetOverridesWhatWasTyped(t *testing.T) {
	t.Parallel()
	want := bank{Area: bus.AreaHK, ClearingCode: "004", BankName: "HSBC", BankSWIFT: "HSBCHKHH"}
	for _, given := range []bank{
		{ClearingCode: "004", BankName: "Sample", BankSWIFT: "SAMPHKHH"}, {ClearingCode: "4"}, {ClearingCode: "００４"},
		{Area: bus.AreaHK, BankSWIFT: "hsbc hkhh hkh"},
	} {
		if got, err := complete(given, conf.Default().Banks); got != want || err != nil {
			t.Errorf("%+v: got %+v, %v", given, got, err)
		}
	}
}

func TestOverlay(t *testing.T) {
	t.Parallel()
	old := bank{Area: bus.AreaHK, ClearingCode: "004", BankName: "HSBC", BankSWIFT: "HSBCHKHH"}
	american := bank{Area: bus.AreaUS, RoutingNumber: "123456789"}
	for _, c := range []struct{ old, given, want bank }{
		{old, bank{}, old},
		{old, bank{BankSWIFT: "SAMPHKHH"}, bank{Area: bus.AreaHK, BankName: "HSBC", BankSWIFT: "SAMPHKHH"}},
		{old, american, american},
		{american, bank{ClearingCode: "004"}, bank{Area: bus.AreaHK, ClearingCode: "004"}},
	} {
		if got := overlay(c.old, c.given, conf.Default().Banks); got != c.want {
			t.Errorf("%+v over %+v: got %+v", c.given, c.old, got)
		}
	}
}

func TestEveryDetailNamesItsCountry(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		given        bank
		number, want string
	}{
		{bank{Area: bus.AreaHK, BankName: otherBank}, "1234", "[HK] hk"},
		{bank{Area: bus.AreaOther, BankName: "Sample"}, "1234", "[] other"},
		{bank{Area: bus.AreaOther, BankName: "Sample", BankSWIFT: "SAMPSGSG"}, "1234", "[SG] other"},
		{bank{Area: bus.AreaUS, RoutingNumber: "021400000"}, "1234", "[US] us"},
		{bank{Area: bus.AreaUS, RoutingNumber: "021500000"}, "1234", "[US PR] other"},
		{bank{Area: bus.AreaUS, RoutingNumber: "221500000", BankSWIFT: "SAMPUS33"}, "1234", "[US PR] other"},
		{bank{Area: bus.AreaUS, RoutingNumber: "021400000", BankAddress: "San Juan, Puerto Rico"}, "1234", "[US PR] other"},
		{bank{Area: bus.AreaHK, BankName: "Sample", BankSWIFT: "SAMPSGSG"}, "1234", "[HK SG] other"},
		{bank{ClearingCode: "004", BankSWIFT: "samp cn bj"}, "1234", "[HK CN] other"},
		{bank{ClearingCode: "004", BankSWIFT: "HSBCHKHHHKH"}, "1234", "[HK] hk"},
		{bank{ClearingCode: "004", RoutingNumber: "021400000"}, "1234", "[HK US] other"},
		{bank{Area: bus.AreaOther, BankName: "Sample"}, "GB82WEST12345698765432", "[GB] other"},
		{bank{ClearingCode: "004"}, "QQ82WEST12345698765432", "[HK] hk"},
	} {
		card := &store.Card{Card: bus.Card{Number: c.number}}
		err := describe(card, c.given, c.given, conf.Default().Banks)
		if got := fmt.Sprint(Countries(card), " ", Area(card)); got != c.want || err != nil {
			t.Errorf("%+v: got %s, %v", c, got, err)
		}
	}
}

func TestSameAccount(t *testing.T) {
	t.Parallel()
	known := bank{Area: bus.AreaOther, BankName: "Sample", BankSWIFT: "SAMPSGSG"}
	for _, c := range []struct {
		a, b   bank
		number string
		same   bool
	}{
		{known, known, "1234", true},
		{known, known, "1235", false},
		{known, overlay(known, bank{BankName: "Sample Ltd", BankAddress: "1 Sample Road"}, conf.Default().Banks), "1234", true},
		{known, overlay(known, bank{BankSWIFT: "OTHRSGSG"}, conf.Default().Banks), "1234", false},
		{bank{Area: bus.AreaOther, BankName: "Sample"}, known, "1234", true},
		{bank{Area: bus.AreaOther, BankName: "Another"}, known, "1234", false},
		{bank{BankName: otherBank}, bank{ClearingCode: "004", BankName: "HSBC", BankSWIFT: "HSBCHKHH"}, "1234", true},
		{bank{RoutingNumber: "123456789"}, bank{RoutingNumber: "123456789", BankSWIFT: "SAMPUS33"}, "1234", true},
		{bank{BankName: "Sample"}, bank{BankName: "Other"}, "1234", false},
		{bank{RoutingNumber: "123456789"}, bank{RoutingNumber: "123456780"}, "1234", false},
	} {
		if SameAccount("1234", c.a, c.number, c.b) != c.same {
			t.Errorf("%+v: got %t", c, !c.same)
		}
	}
}
