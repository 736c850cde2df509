package fixpoint

import (
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/tflp"
)

// slack returns the least K that it can prove for which c holds at a point once each of its atoms, all inequalities,
// is loosened by K.
//
// For a difference of minima and maxima of the state's variables, the solver gives K at once. If the state has lost
// something in a join, proofs that go back along each path may do better, and a search finds how much.
func (a *Analysis) slack(at point, c ir.Cond) ir.Num {
	a.resetBudget()
	proved, end := at.state.Clone().Slack(c), a.Spent()+searchQuestions*a.effort.questionSteps
	holds := func(k ir.Num) bool {
		return a.Spent() < end && a.proves(at, c.Map(func(l ir.Lin) ir.Lin { return l.Plus(k.Neg()) }))
	}
	if !proved.IsFinite() || !holds(proved.Sub(one)) {
		return proved
	}
	// Bounds are as a rule small, so the search gallops away from the value nearest to 0, and then bisects.
	proved = proved.Sub(one)
	failed := proved.Min(ir.Num{})
	if holds(failed) {
		for step := one; ; step = step.Mul(2) {
			if proved, failed = failed, failed.Sub(step); !holds(failed) || maxSearched.Less(step) {
				break
			}
		}
	} else {
		for step := one; failed.Add(step).Less(proved); step = step.Mul(2) {
			if next := failed.Add(step); holds(next) {
				proved = next
			} else {
				failed = next
			}
		}
	}
	for failed.Add(one).Less(proved) {
		if middle := failed.Add(proved).Div(2); holds(middle) {
			proved = middle
		} else {
			failed = middle
		}
	}
	return proved
}

var (
	one = tflp.Int(1)
	// maxSearched ends the search at a point that a proof shows never to be reached, where every bound holds.
	maxSearched = ir.Pow2(90)
)

// interval bounds a term, given the conditions that it is at most and at least 0.
func (a *Analysis) interval(at point, atMost, atLeast *ir.Cond) ir.Interval {
	bound := func(c *ir.Cond) ir.Num {
		// A bound this large only restates the size of a word.
		limit := ir.ReportScale.Limit().Sub(one)
		if c == nil || !a.proves(at, c.Map(func(l ir.Lin) ir.Lin { return l.Plus(limit.Neg()) })) {
			return tflp.PosInf()
		}
		return a.slack(at, *c)
	}
	return ir.Interval{Lo: bound(atLeast).Neg(), Hi: bound(atMost)}
}
