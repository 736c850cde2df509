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
	claim []relation // what a finite optimum, infeasible or yes says that the rows imply
	rows  []int      // the lines that do so; nil until it is explained
}

func (f *file) answer(ctx context.Context, s *tflp.Solver, q query) (answer, error) {
	if q.verb == implies {
		return f.test(ctx, s, q)
	}
	return f.optimize(ctx, s, q)
}

// explain finds the rows of an answer that makes a claim.
func (f *file) explain(ctx context.Context, s *tflp.Solver, a *answer) error {
	if a.claim == nil {
		return nil
	}
	claim := tflp.NewSystem(len(f.names))
	for _, r := range a.claim {
		r.addTo(claim)
	}
	a.point = slices.Clone(a.point) // it is the solver's
	rows, _, err := s.Explain(ctx, f.system, claim, func(i int) int { return int(f.lines[i]) })
	if err == nil {
		a.rows = append([]int{}, rows...)
	}
	return err
}

func (f *file) test(ctx context.Context, s *tflp.Solver, q query) (answer, error) {
	for _, r := range q.relations {
		test := s.Implies
		if r.equal {
			test = s.ImpliesEqual
		}
		if holds, counter, err := test(ctx, f.system, r.a, r.b); !holds {
			return answer{text: "no", point: counter}, err
		}
	}
	return answer{text: "yes", claim: q.relations}, nil
}

func (f *file) optimize(ctx context.Context, s *tflp.Solver, q query) (answer, error) {
	r := q.relations[0]
	if q.verb == minimize {
		r.a, r.b = r.b, r.a
	}
	best, err := s.Maximize(ctx, f.system, r.a, r.b)
	if errors.Is(err, tflp.ErrInfeasible) {
		return answer{text: "infeasible", claim: []relation{{a: tflp.Form{{Var: tflp.Const}}}}}, nil
	}
	a := answer{text: f.scale.format(best.Value), point: best.Point}
	if q.verb == minimize {
		a.text = f.scale.format(best.Value.Neg())
	}
	if err != nil || !best.Value.IsFinite() {
		return a, err
	}
	r.b = slices.Clone(r.b)
	for i := range r.b {
		r.b[i].Coef = r.b[i].Coef.Add(best.Value)
	}
	a.claim = []relation{r}
	return a, nil
}
