// Package explain puts the results of the abstract interpreter into words: invariants, hints, hovers, and the parts of
// messages that speak of bounds.
//
// It places query points in the source and reanalyzes their functions in one batch. The state at each point is
// projected onto the variables in scope. Its conjuncts are ranked by heuristics, the redundant ones are dropped, and
// each is proved again as an assertion would be. For example, the hint for
//
//	for i := 0; i < len(s); i++ {
//
// is 0 <= i < len(s).
package explain

import (
	"go/ast"
	"go/token"
	"go/types"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/absint/interproc"
	"github.com/zonecheck/zonecheck/internal/absint/why"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/frontend/syntax"
)

// A Package is an analyzed package. It answers one question at a time.
type Package struct {
	*syntax.Index
	Types   *types.Package
	Lowered *lower.Package
	Config  interproc.Config // for batches of queries
	// Contexts holds what the findings' analysis knows of the calls of each function.
	Contexts map[types.Object]interproc.Contexts

	// Unproved holds, by position, the obligations of an operation that are not proved.
	Unproved map[token.Pos][]fixpoint.Unproved
	// HasConversions says that Unproved covers integer conversions too.
	HasConversions bool
	// Deliberate gives the reason, for each unproved conversion that seems meant to change its value.
	Deliberate map[token.Pos]string
	// Causes holds the cause of each unproved operation and claim that has been looked into.
	Causes map[why.Site]why.Cause

	dynamic map[string][]*types.Func // by name, the functions that are used as values and the methods of interfaces

	// The latest declaration that Range was asked about, and the points for its expressions.
	valuesOf ast.Decl
	values   map[ast.Expr]*point
}
