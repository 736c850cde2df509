package search

import (
	"fmt"
	"go/token"
)

// Describe says in a few lines what the search has done with the operation at pos.
func (r *Result) Describe(pos token.Pos) string {
	text := fmt.Sprintf("entries that may reach it: %v\nsome run has got past it: %t\n", r.entries[pos], r.Passed[pos])
	if f := r.Findings[pos]; f != nil {
		text += fmt.Sprintf("it panics in %s; that duplicates another finding: %t\n", f.Input.Quote(), f.Duplicate)
	}
	if f := r.UnderConstrained[pos]; f != nil {
		text += fmt.Sprintf("it panics when its own function is called: %s\n", f.Input.Quote())
	}
	return text
}
