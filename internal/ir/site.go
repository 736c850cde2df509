package ir

import (
	"go/token"
	"go/types"
	"slices"
)

// A CheckSite is a place with something to prove.
type CheckSite struct {
	Index       int // in Func.Sites
	Block       int
	Kind        SiteKind
	Pos         token.Pos
	Obligations []Obligation
	// Unordered says that the obligations cannot be assumed right after the check site, because Go leaves the order of
	// evaluation unspecified and a later call of the same statement may run first.
	Unordered bool
	// Callee is, for a call or a contract, the function's name.
	Callee string
	// Paths are, for a call, those of the callee.
	Paths []AccessPath
	// External marks a call of a function whose body is outside this package, so that only the caller can meet the
	// obligation.
	External bool
	// Unless is, for an invariant that only a panic would expose, the operation that might panic.
	Unless *CheckSite
	// Owner is, for an invariant, the struct type or table that it is about.
	Owner Owner
}

// IsDeclared reports whether a directive has asked for the check site.
func (s *CheckSite) IsDeclared() bool {
	return slices.ContainsFunc(s.Obligations, func(g Obligation) bool { return g.Claim != nil && g.Claim.Text != "" })
}

// An Owner is the subject of an invariant: a struct type, identified by its first field, or the table that a field or a
// package-level variable holds.
type Owner struct {
	Object  *types.Var
	IsTable bool
}

// A SiteKind says what stands at a check site.
type SiteKind uint8

// The kinds of check site. The obligations of those up to Invariant hold afterwards, or the program has panicked or
// been reported.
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
	Divide             // an integer division or remainder, whose divisor is the left of its obligation
	Narrow             // an integer conversion, whose operand is the left of each obligation
	Compare            // an integer comparison, which is the one obligation
)

// IsOperation reports whether the check site is an operation that Go checks itself.
func (k SiteKind) IsOperation() bool { return k <= Convert }

// MayPanic reports whether a check site whose obligation fails panics.
func (k SiteKind) MayPanic() bool { return k <= Call || k == Divide }

// An Obligation is one condition of a check site.
type Obligation struct {
	Cond Cond

	// For an operation or a call, Cond is that Right exceeds Left by Margin.
	Left, Right Operand
	Margin      Num
	// Len is, where Right is a capacity, the length that goes with it.
	Len Term

	// Precondition is, for a call, Cond in terms of the check site's Paths. If it is not a difference bound, Left and
	// Right are unset.
	Precondition Cond

	// Claim is, for a directive, the conjunct that Cond stands for.
	Claim *Claim
	// Conjunct is, for an invariant, the index of that conjunct.
	Conjunct int
}

// An Operand is one side of an operation's obligation.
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
	Pos  token.Pos // of a requires directive, within its own package
	// If the claim compares two terms, Left and Right are their text. AtMost and AtLeast are Left <= Right and Left >=
	// Right, without equalities, or nil if the claim does not depend on that direction.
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
