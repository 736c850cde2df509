package fixpoint

import (
	"slices"

	"github.com/zonecheck/zonecheck/domain"
	"github.com/zonecheck/zonecheck/internal/absint/closedform"
	"github.com/zonecheck/zonecheck/internal/absint/product"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/tflp"
)

// differenceIn returns the bounds on x - y that hold in all of some states.
func differenceIn(states ...*product.State) func(x, y ir.Var) ir.Interval {
	return func(x, y ir.Var) ir.Interval {
		hull := ir.Interval{Lo: tflp.PosInf(), Hi: tflp.NegInf()}
		for _, s := range states {
			if !s.IsEmpty() {
				hull = hull.Hull(s.Difference(x, y))
			}
		}
		return hull
	}
}

// Problem returns the probe as a place at which to guess closed forms, with no names yet.
func (v *PointState) Problem() closedform.Problem {
	return closedform.Problem{
		Func: v.analysis.fn, Difference: differenceIn(v.at.state), Names: make(map[ir.Var]ir.Term), Table: new(ir.Summary),
	}
}

// Term returns what a variable of the probe's conditions is in the integer program.
func (v *PointState) Term(w ir.Var) ir.Term { return v.ports[w-1].Term }

// HasClauses reports whether the state has a tropical clause, without which it has no minimum or maximum.
func (v *PointState) HasClauses() bool { return v.at.state.HasClauses() }

// GuessForms returns closed forms that the outputs may have, the best of each output first. They are not proved.
// It adds their access paths to table.
func (a *Analysis) GuessForms(table *ir.Summary) (found []ir.ClosedForm) {
	inputs := a.fn.Inputs[:min(len(a.fn.Inputs), ir.MaxSummaryInputs)]
	var returns []*product.State
	for _, e := range a.fn.Exit().Preds {
		returns = append(returns, a.returns[e.From.Index]...)
	}
	p := closedform.Problem{Func: a.fn, Difference: differenceIn(returns...), Names: make(map[ir.Var]ir.Term), Table: table}
	for _, input := range inputs {
		p.Names[input.Term.Var] = ir.Term{Var: table.Var(input.Path)}
	}
	for _, output := range a.fn.Outputs {
		if len(inputs) == 0 || a.fn.Vars[output.Term.Var].Flag || output.Path.Elements != nil {
			continue
		} else if value, ok := a.guessOverElements(inputs, output); ok {
			value = value.Map(func(l ir.Lin) ir.Lin {
				return l.Substitute(func(v ir.Var) ir.Term { return p.Names[inputs[v-1].Term.Var] })
			})
			found = append(found, ir.ClosedForm{Subject: table.Var(output.Path), Value: value})
		}
		for _, form := range p.GuessOutput(output.Term) {
			form.Subject = table.Var(output.Path)
			found = append(found, form)
		}
	}
	return found
}

// guessOverElements returns what an output equals if that is an extreme of an input's elements. Its variable i stands for
// inputs[i-1]. Only the last return counts, since the earlier ones are as a rule for no elements.
func (a *Analysis) guessOverElements(inputs []ir.Port, output ir.Port) (ir.Expr, bool) {
	exit := a.fn.Exit()
	if !slices.ContainsFunc(inputs, func(p ir.Port) bool { return p.Path.Elements != nil }) {
		return ir.Expr{}, false
	}
	last, among := exit.Preds[len(exit.Preds)-1], make([]ir.Var, len(inputs)+1)
	for i := range among {
		among[i] = ir.Var(i)
	}
	output.Term = last.Args[slices.Index(exit.Phis, output.Term.Var)]
	var joined *product.State
	a.resetBudget()
	for _, s := range a.returns[last.From.Index] {
		if !s.IsEmpty() {
			joined = product.Join(joined, s.Project(append(slices.Clip(inputs), output)), nil)
		}
	}
	if joined.IsEmpty() {
		return ir.Expr{}, false
	}
	return joined.ExtremeOver(ir.Var(len(among)), among, func(v ir.Var, side domain.Side) bool {
		e := inputs[v-1].Path.Elements
		return e != nil && (e.Pick == ir.Greatest) == (side == domain.Max)
	})
}
