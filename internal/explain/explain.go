// Package explain puts what the analysis knows into words: invariants, hints,
// hovers, and the parts of messages that speak of bounds.
package explain

import (
	"go/token"
	"go/types"

	"github.com/zonecheck/zonecheck/internal/absint/interproc"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/frontend/syntax"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A Package is an analyzed package. It answers one question at a time.
type Package struct {
	*syntax.Index
	Types   *types.Package
	Lowered *lower.Package
	Config  interproc.Config // for observations

	// Unproved holds, by position, the goals of an operation that are not proved.
	Unproved map[token.Pos][]interproc.Unproved
	// HasConversions says that Open covers integer conversions too.
	HasConversions bool
	// Purpose says why a conversion of such values seems meant to change them, or nothing.
	Purpose func(Operation, ir.Interval) string
}
