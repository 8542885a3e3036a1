package bus

import (
	"maps"
	"slices"
)

var prompts = map[Reason]Prompt{
	ReasonOther:             {"The bank declined. Please ask your bank why.", "銀行未有接納，請向銀行查詢原因。"},
	ReasonOrderExpired:      {"The instruction reached the bank too late. Please try again.", "指示未能及時送達銀行，請重試。"},
	ReasonBadRequest:        {"The bank could not read the instruction. Please contact us.", "銀行無法處理此指示，請與我們聯絡。"},
	ReasonInsufficientFunds: {"The bank account does not hold enough. The bank may charge a fee, and may cancel your authorisation.", "銀行戶口結餘不足，銀行或會收取費用及取消授權。"},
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
	ReasonMandateCancelled:  {"The authorisation was cancelled. Please authorise again.", "授權已取消，請重新授權。"},
	ReasonMandateDormant:    {"The authorisation is dormant. Ask your bank to restore it, or authorise again.", "授權因長期未用而暫停，請聯絡銀行或重新授權。"},
	ReasonMandateExpired:    {"The authorisation has expired. Please authorise again.", "授權已過期，請重新授權。"},
	ReasonMandateLimit:      {"The amount is above your authorisation's limit. Lower it, or ask your bank to raise the limit.", "金額超出授權限額，請調低金額或聯絡銀行調整限額。"},
	ReasonRejectedByBroker:  {"We could not accept this deposit. Any money taken will be returned to your bank account.", "我們未能接納此筆存款，已扣除的款項將退回你的銀行戶口。"},
}

// Reasons lists every reason, in alphabetical order.
func Reasons() []Reason { return slices.Sorted(maps.Keys(prompts)) }

// Prompt returns what to tell the client about a refusal.
func (r Reason) Prompt() Prompt {
	if prompt, ok := prompts[r]; ok {
		return prompt
	}
	return prompts[ReasonOther]
}
