package ir

import (
	"iter"
	"slices"

	"github.com/zonecheck/zonecheck/tflp"
)

// A Rel is the kind of a Cond.
type Rel uint8

// The kinds of condition.
const (
	All       Rel = iota // every part holds
	Any                  // some part holds
	AtMost0              // Lin <= 0
	Equals0              // Lin == 0
	NotEqual0            // Lin != 0
)

// A Cond is a condition on integer variables, with negations pushed to its
// atoms. The zero value is true.
type Cond struct {
	Rel   Rel
	Lin   Lin
	Parts []Cond
}

// False returns the condition that never holds.
func False() Cond { return Cond{Rel: Any} }

// IsTrue reports whether c is the constant true.
func (c Cond) IsTrue() bool { return c.Rel == All && len(c.Parts) == 0 }

// IsFalse reports whether c is the constant false.
func (c Cond) IsFalse() bool { return c.Rel == Any && len(c.Parts) == 0 }

// Atom returns the condition that l stands in rel to 0.
func Atom(rel Rel, l Lin) Cond {
	if len(l.Monos) > 0 {
		return Cond{Rel: rel, Lin: l}
	}
	sign := l.Const.Sign()
	if rel == AtMost0 && sign <= 0 || rel == Equals0 && sign == 0 || rel == NotEqual0 && sign != 0 {
		return Cond{}
	}
	return False()
}

// LessEq returns a <= b.
func LessEq(a, b Term) Cond { return Atom(AtMost0, Minus(a, b)) }

// Less returns a < b.
func Less(a, b Term) Cond { return Atom(AtMost0, Minus(a, b).Plus(tflp.Int(1))) }

// Equal returns a == b.
func Equal(a, b Term) Cond { return Atom(Equals0, Minus(a, b)) }

// IsSet returns the condition that a flag, which is 0 or 1, is 1.
func IsSet(flag Term) Cond { return Less(Term{}, flag) }

// And returns the conjunction of parts.
func And(parts ...Cond) Cond { return connect(All, parts) }

// Or returns the disjunction of parts.
func Or(parts ...Cond) Cond { return connect(Any, parts) }

func connect(rel Rel, parts []Cond) Cond {
	var flat []Cond
	for _, p := range parts {
		switch {
		case p.Rel == rel:
			flat = append(flat, p.Parts...)
		case p.IsTrue() || p.IsFalse():
			return p
		default:
			flat = append(flat, p)
		}
	}
	if len(flat) == 1 {
		return flat[0]
	}
	return Cond{Rel: rel, Parts: flat}
}

// Not returns the negation of c.
func (c Cond) Not() Cond {
	switch c.Rel {
	case AtMost0:
		return Cond{Rel: AtMost0, Lin: c.Lin.Times(-1).Plus(tflp.Int(1))}
	case Equals0:
		return Cond{Rel: NotEqual0, Lin: c.Lin}
	case NotEqual0:
		return Cond{Rel: Equals0, Lin: c.Lin}
	}
	parts := make([]Cond, len(c.Parts))
	for i, p := range c.Parts {
		parts[i] = p.Not()
	}
	return Cond{Rel: All + Any - c.Rel, Parts: parts}
}

// Conjuncts returns the conditions whose conjunction is c.
func (c Cond) Conjuncts() []Cond {
	if c.Rel == All {
		return c.Parts
	}
	return []Cond{c}
}

// Map returns c with f applied to the form of each atom.
func (c Cond) Map(f func(Lin) Lin) Cond {
	if c.Rel > Any {
		return Atom(c.Rel, f(c.Lin))
	}
	parts := make([]Cond, len(c.Parts))
	for i, p := range c.Parts {
		parts[i] = p.Map(f)
	}
	return connect(c.Rel, parts)
}

// Substitute returns c with each variable replaced by its term.
func (c Cond) Substitute(term func(Var) Term) Cond {
	return c.Map(func(l Lin) Lin { return l.Substitute(term) })
}

// Rename is Substitute for a condition that is to be loosened: it keeps each
// atom, even one that has become constant.
func (c Cond) Rename(term func(Var) Term) Cond {
	renamed := Cond{Rel: c.Rel, Lin: c.Lin.Substitute(term)}
	for _, part := range c.Parts {
		renamed.Parts = append(renamed.Parts, part.Rename(term))
	}
	return renamed
}

// Equal reports whether c and d are written the same.
func (c Cond) Equal(d Cond) bool {
	return c.Rel == d.Rel && c.Lin.Equal(d.Lin) && slices.EqualFunc(c.Parts, d.Parts, Cond.Equal)
}

// Vars yields each mention of a variable in c.
func (c Cond) Vars() iter.Seq[Var] {
	return func(yield func(Var) bool) { c.Every(yield) }
}

// Every reports whether each variable of c passes the test.
func (c Cond) Every(test func(Var) bool) bool {
	for _, m := range c.Lin.Monos {
		if !test(m.Var) {
			return false
		}
	}
	for i := range c.Parts {
		if !c.Parts[i].Every(test) {
			return false
		}
	}
	return true
}

// Mentions reports whether v occurs in c.
func (c Cond) Mentions(v Var) bool { return !c.Every(func(w Var) bool { return w != v }) }

// Size returns the number of atoms in c.
func (c Cond) Size() int {
	if c.Rel > Any {
		return 1
	}
	size := 0
	for _, p := range c.Parts {
		size += p.Size()
	}
	return size
}

// Distance returns how far some values are from meeting c, and 0 if they do. That is the branch distance of
// search-based testing (Korel, Automated Software Test Data Generation, 1990).
func (c Cond) Distance(value func(Var) Num) (distance Num) {
	switch c.Rel {
	case All:
		for _, part := range c.Parts {
			distance = distance.Add(part.Distance(value))
		}
		return distance
	case Any:
		distance = tflp.PosInf()
		for _, part := range c.Parts {
			distance = distance.Min(part.Distance(value))
		}
		return distance
	}
	switch v := c.Lin.Eval(value); {
	case !v.IsFinite():
		return tflp.PosInf()
	case c.Rel == AtMost0:
		return v.Max(Num{})
	case c.Rel == Equals0:
		return v.Max(v.Neg())
	case v.Sign() == 0:
		return tflp.Int(1)
	}
	return Num{}
}
