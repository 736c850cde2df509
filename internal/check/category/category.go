// Package category names the kinds of diagnostic. A category is the first word of a message, and what
// -disable takes:
//
//	head.go:7:10: bounds: b[2] is out of range in Third([]byte("ab"))
package category

// A Category is a kind of diagnostic.
type Category struct {
	Name, Summary string
	Finding       bool // it makes a run fail
	URL           string
}

// The names of the categories.
const (
	Bounds    = "bounds"
	Divide    = "divide"
	Condition = "condition"
	Assert    = "assert"
	Directive = "directive"
	Internal  = "internal"
	Invariant = "invariant"
	Summary   = "summary"
	Unproved  = "unproved"
	Limit     = "limit"
)

// Manual is the page that has a section for each category.
const Manual = "https://github.com/zonecheck/zonecheck/blob/main/docs/diagnostics.md"

// All lists every category.
var All = []Category{
	describe(Bounds, "An index, slice, make size or conversion to an array can be out of range."),
	describe(Divide, "An integer division or remainder can have a zero divisor."),
	describe(Condition, "An integer comparison is always true or always false."),
	describe(Assert, "An assertion or contract is not proved."),
	describe(Directive, "A directive is malformed, misplaced or unknown."),
	describe(Internal, "zonecheck failed on a function, and claims nothing about it."),
	describe(Invariant, "The tightest bounds and implied equalities at a point."),
	describe(Summary, "What a function's results and the fields that it stores equal."),
	describe(Unproved, "An operation of the kinds that were asked for is not proved safe."),
	describe(Limit, "The work budget ran out, so results are sound but less precise."),
}

func describe(name, summary string) Category {
	return Category{name, summary, IsFinding(name), Manual + "#" + name}
}

// IsPanic reports whether the findings of a category say that an operation fails.
func IsPanic(name string) bool { return name == Bounds || name == Divide }

// Milder returns the category of an operation that no longer has evidence against it.
func Milder(name string) string {
	if IsPanic(name) {
		return Unproved
	}
	return name
}

// IsFinding reports whether the diagnostics of a category call for a change.
func IsFinding(name string) bool { return name != Invariant && name != Summary && name != Limit }

// IsIgnorable reports whether an ignore directive silences the diagnostics of a category.
func IsIgnorable(name string) bool { return name != Invariant && name != Summary && name != Directive }
