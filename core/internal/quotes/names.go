package quotes

import "github.com/bankgate/bankgate/bus"

// channelNames and methodNames are what a client would call each way of moving money.
var channelNames = map[bus.Channel]bus.Prompt{
	bus.CMB:     {English: "China Merchants Bank securities transfer", Chinese: "招商銀行銀證轉賬"},
	bus.CMBC:    {English: "China Minsheng Bank securities transfer", Chinese: "民生銀行銀證轉賬"},
	bus.Airstar: {English: "Airstar Bank securities transfer", Chinese: "天星銀行銀證轉賬"},
	bus.HSBC:    {English: "Direct debit through HSBC", Chinese: "直接付款（經滙豐）"},
	bus.HASE:    {English: "Direct debit through Hang Seng Bank", Chinese: "直接付款（經恒生）"},
}

var methodNames = map[bus.Method]bus.Prompt{
	bus.MethodAutoBS:       {English: "Bank-securities transfer", Chinese: "銀證轉賬"},
	bus.MethodHSBC:         {English: "Bank transfer from HSBC", Chinese: "銀行轉賬（滙豐）"},
	bus.MethodHASE:         {English: "Bank transfer from Hang Seng Bank", Chinese: "銀行轉賬（恒生）"},
	bus.MethodBOCFPS:       {English: "FPS from Bank of China (Hong Kong)", Chinese: "轉數快（中銀香港）"},
	bus.MethodCGBFPS:       {English: "FPS from China Guangfa Bank", Chinese: "轉數快（廣發銀行）"},
	bus.MethodSC:           {English: "Bank transfer from Standard Chartered", Chinese: "銀行轉賬（渣打）"},
	bus.MethodBOC:          {English: "Bank transfer from Bank of China (Hong Kong)", Chinese: "銀行轉賬（中銀香港）"},
	bus.MethodManual:       {English: "Bank transfer", Chinese: "銀行轉賬"},
	bus.MethodCHATS:        {English: "Local interbank transfer (CHATS)", Chinese: "本地跨行轉賬（CHATS）"},
	bus.MethodTeleTransfer: {English: "Telegraphic transfer", Chinese: "電匯"},
	bus.MethodEWB:          {English: "Bank transfer from East West Bank", Chinese: "銀行轉賬（華美銀行）"},
	bus.MethodCheck:        {English: "Cheque", Chinese: "支票"},
}
