package check

// A Category is a kind of diagnostic.
type Category struct {
	Name, Summary string
	Finding       bool // it makes a run fail
	URL           string
}

// The names of the categories.
const (
	bounds     = "bounds"
	divide     = "divide"
	condition  = "condition"
	assert     = "assert"
	directives = "directive"
	internal   = "internal"
	invariant  = "invariant"
	unproved   = "unproved"
	limit      = "limit"
)

const manual = "https://github.com/zonecheck/zonecheck/blob/main/docs/diagnostics.md"

// Categories lists every category.
var Categories = []Category{
	category(bounds, "An index, slice, make size or conversion to an array can be out of range."),
	category(divide, "An integer division or remainder can have a zero divisor."),
	category(condition, "An integer comparison is always true or always false."),
	category(assert, "An assertion or contract is not proved."),
	category(directives, "A directive is malformed, misplaced or unknown."),
	category(internal, "zonecheck failed on a function, and claims nothing about it."),
	category(invariant, "The tightest bounds and implied equalities at a point."),
	category(unproved, "An operation of the kinds that were asked for is not proved safe."),
	category(limit, "The work budget ran out, so results are sound but less precise."),
}

func category(name, summary string) Category {
	return Category{name, summary, IsFinding(name), manual + "#" + name}
}

// IsPanic reports whether the findings of a category say that an operation fails.
func IsPanic(category string) bool { return category == bounds || category == divide }

// Milder returns the category of an operation that no longer has evidence against it.
func Milder(category string) string {
	if IsPanic(category) {
		return unproved
	}
	return category
}

// IsFinding reports whether the diagnostics of a category call for a change.
func IsFinding(category string) bool { return category != invariant && category != limit }
