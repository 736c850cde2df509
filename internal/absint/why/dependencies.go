package why

import (
	"slices"

	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A varSet is a few variables, in the order in which they were added.
type varSet []ir.Var

func (s *varSet) add(v ir.Var) bool {
	if v != ir.Zero && len(*s) < maxDependencies && !slices.Contains(*s, v) {
		*s = append(*s, v)
	}
	return true
}

// dependencies follows the variables of some obligations back through definitions and phis.
func dependencies(fn *lower.Function, open []Obligation) (vars varSet) {
	for _, g := range open {
		g.Cond.Every(vars.add)
	}
	for i := 0; i < len(vars); i++ {
		v, info := vars[i], &fn.Vars[vars[i]]
		b := fn.Blocks[info.Home]
		if info.Def != nil && fn.Origins[v].Kind != lower.Nonlinear {
			info.Def.Operands()(vars.add)
		} else if at := slices.Index(b.Phis, v); at >= 0 {
			for _, e := range b.Preds {
				vars.add(e.Args[at].Var)
			}
			// A counter is bounded by what its loop compares it with.
			for _, e := range slices.Concat(b.Succs, b.Preds) {
				if b.LoopEnd > 0 && tests(fn, e.Guard, varSet{v}) {
					e.Guard.Every(vars.add)
				}
			}
		}
	}
	return vars
}

// tests reports whether a guard is about one of some variables, or about a sum of one.
func tests(fn *lower.Function, guard ir.Cond, vars varSet) bool {
	return !guard.Every(func(v ir.Var) bool {
		def := fn.Vars[v].Def
		return !slices.ContainsFunc(vars, func(w ir.Var) bool { return v == w || def != nil && def.Lin.Coef(w) != 0 })
	})
}

// withGuards adds to some variables those of the tests of them that dominate a block.
func withGuards(fn *lower.Function, vars varSet, b *ir.Block) varSet {
	all := slices.Clone(vars)
	for count := 0; b.Index > 0 && count < maxGuards; b, count = fn.Blocks[b.Idom], count+1 {
		if len(b.Preds) == 1 && tests(fn, b.Preds[0].Guard, vars) {
			b.Preds[0].Guard.Every(all.add)
		}
	}
	return all
}

// sourcesOf returns the origins of the unknown values among some variables. What the function has fetched for itself
// is more telling than what it was given, and so comes first, with the latest first.
func sourcesOf(fn *lower.Function, vars varSet) []lower.Origin {
	var fetched, given []lower.Origin
	for i, v := range vars {
		switch origin, ok := fn.Origins[v]; {
		case !ok || origin.Kind < lower.Parameter || fn.Vars[v].Flag && i > 0:
		case origin.Kind >= lower.Element:
			fetched = append(fetched, origin)
		default:
			given = append(given, origin)
		}
	}
	slices.SortStableFunc(fetched, func(a, b lower.Origin) int { return int(b.Pos - a.Pos) })
	return append(fetched, given...)
}
