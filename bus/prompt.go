package bus

import (
	"cmp"
	"maps"
	"slices"
)

var prompts = map[Reason]Prompt{
	ReasonOther:             {"The bank declined. Please ask your bank why.", "銀行未有接納，請向銀行查詢原因。"},
	ReasonOrderExpired:      {"The instruction reached the bank too late. Please try again.", "指示未能及時送達銀行，請重試。"},
	ReasonBadRequest:        {"The bank could not read the instruction. Please contact us.", "銀行無法處理此指示，請與我們聯絡。"},
	ReasonInsufficientFunds: {"Your bank account does not hold enough. Top it up and try again.", "銀行戶口結餘不足，請存入款項後重試。"},
	ReasonLimitExceeded:     {"The amount is above the bank's limit. Ask your bank to raise it.", "金額超出銀行限額，請聯絡銀行調整。"},
	ReasonWrongAccount:      {"The account number is not right. Check it and enter it again.", "戶口號碼不正確，請核對後重新輸入。"},
	ReasonWrongID:           {"The ID type or number differs from the bank's record. Please check both.", "證件類別或號碼與銀行紀錄不符，請核對。"},
	ReasonWrongName:         {"The name does not match the account. Please check both.", "姓名與戶口不符，請核對。"},
	ReasonWrongPhone:        {"Enter the mobile number that your bank has on record.", "請輸入已向銀行登記的手提電話號碼。"},
	ReasonNoPhoneAtBank:     {"Your bank has no mobile number for you. Register one with the bank first.", "銀行沒有你的手提電話號碼，請先向銀行登記。"},
	ReasonBadPhoneAtBank:    {"The mobile number that your bank holds is not right. Ask the bank to update it.", "銀行登記的手提電話號碼有誤，請聯絡銀行更新。"},
	ReasonAccountType:       {"This kind of account cannot be used. Please contact your bank.", "此類戶口不適用，請聯絡銀行。"},
	ReasonAccountAbnormal:   {"The bank reports a problem with the account. Please contact your bank.", "銀行戶口狀態異常，請聯絡銀行。"},
	ReasonAccountClosed:     {"The bank account is closed. Please contact your bank.", "銀行戶口已結束，請聯絡銀行。"},
	ReasonOTPInvalid:        {"That code is not valid. Ask for a new one.", "驗證碼無效，請重新索取。"},
	ReasonOTPWrong:          {"That code is wrong. Enter it again.", "驗證碼不正確，請重新輸入。"},
	ReasonOTPExpired:        {"That code has expired. Ask for a new one.", "驗證碼已過期，請重新索取。"},
	ReasonOTPTooManyTries:   {"Too many wrong codes. Start the authorisation again.", "驗證碼錯誤次數過多，請重新授權。"},
	ReasonOTPTooManyResends: {"Too many codes were sent. Start the authorisation again later.", "索取驗證碼次數過多，請稍後重新授權。"},
	ReasonOTPNotSent:        {"The bank could not send the code. Ask for a new one.", "銀行未能發出驗證碼，請重新索取。"},
	ReasonMandateRefused:    {"The bank refused the authorisation. Check your details and authorise again.", "銀行未有批准授權，請核對資料後重新授權。"},
	ReasonMandateNotFound:   {"The bank has no authorisation for this account. Please contact your bank.", "銀行找不到此戶口的授權，請聯絡銀行。"},
	ReasonMandateInactive:   {"The authorisation is not in effect yet. Activate it at your bank.", "授權尚未生效，請於銀行啟用。"},
	ReasonMandateCancelled:  {"The authorisation was cancelled. Authorise again, or contact your bank.", "授權已取消，請重新授權或聯絡銀行。"},
	ReasonMandateDormant:    {"The authorisation is dormant. Ask your bank to restore it, or authorise again.", "授權因長期未用而暫停，請聯絡銀行或重新授權。"},
	ReasonMandateExpired:    {"The authorisation has expired. Authorise again, or contact your bank.", "授權已過期，請重新授權或聯絡銀行。"},
	ReasonMandateLimit:      {"The amount is above your authorisation's limit. Lower it, or ask your bank to raise the limit.", "金額超出授權限額，請調低金額或聯絡銀行調整限額。"},
	ReasonRejectedByBroker:  {"We could not accept this deposit. Any money taken will be returned to your bank account.", "我們未能接納此筆存款，已扣除的款項將退回你的銀行戶口。"},

	ReasonRequestInvalid:    {"Some of the details are missing or not right. Please check them.", "部分資料遺漏或有誤，請核對。"},
	ReasonNotFound:          {"We could not find this record.", "找不到此紀錄。"},
	ReasonNotPossible:       {"This cannot be done now. Please refresh, or contact us.", "現時未能處理，請重新整理或與我們聯絡。"},
	ReasonBusy:              {"We cannot confirm this just now. Please check again shortly.", "暫時未能確認，請稍後再查看。"},
	ReasonRestricted:        {"Withdrawals from your account are not available at present. Please contact us.", "你的戶口暫時未能提款，請與我們聯絡。"},
	ReasonDormant:           {"Your account is dormant. Contact us to use it again.", "你的戶口處於休眠狀態，請與我們聯絡以重新啟用。"},
	ReasonNotOpen:           {"Your securities account is not open.", "你的證券戶口尚未開立或已結束。"},
	ReasonInDebt:            {"Your account has a debt. Settle it before you withdraw.", "你的戶口尚有欠款，請先清還再提款。"},
	ReasonGDCA:              {"Complete the GDCA certification before you withdraw.", "請先完成 GDCA 認證再提款。"},
	ReasonNSS:               {"Complete the NSS questionnaire before you withdraw.", "請先完成 NSS 問卷再提款。"},
	ReasonInstitution:       {"This institutional account is not authorised to withdraw. Please contact us.", "此機構戶口未獲授權提款，請與我們聯絡。"},
	ReasonBalanceTooLow:     {"The amount is more than you have available.", "金額超出你的可用結餘。"},
	ReasonMargin:            {"The amount is more than the cash above your margin requirement.", "金額超出扣除保證金後的可提取現金。"},
	ReasonCardInvalid:       {"This bank account is not active. Add it again, or choose another.", "此銀行戶口未生效，請重新綁定或選用其他戶口。"},
	ReasonNoCard:            {"Add a bank account first.", "請先綁定銀行戶口。"},
	ReasonCardUnverified:    {"Upload a bank statement to show that this account is yours.", "請上載銀行月結單，以證明此戶口屬你所有。"},
	ReasonCardExists:        {"You have added this bank account already.", "你已綁定此銀行戶口。"},
	ReasonCardCurrency:      {"This bank account does not hold this currency.", "此銀行戶口不支援此貨幣。"},
	ReasonOpeningDeposit:    {"Make your opening deposit from this bank account first.", "請先由此銀行戶口存入開戶款項。"},
	ReasonBelowFirstDeposit: {"The amount is too small for a first deposit.", "金額低於首次存款要求。"},
	ReasonMethodUnavailable: {
		"This method cannot be used with this bank account and currency. Please choose another.",
		"此方式不適用於此銀行戶口及貨幣，請選用其他方式。",
	},
	ReasonMarketMismatch: {"This market does not settle in this currency.", "此市場並非以此貨幣結算。"},
	ReasonFeeNotCovered:  {"The amount must be more than the fee.", "金額必須高於手續費。"},
	ReasonMainland:       {"We cannot pay to bank accounts in mainland China.", "不支援提款至中國內地銀行戶口。"},
	ReasonCNHOutsideHK:   {"Renminbi can be paid only to a bank in Hong Kong.", "人民幣只可提款至香港的銀行。"},
	ReasonPayoneer:       {"We cannot pay to Payoneer accounts.", "不支援提款至 Payoneer 戶口。"},
	ReasonPuertoRico:     {"We cannot pay to Puerto Rico.", "不支援提款至波多黎各。"},
	ReasonPayeeUnsupported: {
		"The bank cannot take your name or account number as we hold it. Please contact us.",
		"銀行無法處理我們紀錄中的姓名或戶口號碼，請與我們聯絡。",
	},
	ReasonInFlight:        {"A transfer with this bank account is under way. Try again once it has ended.", "此銀行戶口尚有未完成的轉賬，請待完成後再試。"},
	ReasonAtBank:          {"The instruction has gone to the bank, and can no longer be stopped.", "指示已送交銀行，無法撤回。"},
	ReasonMandateExists:   {"This bank account has an authorisation already.", "此銀行戶口已有授權。"},
	ReasonMandateRequired: {"Authorise transfers with this bank account first.", "請先為此銀行戶口辦理轉賬授權。"},
	ReasonPersonalOnly:    {"Direct debit is for personal accounts. Please use online banking or FPS.", "直接付款只適用於個人戶口，請改用網上銀行或轉數快。"},
	ReasonPayerLimit: {
		"This would pass your bank's limit on direct debits. Spread it over several days, or use another method.",
		"已超出你的銀行的直接付款限額，請分日存入或選用其他方式。",
	},
	ReasonSingleLimit:   {"The amount is above our limit for one transfer.", "金額超出單筆轉賬限額。"},
	ReasonTooLate:       {"The instruction could not reach the bank in time, so no money was taken.", "指示未能在限期前送交銀行，並無扣款。"},
	ReasonMaintenance:   {"The bank is closed for maintenance. Please try again later.", "銀行系統正在維護，請稍後再試。"},
	ReasonCancelled:     {"You cancelled this, and no money was moved.", "你已取消此指示，款項並無轉移。"},
	ReasonEndedByBroker: {"We have ended this authorisation. Please contact us, or authorise again.", "我們已終止此授權，請與我們聯絡或重新授權。"},
	ReasonCardDeleted:   {"The bank account was removed, so no money was taken.", "銀行戶口已解除綁定，並無扣款。"},
	ReasonProofRejected: {
		"We could not accept this document. Upload one that shows your name and the account number.",
		"我們未能接納此文件，請上載顯示你的姓名及戶口號碼的文件。",
	},
	ReasonRefunded:         {"The bank took this deposit back, and has returned it to your bank account.", "銀行已撤回此筆存款，款項已退回你的銀行戶口。"},
	ReasonReversed:         {"This withdrawal was reversed. What came back is in your securities account.", "此筆提款已沖正，退回的款項已存入你的證券戶口。"},
	ReasonRedemptionFailed: {"The redemption did not go through, so nothing was paid.", "贖回未能完成，因此並無付款。"},
}

// notPaid is for a refusal that lies with the broker's account or its link, about which the client can do nothing.
var notPaid = Prompt{"The bank did not pay this withdrawal, and the money is still with us. Please contact us.", "銀行未有支付此筆提款，款項仍在我們處，請與我們聯絡。"}

// withdrawalPrompts replace those that speak of money coming in.
var withdrawalPrompts = map[Reason]Prompt{
	ReasonOther: notPaid, ReasonOrderExpired: notPaid, ReasonBadRequest: notPaid, ReasonInsufficientFunds: notPaid,
	ReasonLimitExceeded:    {"The amount is above what the bank will pay at once or in a day.", "金額超出銀行的單筆或每日付款限額。"},
	ReasonMandateLimit:     {"The amount is above what the bank will pay to this account.", "金額超出銀行可付予此戶口的限額。"},
	ReasonRejectedByBroker: {"We could not pay this withdrawal. Please contact us.", "我們未能處理此筆提款，請與我們聯絡。"},
}

// codeReasons gives the reason behind each of the gateway's own refusals.
var codeReasons = map[Code]Reason{
	ErrInvalidRequest:         ReasonRequestInvalid,
	ErrNotFound:               ReasonNotFound,
	ErrConflict:               ReasonNotPossible,
	ErrWrongState:             ReasonNotPossible,
	ErrUnauthorized:           ReasonNotPossible,
	ErrForbidden:              ReasonNotPossible,
	ErrPrerequisite:           ReasonNotPossible,
	ErrUnknownSubject:         ReasonNotPossible,
	ErrOverloaded:             ReasonBusy,
	ErrUnavailable:            ReasonBusy,
	ErrRestricted:             ReasonRestricted,
	ErrBlacklisted:            ReasonRestricted,
	ErrDormant:                ReasonDormant,
	ErrAccountNotOpen:         ReasonNotOpen,
	ErrNegativeEquity:         ReasonInDebt,
	ErrGDCAIncomplete:         ReasonGDCA,
	ErrNSSIncomplete:          ReasonNSS,
	ErrInstitutionNotAllowed:  ReasonInstitution,
	ErrInsufficientFunds:      ReasonBalanceTooLow,
	ErrAboveCashWithdrawable:  ReasonMargin,
	ErrCardInvalid:            ReasonCardInvalid,
	ErrCardUnverified:         ReasonCardUnverified,
	ErrCardExists:             ReasonCardExists,
	ErrCardCurrency:           ReasonCardCurrency,
	ErrOpeningDepositRequired: ReasonOpeningDeposit,
	ErrBelowFirstDeposit:      ReasonBelowFirstDeposit,
	ErrMethodUnavailable:      ReasonMethodUnavailable,
	ErrNoRoute:                ReasonMethodUnavailable,
	ErrChannelUnavailable:     ReasonMethodUnavailable,
	ErrCurrencyUnsupported:    ReasonMethodUnavailable,
	ErrBankNotServed:          ReasonMethodUnavailable,
	ErrMarketMismatch:         ReasonMarketMismatch,
	ErrFeeNotCovered:          ReasonFeeNotCovered,
	ErrMainlandCard:           ReasonMainland,
	ErrCNHOutsideHK:           ReasonCNHOutsideHK,
	ErrPayoneer:               ReasonPayoneer,
	ErrPuertoRico:             ReasonPuertoRico,
	ErrPayeeUnsupported:       ReasonPayeeUnsupported,
	ErrInFlight:               ReasonInFlight,
	ErrMayBeAtBank:            ReasonAtBank,
	ErrMandateExists:          ReasonMandateExists,
	ErrMandateRequired:        ReasonMandateRequired,
	ErrBSTNotAuthorized:       ReasonMandateRequired,
	ErrPersonalOnly:           ReasonPersonalOnly,
	ErrPayerLimit:             ReasonPayerLimit,
	ErrSingleLimit:            ReasonSingleLimit,
	ErrTooLate:                ReasonTooLate,
	ErrMandateExpired:         ReasonMandateExpired,
	ErrMandateLimit:           ReasonMandateLimit,
	ErrBankRejected:           ReasonOther,
}

// Reason returns the cause of a refusal as a client may know it.
func (c Code) Reason() Reason { return cmp.Or(codeReasons[c], ReasonNotPossible) }

// PromptFor returns what to tell the client about a refusal of money that was to move one way.
func (r Reason) PromptFor(direction Direction) Prompt {
	if direction != Withdrawal {
		return r.Prompt()
	}
	if _, known := prompts[r]; !known {
		return notPaid
	}
	return cmp.Or(withdrawalPrompts[r], r.Prompt())
}

// Reasons lists every reason, in alphabetical order.
func Reasons() []Reason { return slices.Sorted(maps.Keys(prompts)) }

// Prompt returns what to tell the client about a refusal. For that of a withdrawal, use [Reason.PromptFor].
func (r Reason) Prompt() Prompt {
	if prompt, ok := prompts[r]; ok {
		return prompt
	}
	return prompts[ReasonOther]
}
