// Package formula parses and prints the one notation of directives, messages,
// library contracts and TFLP files: Go expressions of comparisons, &&, || and !,
// over integers, names, elements, len, cap, min, max, old and arithmetic.
//
// The parser works by precedence climbing, and knows only syntax: the caller resolves names and types.
//
//	e, err := formula.Parse("n == min(len(dst), len(src))")
package formula

import (
	"go/token"
	"math/big"
	"strconv"
	"strings"
)

// An Expr is a formula or a term: a pointer to one of this package's node types.
type Expr interface {
	// String returns text that Parse accepts, with no needless parentheses.
	String() string
	write(*strings.Builder)
}

type (
	// An Int is an integer or rune literal. Parse gives none that is negative.
	Int struct{ Value *big.Int }

	// A Bool is true or false.
	Bool struct{ Value bool }

	// Nil is nil.
	Nil struct{}

	// A Path is a name and its selectors: x, p.buf or pkg.Const.
	Path struct{ Names []string }

	// A Call applies len, cap or old to one argument, or min or max to at least one.
	Call struct {
		Func string
		Args []Expr
		// Spread says that the last argument of min or max stands for all elements, as in max(0, xs...).
		Spread bool
	}

	// An Index is xs[i], or xs[_] if it has no Index.
	Index struct{ X, Index Expr }

	// A Slice is xs[low:high]. Either bound may be nil.
	Slice struct{ X, Low, High Expr }

	// A Select is a field of an element, as in spans[_].end.
	Select struct {
		X    Expr
		Name string
	}

	// A Unary applies token.SUB, XOR or NOT.
	Unary struct {
		Op token.Token
		X  Expr
	}

	// A Binary applies one of Go's binary operators.
	Binary struct {
		Op   token.Token
		X, Y Expr
	}
)

func (e *Int) String() string    { return text(e) }
func (e *Bool) String() string   { return text(e) }
func (e *Nil) String() string    { return text(e) }
func (e *Path) String() string   { return text(e) }
func (e *Call) String() string   { return text(e) }
func (e *Index) String() string  { return text(e) }
func (e *Slice) String() string  { return text(e) }
func (e *Select) String() string { return text(e) }
func (e *Unary) String() string  { return text(e) }
func (e *Binary) String() string { return text(e) }

func text(e Expr) string {
	var b strings.Builder
	e.write(&b)
	return b.String()
}

func (e *Int) write(b *strings.Builder)  { b.WriteString(e.Value.String()) }
func (e *Bool) write(b *strings.Builder) { b.WriteString(strconv.FormatBool(e.Value)) }
func (e *Nil) write(b *strings.Builder)  { b.WriteString("nil") }
func (e *Path) write(b *strings.Builder) { b.WriteString(strings.Join(e.Names, ".")) }

func (e *Call) write(b *strings.Builder) {
	b.WriteString(e.Func + "(")
	for i, arg := range e.Args {
		if i > 0 {
			b.WriteString(", ")
		}
		arg.write(b)
	}
	if e.Spread {
		b.WriteString("...")
	}
	b.WriteByte(')')
}

func (e *Index) write(b *strings.Builder) {
	b.WriteString(text(e.X) + "[" + textOr(e.Index, "_") + "]")
}

func (e *Slice) write(b *strings.Builder) {
	b.WriteString(text(e.X) + "[" + textOr(e.Low, "") + ":" + textOr(e.High, "") + "]")
}

func (e *Select) write(b *strings.Builder) { b.WriteString(text(e.X) + "." + e.Name) }

func textOr(e Expr, otherwise string) string {
	if e == nil {
		return otherwise
	}
	return text(e)
}

func (e *Unary) write(b *strings.Builder) {
	b.WriteString(e.Op.String())
	least := token.UnaryPrec
	if e.Op == token.SUB {
		least++ // --x would be a decrement
	}
	writeOperand(b, e.X, least)
}

func (e *Binary) write(b *strings.Builder) {
	left, right := e.Op.Precedence(), e.Op.Precedence()+1
	switch {
	case isComparison(e.Op):
		left++
	case e.Op == token.LAND || e.Op == token.LOR:
		right--
	}
	writeOperand(b, e.X, left)
	if e.Op.Precedence() == token.MUL.Precedence() {
		b.WriteString(e.Op.String())
		right = token.UnaryPrec + 1 // A sign might run into the operator.
	} else {
		b.WriteString(" " + e.Op.String() + " ")
	}
	writeOperand(b, e.Y, right)
}

// writeOperand writes e, in parentheses if its precedence is below least.
func writeOperand(b *strings.Builder, e Expr, least int) {
	if precedence(e) >= least {
		e.write(b)
		return
	}
	b.WriteByte('(')
	e.write(b)
	b.WriteByte(')')
}

func precedence(e Expr) int {
	switch e := e.(type) {
	case *Binary:
		return e.Op.Precedence()
	case *Unary:
		return token.UnaryPrec
	case *Int:
		if e.Value.Sign() < 0 {
			return token.UnaryPrec
		}
	}
	return token.HighestPrec
}

func isComparison(op token.Token) bool { return op.Precedence() == token.EQL.Precedence() }

// IsCondition reports whether e is by its form a formula, and no term.
func IsCondition(e Expr) bool {
	switch e := e.(type) {
	case *Unary:
		return e.Op == token.NOT
	case *Binary:
		return e.Op.Precedence() <= token.EQL.Precedence()
	}
	return false
}
