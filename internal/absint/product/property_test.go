package product

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/zonecheck/zonecheck/domain"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/tflp"
)

// A run gives each variable its value.
type run []int64

func small64(n ir.Num) int64 {
	v, _ := n.Int64()
	return v
}

func (r run) value(l ir.Lin) int64 {
	sum := small64(l.Const)
	for _, m := range l.Monos {
		sum += m.Coef * r[m.Var]
	}
	return sum
}

func (r run) meets(c ir.Cond) bool {
	switch c.Rel {
	case ir.All:
		return !slices.ContainsFunc(c.Parts, r.fails)
	case ir.Any:
		return slices.ContainsFunc(c.Parts, r.meets)
	case ir.AtMost0:
		return r.value(c.Lin) <= 0
	}
	return (r.value(c.Lin) == 0) == (c.Rel == ir.Equals0)
}

func (r run) fails(c ir.Cond) bool { return !r.meets(c) }

// compute returns the value of a definition of type int8.
func (r run) compute(def *ir.Def) int8 {
	if def.Op == ir.Linear {
		return int8(r.value(def.Lin))
	}
	a, b := int8(r.value(ir.Of(def.Args[0]))), int8(r.value(ir.Of(def.Args[1])))
	switch def.Op {
	case ir.Quo:
		return a / b
	case ir.Rem:
		return a % b
	case ir.Shl:
		return a << b
	case ir.Shr:
		return a >> b
	}
	return map[ir.Operator]int8{
		ir.Maximum: max(a, b), ir.Minimum: min(a, b), ir.Mul: a * b,
		ir.BitAnd: a & b, ir.BitOr: a | b, ir.Xor: a ^ b, ir.AndNot: a &^ b,
	}[def.Op]
}

// A sample is a random program of two inputs, with all of its runs.
type sample struct {
	*testing.T
	*rand.Rand
	program
	seed uint64
	runs []run
}

func newSample(t *testing.T, seed uint64) *sample {
	tr := &sample{T: t, Rand: rand.New(rand.NewPCG(seed, 0)), program: newProgram(), seed: seed}
	const lo, hi = -3, 8
	tr.input(lo, hi)
	tr.input(lo, hi)
	for x := int64(lo); x <= hi; x++ {
		for y := int64(lo); y <= hi; y++ {
			tr.runs = append(tr.runs, run{0, x, y})
		}
	}
	for range 4 {
		def := tr.Vars[tr.define()].Def
		for i, r := range tr.runs {
			tr.runs[i] = append(r, int64(r.compute(def)))
		}
	}
	return tr
}

func (tr *sample) variable() ir.Var { return ir.Var(1 + tr.IntN(len(tr.Vars)-1)) }

func (tr *sample) form() ir.Lin {
	l := ir.Lin{Const: tflp.Int(tr.Int64N(9) - 4)}
	for range 1 + tr.IntN(3) {
		l = l.Add([]int64{1, 1, -1, -1, 2, -3, 20}[tr.IntN(7)], times(1, tr.variable()))
	}
	return l
}

func (tr *sample) define() ir.Var {
	typ := ir.Machine(8, true)
	switch tr.IntN(3) {
	case 0:
		return tr.linear(typ, tr.form())
	case 1:
		byConstant := []ir.Operator{ir.Quo, ir.Quo, ir.Rem, ir.Shl, ir.Shr, ir.BitAnd}
		return tr.operator(typ, byConstant[tr.IntN(len(byConstant))], term(tr.variable()), ir.Const(1+tr.Int64N(7)))
	}
	total := []ir.Operator{ir.Maximum, ir.Minimum, ir.Mul, ir.BitAnd, ir.BitOr, ir.Xor, ir.AndNot}
	return tr.operator(typ, total[tr.IntN(len(total))], term(tr.variable()), term(tr.variable()))
}

func (tr *sample) cond() ir.Cond {
	if tr.IntN(5) == 0 {
		return ir.Or(tr.cond(), tr.cond())
	}
	return ir.Atom([]ir.Rel{ir.AtMost0, ir.AtMost0, ir.Equals0, ir.NotEqual0}[tr.IntN(4)], tr.form())
}

// branch returns the state under some guards, and the runs that pass them.
// Often none does, and the state learns that only in a later operation.
func (tr *sample) branch() (*State, []run) {
	guards := make([]ir.Cond, 1+tr.IntN(3))
	for i := range guards {
		guards[i] = tr.cond()
	}
	return tr.where(guards...), slices.DeleteFunc(slices.Clone(tr.runs), func(r run) bool {
		return r.fails(ir.And(guards...))
	})
}

// wantIncludes checks that all that s says holds in each of the runs.
func (tr *sample) wantIncludes(operation string, s *State, runs []run) {
	if s == nil {
		s = bottom(tr.Env)
	}
	claims := s.Describe()
	for _, v := range slices.Clone(s.Vars()) {
		if int(v) >= len(s.env.Vars) {
			tr.Fatalf("seed %d: %s leaves the foreign variable %d", tr.seed, operation, v)
		}
		if candidate := is(v, tr.Int64N(5)).Not(); s.Counterexamples(candidate) == nil {
			claims = append(claims, candidate)
		}
		if terms := s.Extreme(v, domain.Max, s.Vars()); terms != nil {
			claims = append(claims, FromClause(domain.Constraint{Side: domain.Max, Head: v, Terms: terms}))
		}
	}
	for _, r := range runs {
		if i := slices.IndexFunc(claims, r.fails); i >= 0 {
			tr.Fatalf("seed %d: after %s, %v fails in the run %v", tr.seed, operation, claims[i], r)
		}
	}
}

func TestOperationsKeepEveryRun(t *testing.T) {
	for seed := range uint64(2000) {
		tr := newSample(t, seed)
		s, inS := tr.branch()
		u, inU := tr.branch()
		inEither := slices.Concat(inS, inU)
		tr.wantIncludes("Assume", s.Clone(), inS)
		tr.wantIncludes("Join", Join(s, u, []ir.Var{1, 2}), inEither)
		tr.wantIncludes("Move", s.Clone().Move(everyVar, nil, nil, 3), inS)

		// A disjunction deferred at the head of a loop must hold on its back edge too.
		head := s.Clone()
		head.deferred = nil
		tr.wantIncludes("Widen", head.Widen(u, []ir.Var{1, 2}, nil, seed%2 == 0), inEither)
		if head.Includes(u) {
			tr.wantIncludes("Includes", head, inU)
		}

		met := s.Clone()
		met.Meet(u)
		tr.wantIncludes("Meet", met, slices.DeleteFunc(slices.Clone(inS), func(r run) bool {
			return !slices.ContainsFunc(inU, func(other run) bool { return slices.Equal(r, other) })
		}))

		a, b := tr.variable(), tr.variable()
		phi := tr.input(-200, 200)
		var projection, moved []run
		for _, r := range inS {
			projection, moved = append(projection, run{0, r[a], r[b]}), append(moved, append(slices.Clone(r), r[a]+1))
		}
		tr.wantIncludes("Project", s.Project(tr.ports(a, b)), projection)
		tr.wantIncludes("Move with a phi",
			s.Move(func(v ir.Var) bool { return v == b }, []ir.Var{phi}, []ir.Term{plus(a, 1)}, 8), moved)
	}
}
