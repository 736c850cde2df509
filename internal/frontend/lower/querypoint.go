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

// A QueryPoint is a point between statements at which the state of some variables is wanted.
type QueryPoint struct {
	Pos token.Pos // unique among query points
	// It stands before statement Index of Block, which is a block, a case, a
	// communication clause, or a labelled statement taken as a list of one.
	Block ast.Node
	Index int
	// Expr, if it is set in place of those, is an expression. Its value, or its length, is the point's one variable.
	Expr ast.Expr

	summary    ir.Summary
	vars       []*types.Var // the roots of its access paths
	assertions []assertion
	assumed    *ir.Cond // for the point of an assume directive
	binder     *binder
}

type assertion struct {
	pos    token.Pos
	claims []ir.Claim
}

// NewQueryPoint returns a query point with no terms yet. Its formulas can use the names that scope has at pos,
// and old can name the given parameters of the function around it.
func (s *Source) NewQueryPoint(
	block ast.Node, index int, scope *types.Scope, pos token.Pos, params []*types.Var,
) *QueryPoint {
	m := &QueryPoint{Pos: pos, Block: block, Index: index}
	m.binder = &binder{target: s.target(), pkg: s.Pkg, summary: &m.summary, scope: scope, pos: pos}
	m.binder.sources = make(map[ir.Var]string)
	m.binder.parameter = func(v *types.Var) int { return slices.Index(params, v) }
	m.binder.local = func(v *types.Var) ir.AccessPath {
		if !slices.Contains(m.vars, v) {
			m.vars = append(m.vars, v)
		}
		return ir.AccessPath{Index: slices.Index(m.vars, v)}
	}
	return m
}

// A span identifies an expression, also in a copy of the syntax.
type span struct{ pos, end token.Pos }

func spanOf(e ast.Expr) span { return span{e.Pos(), e.End()} }

// Watch adds a term to the query. It returns the term's variable in the state at the point, or Zero if the term is not
// a single variable, and the conditions term <= 0 and term >= 0.
func (m *QueryPoint) Watch(term formula.Expr) (v ir.Var, atMost, atLeast ir.Cond, err error) {
	m.binder.atoms, m.binder.hasDerived = 0, false
	t, err := m.binder.term(term)
	if err != nil {
		return v, atMost, atLeast, err
	}
	if x, y, ok := t.lin.Difference(); ok && y == ir.Zero && x < firstPlaceholder && t.parts == nil && t.fixed.Sign() == 0 {
		v = x
	}
	return v, m.binder.boundOf(t), m.binder.boundOf(t.negated()), nil
}

// Read returns a formula as a condition on the query point's variables.
func (m *QueryPoint) Read(e formula.Expr) (ir.Cond, error) {
	m.binder.atoms, m.binder.hasDerived = 0, false
	return m.binder.formula(e)
}

// HasElements reports whether a condition on the query point's variables is about the elements of a container.
func (m *QueryPoint) HasElements(c ir.Cond) bool { return m.summary.Mentions(c, isOfElements) }

// Assert adds an assertion, to be reported at pos.
func (m *QueryPoint) Assert(pos token.Pos, e formula.Expr) error {
	claims, err := m.binder.claims(e)
	m.assertions = append(m.assertions, assertion{pos, claims})
	return err
}

// Assume makes the point one for [Source.Assumptions], from which on a formula is taken on trust.
func (m *QueryPoint) Assume(e formula.Expr) error {
	c, err := m.Read(e)
	m.assumed = &c
	return err
}

// Assumed returns what is taken on trust at the point of an assume directive.
func (m *QueryPoint) Assumed() ir.Cond { return *m.assumed }

// AssumesAfter reports whether an assume directive stands between pos and the next statement.
func (p *Package) AssumesAfter(block ast.Node, index int, pos token.Pos) bool {
	return slices.ContainsFunc(p.source.Assumptions, func(m *QueryPoint) bool {
		return m.Block == block && m.Index == index && m.Pos > pos
	})
}

func (l *lowerer) lowerQueryPoint(instr ssa.CallInstruction, m *QueryPoint) {
	if m.assumed != nil {
		// A test that repeats an assumption is a precaution, and not a constant condition.
		if l.mode != Local && !l.leavesOutAt(Trust, m.Pos) {
			term, _ := l.bind(frame{params: instr.Common().Args, before: l.placements[instr].memory}, m.summary.Paths)
			l.emit(instr, ir.Op{Assume: &ir.Assumption{Cond: m.assumed.Substitute(term)}})
		}
		return
	}
	term, ports := l.bind(frame{params: instr.Common().Args, before: l.placements[instr].memory, asks: instr},
		m.summary.Paths)
	for i := range m.summary.Paths {
		term(ir.Var(i + 1))
	}
	probe := &ir.Probe{Ports: ports()}
	l.lowered.Points[probe] = m
	l.emit(instr, ir.Op{Probe: probe})
	for _, a := range m.assertions {
		l.claimSite(instr, &ir.CheckSite{Kind: ir.Assert, Pos: a.pos}, a.claims, term)
	}
}

// lowerWatched adds a probe for each watched expression that is evaluated just before an instruction.
func (l *lowerer) lowerWatched(instr ssa.Instruction) {
	for _, mention := range l.code.Mentions[instr] {
		m := l.watched[spanOf(mention.Expr)]
		attribute, ok := mainAttribute(mention.Value.Type())
		if m == nil || !ok || l.pointAt(instr) != nil && mention.Expr.Pos() == instr.Pos() { // The latter is no source.
			continue
		}
		probe := &ir.Probe{Ports: []ir.Port{l.port(frame{params: []ssa.Value{mention.Value}},
			ir.AccessPath{Attribute: attribute}, nil)}}
		// A copy has the span of what it copies, and the same value.
		if !l.isWatched[m] {
			l.isWatched[m], l.lowered.Points[probe] = true, m
			l.emit(instr, ir.Op{Probe: probe})
		}
	}
}
