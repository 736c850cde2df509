package ir

import (
	"go/token"
	"go/types"
)

// A CheckSite is a place with something to prove.
type CheckSite struct {
	Index       int // in Func.Sites
	Block       int
	Kind        SiteKind
	Pos         token.Pos
	Obligations []Obligation
	// Unordered says that the goals cannot be assumed right after the site, as
	// when a later call of the same statement may run first.
	Unordered bool
	// Callee is, for a call or a contract, the function's name.
	Callee string
	// Paths are, for a call, those of the callee.
	Paths []AccessPath
	// External marks a call whose goal only the caller can see to: it is about the
	// arguments of a function that this package has no body for.
	External bool
	// Unless is, for an invariant that only a panic would expose, the operation that might.
	Unless *CheckSite
	// Owner is, for an invariant, what has it.
	Owner Owner
}

// An Owner is what has an invariant: a struct type, which its first field stands for, or the table that a
// field or a package-level variable holds.
type Owner struct {
	Object  *types.Var
	IsTable bool
}

// A SiteKind says what stands at a site.
type SiteKind uint8

// The kinds of site. The goals of those up to Keeps hold afterwards, or the
// program has panicked or been reported.
const (
	Index     SiteKind = iota
	Slice              // a slice expression
	Make               // of a slice
	Convert            // from a slice to an array or a pointer to one
	Call               // of a function that panics unless its arguments fit
	Requires           // a call of a function with that directive
	Invariant          // a point at which other code can see a struct or a table that has an invariant
	Ensures            // a return from a function with that directive
	Assert             // the directive
	Divide             // an integer division or remainder, whose divisor is the left of its goal
	Narrow             // an integer conversion, whose operand is the left of each goal
	Compare            // an integer comparison, which is the one goal
)

// IsOperation reports whether the site is an operation that Go checks itself.
func (k SiteKind) IsOperation() bool { return k <= Convert }

// MayPanic reports whether a site whose goal fails panics.
func (k SiteKind) MayPanic() bool { return k <= Call || k == Divide }

// An Obligation is one condition of a site.
type Obligation struct {
	Cond Cond

	// For an operation or a call, Cond is that Right exceeds Left by Margin.
	Left, Right Operand
	Margin      Num
	// Len is, where Right is a capacity, the length that goes with it.
	Len Term

	// For a call, Cond in terms of the site's slots. If that is no difference,
	// there is no Left or Right.
	Precondition Cond

	// For a directive, the conjunct that Cond stands for.
	Claim *Claim
	// For an invariant, which of its conjuncts that is.
	Conjunct int
}

// An Operand is one side of an operation's goal.
type Operand struct {
	Part Part
	Term Term
	Path *AccessPath // for an argument
}

// A Part names a piece of an operation.
type Part uint8

// The parts of x[i], x[low:high:max], make(T, size, room) and [N]T(x).
const (
	Constant Part = iota
	Length        // of x
	Capacity      // of x
	Subscript
	Low
	High
	Limit
	Size
	Room
	Argument // of a call
)

// A Claim is a conjunct of a directive, kept for the message if it fails.
type Claim struct {
	Text string
	Cond Cond
	// If it compares two terms: their text, and whichever of Left <= Right and
	// Left >= Right it bears on, as conditions without equalities.
	Left, Right     string
	AtMost, AtLeast *Cond
}

// Substitute returns c with each variable replaced by its term.
func (c Claim) Substitute(term func(Var) Term) *Claim {
	c.Cond = c.Cond.Substitute(term)
	if c.AtMost != nil {
		c.AtMost = new(c.AtMost.Rename(term))
	}
	if c.AtLeast != nil {
		c.AtLeast = new(c.AtLeast.Rename(term))
	}
	return &c
}
