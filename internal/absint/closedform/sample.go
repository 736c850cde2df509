package closedform

import (
	"math/rand/v2"
	"slices"

	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/tflp"
)

// A sample says how the pieces compare with the value at one point. Bit i is for piece i, or condition i.
type sample struct {
	atMost, atLeast uint8
	meets           uint32
}

// A sampler computes variables at one point, and picks a value for each that it cannot compute.
type sampler struct {
	*collector
	*rand.Rand
	constants []ir.Num // near which the pieces may cross
	bounds    map[[2]ir.Var]ir.Interval
	reaching  map[*ir.Block][]bool

	values map[ir.Var]ir.Num
	picked []ir.Var
	ways   map[*ir.Block]*ir.Edge // into each join
}

// sample returns the different samples of t. It gives up as soon as it is plain that no formula will fit.
func (c *collector) sample(t ir.Term, pieces []ir.Lin, conditions []ir.Cond) (found []sample) {
	s := &sampler{
		collector: c, Rand: rand.New(rand.NewPCG(1, 1)), constants: []ir.Num{{}},
		bounds: make(map[[2]ir.Var]ir.Interval), reaching: make(map[*ir.Block][]bool),
		values: make(map[ir.Var]ir.Num), ways: make(map[*ir.Block]*ir.Edge),
	}
	for _, p := range pieces {
		for _, q := range pieces {
			if gap := p.Const.Sub(q.Const); !slices.Contains(s.constants, gap) {
				s.constants = append(s.constants, gap)
			}
		}
	}
	for range samples {
		clear(s.values)
		clear(s.ways)
		s.picked = append(s.picked[:0], ir.Zero)
		var next sample
		value := ir.Of(t).Eval(s.value)
		for i, piece := range pieces {
			sign := piece.Eval(s.value).Sub(value).Sign()
			next.atMost |= bit[uint8](i, sign <= 0)
			next.atLeast |= bit[uint8](i, sign >= 0)
		}
		for i, given := range conditions {
			next.meets |= bit[uint32](i, s.holds(given))
		}
		if !value.IsFinite() || slices.Contains(found, next) {
			continue
		}
		found = append(found, next)
		if conditions == nil && slices.ContainsFunc(found, next.contradicts) {
			return nil
		}
	}
	return found
}

// contradicts reports whether no tree of min and max fits both samples. Such a tree is monotone: if it is at least its
// value in s because some pieces are, it is as large in any sample in which those pieces are.
func (s sample) contradicts(other sample) bool {
	return s.atLeast&other.atMost == 0 || other.atLeast&s.atMost == 0
}

func bit[T uint8 | uint32](i int, set bool) T {
	if set {
		return 1 << i
	}
	return 0
}

func (s *sampler) value(v ir.Var) ir.Num {
	value, ok := s.values[v]
	if !ok {
		s.values[v] = ir.Num{} // A hint may lead back to its own variable.
		value = s.compute(v)
		s.values[v] = value
	}
	return value
}

func (s *sampler) compute(v ir.Var) ir.Num {
	info, choices := &s.Func.Vars[v], s.choicesOf(v)
	valueOf := func(t ir.Term) ir.Num { return ir.Of(t).Eval(s.value) }
	switch def := info.Def; {
	case s.leaves[v] || len(s.values) > 2*maxVisits:
	case def == nil && len(choices) == 1:
		return valueOf(choices[0])
	case def == nil && len(choices) > 1:
		b := s.Func.Blocks[info.Home]
		return valueOf(choices[slices.Index(b.Preds, s.wayInto(b))])
	case def == nil:
	case def.Op == ir.Linear:
		return def.Lin.Eval(s.value)
	case def.Op == ir.Choose && info.Flag: // It stands for a test.
		s.values[v] = tflp.Int(1)
		return tflp.Int(int64(bit[uint8](0, s.holds(def.Cond))))
	case def.Op != ir.Choose && def.Op <= ir.Rem:
		result := valueOf(def.Args[0])
		for _, arg := range def.Args[1:] {
			result = def.Op.Apply(result, valueOf(arg))
		}
		return result
	}
	return s.pick(v)
}

func (s *sampler) holds(c ir.Cond) bool {
	switch c.Rel {
	case ir.All:
		return !slices.ContainsFunc(c.Parts, func(part ir.Cond) bool { return !s.holds(part) })
	case ir.Any:
		return slices.ContainsFunc(c.Parts, s.holds)
	}
	return ir.Atom(c.Rel, ir.Lin{Const: c.Lin.Eval(s.value)}).IsTrue()
}

// wayInto follows the guards from the dominator of a join to the join. Where only one edge leads there, its guard is
// taken to hold.
func (s *sampler) wayInto(join *ir.Block) *ir.Edge {
	if s.reaching[join] == nil {
		reaches := make([]bool, join.Index+1)
		reaches[join.Index] = true
		for i := join.Index - 1; i >= join.Idom; i-- {
			reaches[i] = slices.ContainsFunc(s.Func.Blocks[i].Succs, func(e *ir.Edge) bool { return leadsOn(e, reaches) })
		}
		s.reaching[join] = reaches
	}
	for b, reaches := s.Func.Blocks[join.Idom], s.reaching[join]; s.ways[join] == nil; {
		e := b.Succs[0]
		// Both guards hold where the test is not about integers.
		if other := b.Succs[len(b.Succs)-1]; !leadsOn(e, reaches) ||
			leadsOn(other, reaches) && (!s.holds(e.Guard) || s.holds(other.Guard) && s.IntN(2) == 0) {
			e = other
		}
		if b = e.To; b == join {
			s.ways[join] = e
		}
	}
	return s.ways[join]
}

func leadsOn(e *ir.Edge, reaches []bool) bool {
	return !e.IsBack() && e.To.Index < len(reaches) && reaches[e.To.Index]
}

// pick chooses a value within the known bounds: near a constant, near an earlier choice, or of any size.
func (s *sampler) pick(v ir.Var) ir.Num {
	allowed := s.Func.Vars[v].Range
	for _, w := range s.picked {
		bound, ok := s.bounds[[2]ir.Var{v, w}]
		if !ok {
			bound = s.Difference(v, w)
			s.bounds[[2]ir.Var{v, w}] = bound
		}
		allowed = allowed.Meet(bound.Plus(s.values[w]))
	}
	noise := tflp.Int(s.Int64N(1 << s.IntN(5)))
	value := s.constants[s.IntN(len(s.constants))].Add(noise.Mul(int64(1 - 2*s.IntN(2))))
	switch kind := s.IntN(8); {
	case kind < 3:
		value = value.Add(s.values[s.picked[s.IntN(len(s.picked))]].Mul(int64(min(2*s.IntN(4)-1, 1))))
	case kind < 5:
		value = tflp.Int(s.Int64N(1 << s.IntN(40)))
	}
	if value.Less(allowed.Lo) {
		value = allowed.Lo.Add(noise).Min(allowed.Hi)
	} else if allowed.Hi.Less(value) {
		value = allowed.Hi.Sub(noise).Max(allowed.Lo)
	}
	s.picked = append(s.picked, v)
	return value
}
