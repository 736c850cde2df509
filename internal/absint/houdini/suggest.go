package houdini

import (
	"go/types"
	"slices"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/tflp"
)

// A measure is the value or the length of a field, or the product of two.
// The zero measure is the number 0.
type measure struct {
	field int // from 1
	isLen bool
	times int // the other field, from 1; in a suggestion, anyField
}

const anyField = -1

// A form is the difference x - y of two measures.
type form struct{ x, y measure }

// A Suggestion is a proposed bound on a form, over the fields of one struct, that might prove an obligation.
type Suggestion struct {
	key *types.Var
	form
	limit ir.Num
}

// A standIn is a field that is within some distance of an obligation's variable. Without a key, it is the constant 0.
type standIn struct {
	lower.FieldRead
	distance ir.Num
	times    int
}

func (s standIn) measure() measure {
	if s.Key == nil {
		return measure{}
	}
	return measure{s.Field + 1, s.Attribute != ir.Value, s.times}
}

// Suggest returns bounds on fields that might prove an obligation. Soundness does not depend on their being right.
func Suggest(
	a *fixpoint.Analysis, unproved fixpoint.Unproved, fields map[ir.Var]lower.FieldRead,
) (suggestions []Suggestion) {
	obligation := unproved.Obligation.Cond
	if unproved.Site.Kind == ir.Divide {
		obligation = ir.Less(ir.Term{}, unproved.Obligation.Left.Term)
	}
	if obligation.Rel != ir.AtMost0 || len(fields) == 0 {
		return nil
	}
	l := expanded(a.Func(), obligation.Lin, 0)
	var sides [2][]standIn // what is added, and what is taken away
	for side, sign := range [...]int64{1, -1} {
		none := true
		for _, m := range l.Monos {
			if m.Coef*sign > 0 {
				sides[side], none = append(sides[side], standIns(a, unproved.Site, m.Var, sign, fields)...), false
			}
		}
		if none {
			sides[side] = []standIn{{}}
		}
	}
	for _, x := range sides[0] {
		for _, y := range sides[1] {
			w := Suggestion{x.Key, form{x.measure(), y.measure()}, l.Const.Add(x.distance).Add(y.distance).Neg()}
			if w.key == nil {
				w.key = y.Key
			}
			if w.x == w.y && w.x.isLen { // A mask or a remainder needs a length above 0.
				w.x, w.limit = measure{}, tflp.Int(-1)
			}
			if w.x != w.y && (x.Key == nil || y.Key == nil || x.IsBeside(y.FieldRead)) &&
				!slices.Contains(suggestions, w) {
				suggestions = append(suggestions, w)
			}
		}
	}
	return suggestions
}

// expanded writes a form without the variables that are sums, as if nothing wrapped around.
func expanded(fn *ir.Func, l ir.Lin, depth int) ir.Lin {
	sum := ir.Lin{Const: l.Const}
	for _, m := range l.Monos {
		part := ir.Of(ir.Term{Var: m.Var})
		if def := fn.Vars[m.Var].Def; def != nil && def.Op == ir.Linear && depth < maxExpansion &&
			-64 <= m.Coef && m.Coef <= 64 {
			part = expanded(fn, def.Lin, depth+1)
		}
		sum = sum.Add(m.Coef, part)
	}
	return sum
}

// standIns returns the fields that v is, comes from, or is bounded by: from above for a positive sign.
func standIns(
	a *fixpoint.Analysis, site *ir.CheckSite, v ir.Var, sign int64, fields map[ir.Var]lower.FieldRead,
) (found []standIn) {
	if read, ok := fields[v]; ok {
		return []standIn{{FieldRead: read}}
	}
	if def := a.Func().Vars[v].Def; def != nil && def.Op == ir.Mul && sign > 0 {
		for w := range def.Operands() {
			if read, ok := fields[w]; ok && read.Attribute == ir.Value {
				found = append(found, standIn{FieldRead: read, distance: tflp.Int(-1), times: anyField})
			}
		}
		return found
	}
	s := a.Before(site)
	for _, w := range slices.Concat([]ir.Var{ir.Zero}, s.Vars()) {
		if read, ok := fields[w]; (ok || w == ir.Zero) && s.Has(v) {
			distance := s.Difference(v, w).Hi
			if sign < 0 {
				distance = s.Difference(w, v).Hi
			}
			if ir.CandidateScale.Covers(distance) && (w == ir.Zero || distance.Less(tflp.Int(fixpoint.MaxExcess))) {
				found = append(found, standIn{FieldRead: read, distance: distance})
			}
		}
	}
	eachSource(a.Func(), v, 0, func(w ir.Var) {
		if read, ok := fields[w]; ok {
			found = append(found, standIn{FieldRead: read})
		}
	})
	return found
}

// eachSource visits the variables that v is computed from or merges.
func eachSource(fn *ir.Func, v ir.Var, depth int, visit func(ir.Var)) {
	info := &fn.Vars[v]
	if visit(v); depth == maxExpansion {
		return
	}
	if info.Def != nil {
		for w := range info.Def.Operands() {
			eachSource(fn, w, depth+1, visit)
		}
	} else if b := fn.Blocks[info.Home]; slices.Contains(b.Phis, v) {
		eachSource(fn, b.Preds[0].Args[slices.Index(b.Phis, v)].Var, depth+1, visit)
	}
}
