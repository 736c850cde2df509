// Package explain puts what the analysis knows into words: invariants, hints,
// hovers, and the parts of messages that speak of bounds.
package explain

import (
	"go/token"
	"go/types"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/absint/interproc"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/frontend/syntax"
)

// A Package is an analyzed package. It answers one question at a time.
type Package struct {
	*syntax.Index
	Types   *types.Package
	Lowered *lower.Package
	Config  interproc.Config // for observations

	// Unproved holds, by position, the goals of an operation that are not proved.
	Unproved map[token.Pos][]fixpoint.Unproved
	// HasConversions says that Open covers integer conversions too.
	HasConversions bool
	// Deliberate says of each unproved conversion that seems meant to change its value, why it does.
	Deliberate map[token.Pos]string
}
