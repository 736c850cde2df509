package formula

import "go/token"

const (
	onlySums   = "only + and - combine terms"
	writeValue = "only + and - combine terms, so write the value out or name a constant"
	nameIt     = "give the value a name in the code, and use that"
)

// symbols are those of directives.
var symbols = []Symbol{
	{Text: "+", Tok: token.ADD},
	{Text: ",", Tok: token.COMMA},
	{Text: "(", Tok: token.LPAREN},
	{Text: ")", Tok: token.RPAREN},
	{Text: "->", Advice: "write !a || b for \"a implies b\""},
	{Text: "-", Tok: token.SUB},
	{Text: ".", Tok: token.PERIOD},
	{Text: "==>", Advice: "write !a || b for \"a implies b\""},
	{Text: "===", Advice: "write =="},
	{Text: "==", Tok: token.EQL},
	{Text: "=<", Advice: "write <="},
	{Text: "=>", Advice: "write >=, or !a || b for \"a implies b\""},
	{Text: "=", Advice: "write == to compare"},
	{Text: "!=", Tok: token.NEQ},
	{Text: "!", Tok: token.NOT},
	{Text: "<=", Tok: token.LEQ},
	{Text: "<>", Advice: "write !="},
	{Text: "<<", Advice: writeValue},
	{Text: "<", Tok: token.LSS},
	{Text: ">=", Tok: token.GEQ},
	{Text: ">>", Advice: writeValue},
	{Text: ">", Tok: token.GTR},
	{Text: "&&", Tok: token.LAND},
	{Text: "&", Advice: "write && for \"and\""},
	{Text: "||", Tok: token.LOR},
	{Text: "|", Advice: "write || for \"or\""},
	{Text: ";", Advice: "leave it out"},
	{Text: "/*", Advice: "start a comment with //"},
	{Text: "*", Advice: onlySums},
	{Text: "/", Advice: onlySums},
	{Text: "%", Advice: onlySums},
	{Text: "^", Advice: writeValue},
	{Text: "[", Advice: nameIt},
	{Text: `"`, Advice: "a string can only be named, as in len(s)"},
	{Text: "≤", Advice: "write <="},
	{Text: "≥", Advice: "write >="},
	{Text: "≠", Advice: "write !="},
	{Text: "−", Advice: "write the ASCII -"},
}
