package solve

import (
	"context"
	"errors"
	"slices"

	"github.com/zonecheck/zonecheck/tflp"
)

// An answer is what a query gets.
type answer struct {
	text  string
	point []tflp.Num // attains an optimum, or refutes a relation
	rows  []int      // the lines that cause the answer; nil if it is not explained
}

// answer solves q, and with explain also finds the rows that cause a finite optimum, infeasible or yes.
func (f *file) answer(ctx context.Context, s *tflp.Solver, q query, explain bool) (answer, error) {
	solve := f.optimize
	if q.verb == implies {
		solve = f.test
	}
	a, claims, err := solve(ctx, s, q)
	if err != nil || !explain || claims == nil {
		return a, err
	}
	claim := tflp.NewSystem(len(f.names))
	for _, r := range claims {
		r.addTo(claim)
	}
	a.point = slices.Clone(a.point) // it is the solver's
	rows, _, err := s.Explain(ctx, f.system, claim, func(i int) int { return int(f.lines[i]) })
	a.rows = append([]int{}, rows...)
	return a, err
}

// test answers implies, with the relations that a yes says are implied.
func (f *file) test(ctx context.Context, s *tflp.Solver, q query) (answer, []relation, error) {
	for _, r := range q.relations {
		test := s.Implies
		if r.equal {
			test = s.ImpliesEqual
		}
		if holds, counter, err := test(ctx, f.system, r.a, r.b); !holds {
			return answer{text: "no", point: counter}, nil, err
		}
	}
	return answer{text: "yes"}, q.relations, nil
}

// optimize answers maximize or minimize, with the relation that the answer says is implied.
func (f *file) optimize(ctx context.Context, s *tflp.Solver, q query) (answer, []relation, error) {
	r := q.relations[0]
	if q.verb == minimize {
		r.a, r.b = r.b, r.a
	}
	best, err := s.Maximize(ctx, f.system, r.a, r.b)
	if errors.Is(err, tflp.ErrInfeasible) {
		return answer{text: "infeasible"}, []relation{{a: tflp.Form{{Var: tflp.Const}}}}, nil
	}
	a := answer{text: f.scale.format(best.Value), point: best.Point}
	if q.verb == minimize {
		a.text = f.scale.format(best.Value.Neg())
	}
	if !best.Value.IsFinite() {
		return a, nil, err
	}
	r.b = slices.Clone(r.b)
	for i := range r.b {
		r.b[i].Coef = r.b[i].Coef.Add(best.Value)
	}
	return a, []relation{r}, err
}
