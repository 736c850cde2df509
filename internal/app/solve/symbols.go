package solve

import (
	"go/token"

	"github.com/zonecheck/zonecheck/internal/spec/formula"
)

// The paper's operators are represented by tokens that the notation does not otherwise use.
const (
	oplus  = token.OR
	otimes = token.MUL
	bottom = token.XOR
)

const (
	onlySums  = "a term is one variable plus a constant"
	notStrict = "there is no strict comparison, so write <= or >=, and between integers move a constant by 1"
	nameIt    = "a name has only letters, digits and _, as in x1"
)

// symbols are the tokens of a file of lines, including mathematical signs pasted from a document.
var symbols = []formula.Symbol{
	{Text: ",", Tok: token.COMMA},
	{Text: "+", Tok: token.ADD},
	{Text: "-", Tok: token.SUB},
	{Text: "(", Tok: token.LPAREN},
	{Text: ")", Tok: token.RPAREN},
	{Text: "<=", Tok: token.LEQ},
	{Text: ">=", Tok: token.GEQ},
	{Text: "===", Advice: "write = or =="},
	{Text: "==", Tok: token.EQL},
	{Text: "=<", Advice: "write <="},
	{Text: "=>", Advice: "write >="},
	{Text: "=", Tok: token.EQL},
	{Text: "⊕", Tok: oplus},
	{Text: "⊗", Tok: otimes},
	{Text: "⊥", Tok: bottom},
	{Text: "∞", Tok: token.IDENT},
	{Text: "−", Tok: token.SUB},
	{Text: "–", Tok: token.SUB},
	{Text: "≤", Tok: token.LEQ},
	{Text: "⩽", Tok: token.LEQ},
	{Text: "≦", Tok: token.LEQ},
	{Text: "≼", Tok: token.LEQ},
	{Text: "⪯", Tok: token.LEQ},
	{Text: "≥", Tok: token.GEQ},
	{Text: "⩾", Tok: token.GEQ},
	{Text: "≧", Tok: token.GEQ},
	{Text: "≽", Tok: token.GEQ},
	{Text: "⪰", Tok: token.GEQ},
	{Text: "!=", Advice: "a row has <=, >= or ="},
	{Text: "≠", Advice: "a row has <=, >= or ="},
	{Text: "<>", Advice: "a row has <=, >= or ="},
	{Text: "<<", Advice: "write the number out"},
	{Text: ">>", Advice: "write the number out"},
	{Text: "^", Advice: "write the number out"},
	{Text: "<", Advice: notStrict},
	{Text: ">", Advice: notStrict},
	{Text: "&&", Advice: "give each row a line of its own"},
	{Text: ";", Advice: "a line holds one row, and commas part the terms of a max"},
	{Text: "/*", Advice: "start a comment with #"},
	{Text: "*", Advice: onlySums},
	{Text: "/", Advice: onlySums},
	{Text: "[", Advice: nameIt},
	{Text: "{", Advice: "a file of matrices has nothing before its {, not even a comment"},
	{Text: "∧", Advice: "write min(a, b)"},
	{Text: "⊤", Advice: noTop},
}
