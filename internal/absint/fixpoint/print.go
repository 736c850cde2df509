package fixpoint

import (
	"github.com/zonecheck/zonecheck/internal/absint/product"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// String returns the integer program with its states in braces: at each block that has several predecessors, at each
// probe, and before each check site whose obligations the state does not entail.
func (a *Analysis) String() string {
	format := func(s *product.State) string {
		if err := s.Check(); err != nil {
			return "malformed: " + err.Error()
		}
		return s.Format(a.fn.Name)
	}
	defer func(steps int64) { a.env.Budget.Steps = steps }(a.env.Budget.Steps)
	return a.fn.Annotated(func(b *ir.Block) string {
		if len(b.Preds) < 2 || b == a.fn.Exit() {
			return ""
		}
		return format(product.Join(a.joinEdges(b, false), a.joinEdges(b, true), b.Phis))
	}, func(op ir.Op) string {
		if op.Probe != nil {
			return format(a.probes[op.Probe.Index])
		} else if op.Site != nil && a.Before(op.Site) != nil {
			return format(a.Before(op.Site))
		}
		return ""
	})
}
