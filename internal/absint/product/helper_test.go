package product

import (
	"testing"

	"github.com/zonecheck/zonecheck/domain"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/tflp"
)

// A program is the variables of one test.
type program struct{ *Env }

func newProgram() program {
	return program{&Env{Vars: []ir.VarInfo{{}}, Budget: &domain.Budget{Steps: 1 << 40, Clauses: 4}}}
}

func (p program) add(info ir.VarInfo) ir.Var {
	p.Vars = append(p.Vars, info)
	return ir.Var(len(p.Vars) - 1)
}

func (p program) input(lo, hi int64) ir.Var { return p.add(ir.VarInfo{Range: ir.Between(lo, hi)}) }

func (p program) linear(typ ir.Interval, l ir.Lin) ir.Var {
	return p.add(ir.VarInfo{Range: typ, Def: &ir.Def{Op: ir.Linear, Type: typ, Lin: l}})
}

func (p program) operator(typ ir.Interval, op ir.Operator, args ...ir.Term) ir.Var {
	return p.add(ir.VarInfo{Range: typ, Def: &ir.Def{Op: op, Type: typ, Args: args}})
}

func (p program) where(conds ...ir.Cond) *State {
	s := New(p.Env)
	for _, c := range conds {
		s.Assume(c)
	}
	return s
}

func (p program) ports(vars ...ir.Var) []ir.Port {
	var ports []ir.Port
	for _, v := range vars {
		ports = append(ports, ir.Port{Term: term(v), Range: p.Vars[v].Range})
	}
	return ports
}

func term(v ir.Var) ir.Term { return ir.Term{Var: v} }

func plus(v ir.Var, c int64) ir.Term { return ir.Term{Var: v, Offset: tflp.Int(c)} }

func times(k int64, v ir.Var) ir.Lin { return ir.Of(term(v)).Times(k) }

func is(v ir.Var, c int64) ir.Cond { return ir.Equal(term(v), ir.Const(c)) }

func everyVar(ir.Var) bool { return true }

func noVar(ir.Var) bool { return false }

func wantRange(t *testing.T, s *State, l ir.Lin, lo, hi int64) {
	t.Helper()
	if got := s.Range(l); got != ir.Between(lo, hi) {
		t.Errorf("%v lies in %v, want %d to %d", l, got, lo, hi)
	}
}
