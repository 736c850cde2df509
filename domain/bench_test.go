package domain_test

import (
	"fmt"
	"testing"

	"github.com/zonecheck/zonecheck/domain"
	"github.com/zonecheck/zonecheck/tflp"
)

// ladder returns n variables in which each odd one is the maximum of the two before.
func ladder(n domain.Var) *domain.Polyhedron {
	p := domain.New(&domain.Budget{Steps: 1 << 60, Clauses: 2})
	for v := domain.Var(1); v <= n; v++ {
		if v < 3 || v%2 == 0 {
			p.AssignRange(v, tflp.Int(0), tflp.Int(1<<48))
		} else {
			p.Assign(v, domain.Max, domain.Term{Var: v - 1}, domain.Term{Var: v - 2})
		}
	}
	return p
}

func BenchmarkOperations(b *testing.B) {
	for _, n := range []domain.Var{5, 15, 45} {
		p := ladder(n)
		guarded := func(x, y domain.Var) *domain.Polyhedron {
			q := p.Clone()
			q.AssumeDiff(x, y, tflp.Int(-1))
			return q
		}
		left, right := guarded(1, 2), guarded(2, 1)
		goal := domain.Constraint{Head: n, Terms: []domain.Term{{Var: n - 1}, {Var: n - 3}, {Var: n - 4}}}
		for _, op := range []struct {
			name string
			run  func()
		}{
			{"Assume", func() { guarded(1, 2).IsEmpty() }},
			{"Forget", func() { p.Clone().Forget(3) }},
			{"Join", func() { left.Join(right) }},
			{"Widen", func() { left.Widen(right) }},
			{"Includes", func() { p.Includes(left) }},
			{"Bound", func() { p.Bound(goal) }},
		} {
			b.Run(fmt.Sprintf("%s/%d", op.name, n), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					op.run()
				}
			})
		}
	}
}
