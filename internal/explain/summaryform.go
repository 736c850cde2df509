package explain

import (
	"cmp"
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/domain"
	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/absint/product"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/tflp"
)

// closedForms returns an equality for each output that has one, and those of the outputs whose equality always holds.
func closedForms(summary *ir.Summary, n names) (texts []string, subjects []ir.Var) {
	if summary.Ensures.IsFalse() || summary.InferredPost.IsFalse() {
		return nil, nil
	}
	forms := slices.Concat(summary.Forms, linearForms(summary), extremeForms(summary))
	// The results come first, and of several forms for one output the first is the best.
	slices.SortStableFunc(forms, func(a, b ir.ClosedForm) int {
		x, y := summary.Paths[a.Subject-1], summary.Paths[b.Subject-1]
		return cmp.Or(cmp.Compare(y.Root, x.Root), cmp.Compare(x.Index, y.Index), slices.Compare(x.Steps, y.Steps))
	})
	for _, f := range slices.CompactFunc(forms, func(a, b ir.ClosedForm) bool { return a.Subject == b.Subject }) {
		if summary.Paths[f.Subject-1].Elements != nil || !n.canName(f.Cond()) ||
			n.hasFlag(ir.ClosedForm{Subject: f.Subject, Value: f.Value}.Cond()) {
			continue
		}
		text := n[f.Subject-1].text + " == " + n.expr(f.Value)
		if f.Given.IsTrue() {
			subjects = append(subjects, f.Subject)
		} else {
			text = n.exception(f.Given.Not(), summary) + " || " + text
		}
		texts = append(texts, text)
	}
	return texts, subjects
}

// linearForms returns the equalities of a summary that give one output in terms of the inputs.
func linearForms(summary *ir.Summary) (forms []ir.ClosedForm) {
	for _, c := range summary.InferredPost.Conjuncts() {
		outputs := slices.DeleteFunc(slices.Clone(c.Lin.Monos),
			func(m ir.Mono) bool { return !summary.Paths[m.Var-1].IsOutput() })
		if c.Rel == ir.Equals0 && len(outputs) == 1 && max(outputs[0].Coef, -outputs[0].Coef) == 1 {
			value := ir.Of(ir.Term{Var: outputs[0].Var}).Add(-outputs[0].Coef, c.Lin)
			forms = append(forms, ir.ClosedForm{Subject: outputs[0].Var, Value: ir.Expr{Lin: value}})
		}
	}
	return forms
}

// extremeForms returns the minima and maxima of inputs that the clauses of a summary give. A loop has made those.
func extremeForms(summary *ir.Summary) (forms []ir.ClosedForm) {
	conjuncts := summary.InferredPost.Conjuncts()
	if !slices.ContainsFunc(conjuncts, func(c ir.Cond) bool { _, ok := product.AsClause(c); return ok && c.Rel == ir.Any }) {
		return nil
	}
	env := &product.Env{Vars: make([]ir.VarInfo, 1),
		Budget: &domain.Budget{Steps: 1 << 20, Clauses: fixpoint.Thorough.Clauses}}
	inputs := []ir.Var{ir.Zero}
	for i, path := range summary.Paths {
		env.Vars = append(env.Vars, ir.VarInfo{Range: ir.Everything()})
		if path.Attribute != ir.Value && path.Elements == nil {
			env.Vars[i+1].Range.Lo = ir.Num{}
		}
		if !path.IsOutput() && path.Root != ir.Derived {
			inputs = append(inputs, ir.Var(i+1))
		}
	}
	known := product.New(env)
	known.Assume(summary.InferredPost)
	for i, path := range summary.Paths {
		for side, op := range [...]ir.Operator{domain.Max: ir.Maximum, domain.Min: ir.Minimum} {
			if !path.IsOutput() || known.IsEmpty() {
				break
			}
			form := ir.ClosedForm{Subject: ir.Var(i + 1), Value: ir.Expr{Op: op}}
			for _, t := range known.Extreme(form.Subject, domain.Side(side), inputs) {
				form.Value.Args = append(form.Value.Args, ir.Expr{Lin: ir.Of(t)})
			}
			if len(form.Value.Args) > 0 {
				forms = append(forms, form)
			}
		}
	}
	return forms
}

// exception writes the calls that a form leaves out as a programmer would test for them, as in lo > hi or len(s) == 0.
func (n names) exception(c ir.Cond, summary *ir.Summary) string {
	if c.Rel == ir.Any {
		texts := make([]string, len(c.Parts))
		for i, part := range c.Parts {
			texts[i] = n.exception(part, summary)
		}
		return strings.Join(texts, " || ")
	} else if c.Rel != ir.AtMost0 || n.hasFlag(c) {
		return n.cond(c, asInGo)
	}
	l, operators := c.Lin, [2]string{" <= ", " < "}
	if len(l.Monos) == 1 && l.Monos[0].Coef == 1 && l.Const.Sign() == 0 &&
		summary.Paths[l.Monos[0].Var-1].Attribute == ir.Len {
		return n[l.Monos[0].Var-1].text + " == 0"
	}
	// A strict comparison is the one that is off by one.
	strict := 0
	if l.Const == tflp.Int(1) || len(l.Monos) == 1 && l.Const.Sign() != 0 {
		l, strict = l.Plus(tflp.Int(-1)), 1
	}
	// A value comes before a length, and else the earlier parameter.
	if slices.MinFunc(l.Monos, func(a, b ir.Mono) int {
		x, y := summary.Paths[a.Var-1], summary.Paths[b.Var-1]
		return cmp.Or(cmp.Compare(x.Attribute, y.Attribute), n[a.Var-1].age-n[b.Var-1].age)
	}).Coef < 0 {
		l, operators = l.Times(-1), [2]string{" >= ", " > "}
	}
	added, taken := n.sides(l)
	return sum(added) + operators[strict] + Plus(sum(taken), l.Const.Neg())
}
