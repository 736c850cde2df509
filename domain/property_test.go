package domain_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/zonecheck/zonecheck/domain"
	"github.com/zonecheck/zonecheck/tflp"
)

// The properties are checked against sets of points on a grid.
const (
	dimensions = 3
	reach      = 3
	trials     = 400
)

// A point holds the value of each variable, Zero first.
type point [dimensions + 1]int64

func grid() []point {
	points := []point{{}}
	for v := 1; v <= dimensions; v++ {
		var next []point
		for _, p := range points {
			for p[v] = -reach; p[v] <= reach; p[v]++ {
				next = append(next, p)
			}
		}
		points = next
	}
	return points
}

func (p point) combine(side domain.Side, terms []domain.Term) int64 {
	var values []int64
	for _, t := range terms {
		offset, _ := t.Offset.Int64()
		values = append(values, p[t.Var]+offset)
	}
	if side == domain.Max {
		return slices.Max(values)
	}
	return slices.Min(values)
}

// excess is by how much p breaks c.
func (p point) excess(c domain.Constraint) int64 {
	if c.Side == domain.Max {
		return p[c.Head] - p.combine(c.Side, c.Terms)
	}
	return p.combine(c.Side, c.Terms) - p[c.Head]
}

func (p point) in(poly *domain.Polyhedron) bool {
	for x := range p {
		for y := range p {
			if poly.Diff(domain.Var(x), domain.Var(y)).Less(tflp.Int(p[x] - p[y])) {
				return false
			}
		}
	}
	return !slices.ContainsFunc(poly.Clauses(), func(c domain.Constraint) bool { return p.excess(c) > 0 })
}

// A sample is a polyhedron with exactly its points.
type sample struct {
	poly   *domain.Polyhedron
	points []point
}

type generator struct {
	*rand.Rand
	sides    []domain.Side
	maxTerms int
}

func (g generator) constraint() domain.Constraint {
	c := domain.Constraint{Side: g.sides[g.IntN(len(g.sides))], Head: domain.Var(g.IntN(dimensions + 1))}
	for range 1 + g.IntN(g.maxTerms) {
		c.Terms = append(c.Terms, domain.Term{Var: domain.Var(g.IntN(dimensions + 1)), Offset: tflp.Int(g.Int64N(7) - 3)})
	}
	return c
}

func (g generator) sample(budget *domain.Budget) sample {
	s := sample{domain.New(budget), grid()}
	for _, i := range g.Perm(dimensions) {
		s.poly.AssignRange(domain.Var(i+1), tflp.Int(-reach), tflp.Int(reach))
	}
	for range g.IntN(6) {
		c := g.constraint()
		s.poly.Assume(c)
		s.points = slices.DeleteFunc(s.points, func(p point) bool { return p.excess(c) > 0 })
	}
	return s
}

func ample() *domain.Budget { return &domain.Budget{Steps: 1 << 40, Clauses: 32} }

func bothSides(seed uint64) generator {
	return generator{rand.New(rand.NewPCG(seed, 1)), []domain.Side{domain.Max, domain.Min}, 3}
}

func holdsAll(t *testing.T, what string, poly *domain.Polyhedron, points []point) {
	t.Helper()
	for _, p := range points {
		if !p.in(poly) {
			t.Fatalf("%s lost the point %v", what, p)
		}
	}
}

func TestOperationsAreSoundOnAnyBudget(t *testing.T) {
	g := bothSides(1)
	for trial := range trials {
		budget := []*domain.Budget{ample(), {Steps: g.Int64N(2000), Clauses: 1}, {Steps: 1 << 40}}[trial%3]
		a, b := g.sample(budget), g.sample(budget)
		both := slices.Concat(a.points, b.points)
		holdsAll(t, "Assume", a.poly, a.points)
		holdsAll(t, "Join", a.poly.Join(b.poly), both)
		holdsAll(t, "Widen", a.poly.Widen(b.poly, tflp.Int(2)), both)

		meet := a.poly.Clone()
		meet.Meet(b.poly)
		holdsAll(t, "Meet", meet, slices.DeleteFunc(slices.Clone(a.points), func(p point) bool { return !slices.Contains(b.points, p) }))

		c, v := g.constraint(), domain.Var(1+g.IntN(dimensions))
		assigned, forgotten := a.poly.Clone(), a.poly.Clone()
		assigned.Assign(v, c.Side, c.Terms...)
		forgotten.Forget(v)
		excluded, gap := a.poly.Clone(), g.Int64N(5)-2
		excluded.Exclude(c.Head, c.Terms[0].Var, tflp.Int(gap))
		moved := a.poly.Remap([]domain.Binding{{Var: 1, Value: c.Terms[0]}, {Var: 2, Value: domain.Term{Var: 1}}, {Var: 3, Value: domain.Term{Var: v, Offset: tflp.Int(1)}}})
		for _, p := range a.points {
			holdsAll(t, "Remap", moved, []point{{0, p.combine(c.Side, c.Terms[:1]), p[1], p[v] + 1}})
			if p[c.Head]-p[c.Terms[0].Var] != gap {
				holdsAll(t, "Exclude", excluded, []point{p})
			}
			if a.poly.Implies(c) && p.excess(c) > 0 {
				t.Fatalf("Implies(%v), but %v breaks it", c, p)
			}
			p[v] = p.combine(c.Side, c.Terms)
			holdsAll(t, "Assign", assigned, []point{p})
			p[v] = 99
			holdsAll(t, "Forget", forgotten, []point{p})
		}
		holdsAll(t, "a clone's change", a.poly, a.points)
	}
}

func TestOneSideIsExact(t *testing.T) {
	for trial := range trials {
		g := bothSides(uint64(trial))
		g.sides = g.sides[trial%2:][:1]
		budget := ample()
		a, b, c := g.sample(budget), g.sample(budget), g.constraint()
		want := tflp.NegInf()
		for _, p := range a.points {
			want = want.Max(tflp.Int(p.excess(c)))
		}
		if got := a.poly.Bound(c); got != want {
			t.Fatalf("trial %d: Bound = %v, want %v", trial, got, want)
		}
		within := !slices.ContainsFunc(b.points, func(p point) bool { return !slices.Contains(a.points, p) })
		if got := a.poly.Includes(b.poly); got != within {
			t.Fatalf("trial %d: Includes = %v, want %v", trial, got, within)
		}
	}
}

func TestBothSidesTogetherAreDecided(t *testing.T) {
	g := bothSides(2)
	for trial := range trials {
		a, c := g.sample(ample()), g.constraint()
		if got := a.poly.Refute(); got != (len(a.points) == 0) {
			t.Fatalf("trial %d: Refute = %v with %d points", trial, got, len(a.points))
		}
		want := !slices.ContainsFunc(a.points, func(p point) bool { return p.excess(c) > 0 })
		if got := a.poly.Implies(c); got != want {
			t.Fatalf("trial %d: Implies = %v, want %v", trial, got, want)
		}
		values, found := a.poly.Point()
		var p point
		for v, value := range values {
			p[v], _ = value.Int64()
		}
		if found != (len(a.points) > 0) || found && !slices.Contains(a.points, p) {
			t.Fatalf("trial %d: Point = %v, %v", trial, p, found)
		}
	}
}

func TestJoinOfZonesIsTheTropicalHull(t *testing.T) {
	zones, questions := bothSides(3), bothSides(4)
	zones.maxTerms = 1
	for trial := range trials {
		budget := ample()
		a, b := zones.sample(budget), zones.sample(budget)
		hull := a.poly.Join(b.poly)
		for range 10 {
			c := questions.constraint()
			if got, want := hull.Bound(c), a.poly.Bound(c).Max(b.poly.Bound(c)); got != want {
				t.Fatalf("trial %d: Bound(%v) = %v, want %v", trial, c, got, want)
			}
		}
	}
}

func TestWideningEnds(t *testing.T) {
	g := bothSides(5)
	for trial := range trials / 4 {
		budget := ample()
		wide, changes := g.sample(budget).poly, 0
		for step := range int64(200) {
			next := g.sample(budget).poly
			v := domain.Var(1 + g.IntN(dimensions))
			next.Assign(v, domain.Max, domain.Term{Var: v, Offset: tflp.Int(step * (g.Int64N(3) - 1))})
			if !wide.Includes(next) {
				wide = wide.Widen(next, tflp.Int(50))
				changes++
			}
		}
		// Each bound can stop at four thresholds, and each clause can go once.
		if limit := 5*dimensions*(dimensions+1) + 5; changes > limit {
			t.Fatalf("trial %d: %d widenings, want at most %d", trial, changes, limit)
		}
	}
}

func TestLargeConstantsCostFewSteps(t *testing.T) {
	const x, y, z = 1, 2, 3
	budget := &domain.Budget{Steps: 20000, Clauses: 4}
	p := domain.New(budget)
	for v := range domain.Var(3) {
		p.AssignRange(v+1, tflp.Int(-1<<62), tflp.Int(1<<62))
	}
	p.AssumeDiff(y, x, tflp.Int(0))
	p.AssumeDiff(z, domain.Zero, tflp.Int(7))
	p.Assume(domain.Constraint{Head: x, Terms: []domain.Term{{Var: y, Offset: tflp.Int(-1)}, {Var: z}}})
	if got := p.Diff(x, domain.Zero); got != tflp.Int(7) || budget.Steps <= 0 {
		t.Errorf("x <= %v with %d steps left, want 7", got, budget.Steps)
	}
}
