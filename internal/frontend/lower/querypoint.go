package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/spec/formula"
)

// A QueryPoint is a place between statements at which variables are observed.
type QueryPoint struct {
	Pos token.Pos // unique among markers
	// It stands before statement Index of Block, which is a block, a case, a
	// communication clause, or a labelled statement taken as a list of one.
	Block ast.Node
	Index int

	slots      ir.Summary
	vars       []*types.Var // the roots of its slots
	assertions []assertion
	binder     *binder
}

type assertion struct {
	pos    token.Pos
	claims []ir.Claim
}

// NewQueryPoint returns a marker that observes nothing yet, with the names that
// scope has at pos.
func (p *Package) NewQueryPoint(block ast.Node, index int, scope *types.Scope, pos token.Pos) *QueryPoint {
	m := &QueryPoint{Pos: pos, Block: block, Index: index}
	m.binder = &binder{target: p.target, pkg: p.source.Pkg, slots: &m.slots, scope: scope, pos: pos}
	m.binder.local = func(v *types.Var) ir.AccessPath {
		if !slices.Contains(m.vars, v) {
			m.vars = append(m.vars, v)
		}
		return ir.AccessPath{Index: slices.Index(m.vars, v)}
	}
	return m
}

// Watch makes the marker observe a term. It returns the term's own variable in
// a view of the marker's probe, or Zero if the term is not just one, and the
// conditions that the term is at most and at least 0.
func (m *QueryPoint) Watch(term formula.Expr) (v ir.Var, atMost, atLeast ir.Cond, err error) {
	m.binder.atoms = 0
	t, err := m.binder.term(term)
	if err != nil {
		return v, atMost, atLeast, err
	}
	if x, y, ok := t.lin.Difference(); ok && y == ir.Zero && t.parts == nil && t.fixed.Sign() == 0 {
		v = x
	}
	return v, t.bound(), t.negated().bound(), nil
}

// Read returns a formula as a condition on the marker's variables.
func (m *QueryPoint) Read(e formula.Expr) (ir.Cond, error) {
	m.binder.atoms = 0
	return m.binder.cond(e)
}

// Assert adds an assertion, to be reported at pos.
func (m *QueryPoint) Assert(pos token.Pos, e formula.Expr) error {
	claims, err := m.binder.claims(e)
	m.assertions = append(m.assertions, assertion{pos, claims})
	return err
}

func (l *lowerer) lowerQueryPoint(instr ssa.CallInstruction, m *QueryPoint) {
	term, ports := l.bind(frame{params: instr.Common().Args, before: l.positions[instr].memory}, m.slots.Paths)
	for i := range m.slots.Paths {
		term(ir.Var(i + 1))
	}
	probe := &ir.Probe{Ports: ports()}
	l.lowered.Points[probe] = m
	l.emit(instr, ir.Op{Probe: probe})
	for _, a := range m.assertions {
		l.claimSite(instr, &ir.CheckSite{Kind: ir.Assert, Pos: a.pos}, a.claims, term)
	}
}
