package product

import (
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/tflp"
)

var (
	one      = tflp.Int(1)
	minusOne = tflp.Int(-1)
)

// Range returns bounds on l.
func (s *State) Range(l ir.Lin) ir.Interval {
	s.useLin(l)
	return s.bounds(l, quickDepth)
}

func (s *State) bounds(l ir.Lin, depth int) ir.Interval {
	return ir.Interval{Lo: s.supNegated(l, depth, tflp.NegInf()).Neg(), Hi: s.sup(l, depth, tflp.NegInf())}
}

// atMost reports whether l <= c follows.
func (s *State) atMost(l ir.Lin, c ir.Num, depth int) bool { return !c.Less(s.sup(l, depth, c)) }

// atLeast reports whether l >= c follows.
func (s *State) atLeast(l ir.Lin, c ir.Num, depth int) bool {
	return !c.Neg().Less(s.supNegated(l, depth, c.Neg()))
}

func (s *State) supNegated(l ir.Lin, depth int, enough ir.Num) ir.Num {
	defer s.env.release(len(s.env.arena))
	return s.sup(s.env.combine(-1, l, 0, ir.Lin{}), depth, enough)
}

// sup returns an upper bound on l. It may stop at one that is at most enough.
func (s *State) sup(l ir.Lin, depth int, enough ir.Num) ir.Num {
	return s.roundDown(l, s.cancel(l, depth, 0, enough))
}

// combine returns j×a + k×b, which lasts until the arena is released.
func (e *Env) combine(j int64, a ir.Lin, k int64, b ir.Lin) ir.Lin {
	start := len(e.arena)
	l := ir.Combine(e.arena, j, a, k, b)
	e.arena, l.Monos = l.Monos, l.Monos[start:len(l.Monos):len(l.Monos)]
	return l
}

func (e *Env) release(size int) { e.arena = e.arena[:size] }

// cancel bounds l by the zone, or by taking away a multiple of a linear constraint that cancels one of its variables
// and bounding what is left.
func (s *State) cancel(l ir.Lin, depth int, used uint32, enough ir.Num) ir.Num {
	best := s.zoneSup(l)
	for i := 0; i < len(s.linear) && depth > 0 && enough.Less(best); i++ {
		if used&(1<<i) != 0 {
			continue
		}
		f, mark := &s.linear[i], len(s.env.arena)
		var tried [2]int64
		renamed := s.inTermsOf(l, f.lin)
		for _, m := range f.lin.Monos {
			a := renamed.Coef(m.Var)
			g := gcd(a, m.Coef)
			j, k := abs(m.Coef)/g, a*sign(m.Coef)/g // j×l - k×f lacks m.Var
			limit := f.hi.Mul(k).Max(f.lo.Mul(k))
			if a == 0 || tried == [2]int64{j, k} || !limit.IsFinite() || widest(renamed) > maxMultiple {
				continue
			}
			tried = [2]int64{j, k}
			rest := s.env.combine(j, renamed, -k, f.lin).Plus(limit)
			best = best.Min(s.cancel(rest, depth-1, used|1<<i, enough.Mul(j)).Div(j))
		}
		s.env.release(mark)
	}
	return best
}

// inTermsOf rewrites l with the variables of f where they are a constant apart.
func (s *State) inTermsOf(l, f ir.Lin) ir.Lin {
	s.env.Budget.Steps -= int64(4 * len(l.Monos) * len(f.Monos))
	for _, m := range l.Monos {
		if f.Coef(m.Var) != 0 {
			continue
		}
		for _, n := range f.Monos {
			if c, ok := s.offsetOf(m.Var, n.Var); ok {
				from, to := [1]ir.Mono{{Var: m.Var, Coef: 1}}, [1]ir.Mono{{Var: n.Var, Coef: 1}}
				change := s.env.combine(1, ir.Lin{Monos: to[:], Const: c}, -1, ir.Lin{Monos: from[:]})
				l = s.env.combine(1, l, m.Coef, change)
				break
			}
		}
	}
	return l
}

// A transport pairs the positive variables of a linear form with the negative ones, so that the zone bounds each pair.
// This transportation problem is the dual of maximizing the form over the zone.
type transport struct {
	added, taken [maxPaired]int64
	cost         [maxPaired][maxPaired]ir.Num
}

// zoneSup returns an upper bound on l from the zone alone.
func (s *State) zoneSup(l ir.Lin) ir.Num {
	s.env.Budget.Steps -= int64(4 * len(l.Monos) * len(l.Monos))
	if x, y, ok := l.Difference(); ok {
		return s.poly.Diff(x, y).Add(l.Const)
	}
	var t transport
	var xs, ys [maxPaired]ir.Var
	var nx, ny int
	total, balance := l.Const, int64(0)
	for _, m := range l.Monos {
		switch {
		case m.Coef > 0 && nx < maxPaired-1:
			xs[nx], t.added[nx], nx, balance = m.Var, m.Coef, nx+1, balance+m.Coef
		case m.Coef < 0 && ny < maxPaired-1:
			ys[ny], t.taken[ny], ny, balance = m.Var, -m.Coef, ny+1, balance+m.Coef
		default:
			total = total.Add(ir.Interval{}.Add(m.Coef, s.Difference(m.Var, ir.Zero)).Hi)
		}
	}
	if balance > 0 {
		t.taken[ny], ny = balance, ny+1
	} else if balance < 0 {
		t.added[nx], nx = -balance, nx+1
	}
	for i := range nx {
		for j := range ny {
			t.cost[i][j] = s.poly.Diff(xs[i], ys[j])
		}
	}
	return total.Add(t.cheapest(0))
}

func (t *transport) cheapest(i int) ir.Num {
	for i < maxPaired && t.added[i] == 0 {
		i++
	}
	if i == maxPaired {
		return ir.Num{}
	}
	best := tflp.PosInf()
	for j := range t.taken {
		if amount := min(t.added[i], t.taken[j]); amount > 0 && t.cost[i][j] != tflp.PosInf() {
			t.added[i] -= amount
			t.taken[j] -= amount
			best = best.Min(t.cost[i][j].Mul(amount).Add(t.cheapest(i)))
			t.added[i] += amount
			t.taken[j] += amount
		}
	}
	return best
}

func widest(l ir.Lin) int64 {
	var w int64
	for _, m := range l.Monos {
		w = max(w, abs(m.Coef))
	}
	return w
}

func abs(a int64) int64 { return max(a, -a) }

func sign(a int64) int64 { return min(max(a, -1), 1) }

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return abs(a)
}
