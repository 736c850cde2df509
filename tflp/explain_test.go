package tflp

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
)

// implied reports whether the rows of p with the given labels imply those of claim.
func implied(t *testing.T, p, claim problem, label func(int) int, labels []int) bool {
	t.Helper()
	part := problem{vars: p.vars}
	for i, r := range p.rows {
		if slices.Contains(labels, label(i)) {
			part.rows = append(part.rows, r)
		}
	}
	return !slices.ContainsFunc(claim.rows, func(r [2]Form) bool {
		holds, _, err := new(Solver).Implies(t.Context(), part.system(), r[0], r[1])
		if err != nil {
			t.Fatal(err)
		}
		return !holds
	})
}

func TestExplanationsAreEnoughAndNeeded(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	long := 0
	for trial := range 20000 {
		s, vars := Solver{Method: Method(trial % 3)}, 1+rng.IntN(10)
		p := randomProblem(rng, vars, rng.IntN(4*vars), 1+rng.Int64N(5))
		claim := randomProblem(rng, vars, 1+rng.IntN(2), 8)
		claimed := claim.system()
		if trial%5 == 0 {
			claim.rows, claimed = [][2]Form{{{{Var: Const}}, nil}}, nil
		}
		perLabel := 1 + rng.IntN(3)
		label := func(i int) int { return i / perLabel }
		rows, holds, err := s.Explain(t.Context(), p.system(), claimed, label)
		all := rng.Perm(len(p.rows))
		if err != nil || holds != implied(t, p, claim, label, all) || s.Method != Method(trial%3) {
			t.Fatalf("%v about %v: got %v, %v", claim, p, holds, err)
		}
		if holds && (!implied(t, p, claim, label, rows) || !slices.IsSorted(rows)) {
			t.Fatalf("%v about %v: %v are not enough", claim, p, rows)
		}
		for i := range rows {
			if implied(t, p, claim, label, slices.Delete(slices.Clone(rows), i, i+1)) {
				t.Fatalf("%v about %v: %d of %v is not needed", claim, p, rows[i], rows)
			}
		}
		if len(rows) > 3 {
			long++
		}
	}
	if long < 1000 {
		t.Errorf("only %d explanations have more than three rows", long)
	}
}

func TestLongExplanationTakesFewSolves(t *testing.T) {
	const links = 3 * maxRotations
	sys, claim := NewSystem(links+1), NewSystem(links+1)
	for v := range links {
		sys.Equal(Form{{Var: v + 1}}, Form{{v, Int(1)}})
	}
	claim.LessEq(Form{{Var: links}}, Form{{0, Int(links)}})
	var s Solver
	if _, _, err := s.Implies(t.Context(), sys, Form{{Var: links}}, Form{{0, Int(links)}}); err != nil {
		t.Fatal(err)
	}
	s.MaxSteps = 20 * s.Steps()
	if rows, _, err := s.Explain(t.Context(), sys, claim, func(i int) int { return i / 2 }); len(rows) != links {
		t.Errorf("got %d rows, %v, want %d", len(rows), err, links)
	}
}

func TestExplainErrors(t *testing.T) {
	sys, pastRange := NewSystem(1), NewSystem(1)
	sys.LessEq(Form{{Var: Const}}, Form{{Var: 0}})
	sys.LessEq(Form{{0, Int(1)}}, Form{{Var: 0}})
	pastRange.LessEq(nil, Form{{0, PosInf()}})
	s := Solver{MaxSteps: 1}
	for claim, want := range map[*System]error{nil: ErrSteps, NewSystem(2): ErrDimension, pastRange: ErrRange} {
		if rows, holds, err := s.Explain(t.Context(), sys, claim, nil); !errors.Is(err, want) || holds || rows != nil {
			t.Errorf("got %v, %v, %v, want %v", rows, holds, err, want)
		}
	}
}
