package houdini

import (
	"go/types"
	"slices"

	"github.com/zonecheck/zonecheck/domain"
	"github.com/zonecheck/zonecheck/internal/frontend/encap"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/tflp"
)

// A candidate is a possible type invariant form <= limit. If some function breaks it, it is weakened a few times and
// then dropped.
type candidate struct {
	form
	limit    ir.Num
	fallback []ir.Num // the limits that the code suggests, in order
	tries    int
}

// weaken raises the limit to allow for an excess, and reports whether the candidate is still worth keeping.
func (g *candidate) weaken(excess ir.Num) bool {
	if g.x.times != 0 {
		return false
	}
	needed := g.limit.Add(excess.Max(tflp.Int(1)))
	if g.tries++; g.tries > maxTries || !ir.CandidateScale.Covers(needed) {
		return false
	}
	if i := slices.IndexFunc(g.fallback, func(limit ir.Num) bool { return !limit.Less(needed) }); i >= 0 {
		g.limit = g.fallback[i]
		return true
	}
	// A constant bound that the code never mentions is likely just a counter's first step, and would fail again.
	g.limit = needed
	return g.x != (measure{}) && g.y != (measure{}) && needed.Less(tflp.Int(2)) ||
		tflp.Int(1).Less(excess) && g.tries == 1
}

// A structCandidates holds the candidates of one struct type.
type structCandidates struct {
	*encap.Struct
	key        *types.Var
	fields     *types.Struct
	candidates []*candidate
}

// propose adds the candidate f <= limit, provided that no other package can break it.
func (s *structCandidates) propose(c *encap.Analysis, f form, limit ir.Num) {
	if f.x.times == anyField {
		s.proposeArea(c, f.x.field, f.y)
		return
	}
	for _, m := range [...]measure{f.x, f.y} {
		if m != (measure{}) &&
			(s.measureOf(m.field-1) != measure{m.field, m.isLen, 0} || !c.IsPrivate(s.Struct, m.field-1)) {
			return
		}
	}
	// A length is only bounded by another length or from below, and an offset by the fields linked to it.
	if f.x.isLen && !f.y.isLen || f.x != (measure{}) && f.y != (measure{}) && !f.y.isLen &&
		!slices.Contains(s.Links, [2]int{min(f.x.field, f.y.field) - 1, max(f.x.field, f.y.field) - 1}) {
		return
	}
	if s.MayBeZero {
		limit = limit.Max(ir.Num{})
	}
	if f.x == (measure{}) && limit.Sign() >= 0 && (f.y.isLen || s.isUnsigned(f.y)) {
		return // Its type implies the bound.
	}
	i := slices.IndexFunc(s.candidates, func(g *candidate) bool { return g.form == f })
	if i < 0 && len(s.candidates) == maxCandidates {
		return
	} else if i < 0 {
		i, s.candidates = len(s.candidates), append(s.candidates, &candidate{form: f, limit: limit})
	}
	g := s.candidates[i]
	g.limit, g.fallback = g.limit.Min(limit), append(g.fallback, limit)
}

// proposeArea adds a candidate such as width*height <= len(pix), with bounds that keep the product from overflowing.
func (s *structCandidates) proposeArea(c *encap.Analysis, width int, length measure) {
	side := s.fields.Field(width - 1).Type()
	for i := 0; i < s.fields.NumFields() && length.isLen && !typeset.IsParam(side); i++ {
		if types.Identical(s.fields.Field(i).Type(), side) && c.IsPrivate(s.Struct, i) &&
			(i+1 == width) == (len(s.sidesLike(side)) == 1) {
			s.propose(c, form{measure{field: min(width, i+1), times: max(width, i+1)}, length}, ir.Num{})
			for _, field := range [...]int{width, i + 1} {
				s.propose(c, form{x: measure{field: field}}, ir.Num{})
				s.propose(c, form{y: measure{field: field}}, ir.Num{})
			}
		}
	}
}

func (s *structCandidates) sidesLike(t types.Type) []*types.Var {
	return slices.DeleteFunc(slices.Collect(s.fields.Fields()), func(field *types.Var) bool {
		return !types.Identical(field.Type(), t)
	})
}

// measureOf returns the measure of a field that is an integer, a string or a slice; else zero.
func (s *structCandidates) measureOf(field int) measure {
	switch t := s.fields.Field(field).Type(); {
	case typeset.IsInteger(t):
		return measure{field: field + 1}
	case typeset.IsSequence(t):
		return measure{field: field + 1, isLen: true}
	}
	return measure{}
}

func (s *structCandidates) isUnsigned(m measure) bool {
	basic, ok := s.fields.Field(m.field - 1).Type().Underlying().(*types.Basic)
	return ok && basic.Info()&types.IsUnsigned != 0
}

// support adds the candidates that the suggested ones may depend on: that an offset is not negative, and stays within
// the fields and constants that it is compared with, so that it cannot wrap around.
func (s *structCandidates) support(c *encap.Analysis) {
	var involved []measure
	involve := func(m measure) {
		if m != (measure{}) && m.times == 0 && !slices.Contains(involved, m) {
			involved = append(involved, m)
		}
	}
	for _, g := range s.candidates {
		involve(g.x)
		involve(g.y)
	}
	suggested := len(involved)
	for i := 0; i < len(involved); i++ {
		m, hasCeiling := involved[i], false
		if m.isLen {
			continue
		}
		s.propose(c, form{y: m}, ir.Num{})
		for _, link := range s.Links {
			if at := slices.Index(link[:], m.field-1); at >= 0 {
				if other := s.measureOf(link[1-at]); other != (measure{}) &&
					(i < suggested && s.isOffset(other) || other.isLen) {
					s.propose(c, form{m, other}, ir.Num{})
					involve(other)
					hasCeiling = hasCeiling || other.isLen
				}
			}
		}
		if limits := s.Fields[m.field-1].Limits; !hasCeiling && len(limits) > 0 && slices.Max(limits) > 1 {
			s.propose(c, form{x: m}, tflp.Int(slices.Max(limits)))
		}
	}
	for _, g := range s.candidates {
		g.fallback = append(g.fallback, s.limitsFor(g.form)...)
		slices.SortFunc(g.fallback, func(a, b ir.Num) int { return a.Sub(b).Sign() })
	}
}

// isOffset reports whether a field is compared with a length, or against a large constant.
func (s *structCandidates) isOffset(m measure) bool {
	return slices.ContainsFunc(s.Fields[m.field-1].Limits, func(limit int64) bool { return limit > 4 }) ||
		slices.ContainsFunc(s.Links, func(link [2]int) bool {
			at := slices.Index(link[:], m.field-1)
			return at >= 0 && s.measureOf(link[1-at]).isLen
		})
}

func (s *structCandidates) limitsFor(f form) (limits []ir.Num) {
	switch {
	case f.y == (measure{}):
		for _, limit := range s.Fields[f.x.field-1].Limits {
			limits = append(limits, tflp.Int(limit))
		}
	case f.x == (measure{}):
		for _, limit := range s.Fields[f.y.field-1].Limits {
			if limit < 0 || !f.y.isLen && limit == 0 || f.y.isLen && limit > 0 {
				limits = append(limits, tflp.Int(limit).Neg())
			}
		}
	}
	return limits
}

// invariant returns the declared invariant, which may be nil, followed by the candidates. It returns nil if there is
// nothing.
func (s *structCandidates) invariant(declared *ir.Summary) *ir.Summary {
	if len(s.candidates) == 0 {
		return declared
	}
	all := new(ir.Summary)
	if declared != nil {
		all.Paths, all.Requires = slices.Clip(declared.Paths), slices.Clip(declared.Requires)
	}
	term := func(m measure) ir.Term {
		if m == (measure{}) {
			return ir.Term{}
		}
		path := ir.AccessPath{Steps: []int{m.field - 1}}
		if m.isLen {
			path.Attribute = ir.Len
		} else if m.times != 0 {
			factor := func(field int) ir.Expr {
				return ir.Expr{Lin: ir.Of(ir.Term{Var: all.Var(ir.AccessPath{Steps: []int{field - 1}})})}
			}
			path = ir.AccessPath{Root: ir.Derived,
				Expr: &ir.Expr{Op: ir.Mul, Args: []ir.Expr{factor(m.field), factor(m.times)}}}
		}
		return ir.Term{Var: all.Var(path)}
	}
	for _, g := range s.candidates {
		c := ir.Atom(ir.AtMost0, ir.Minus(term(g.x), term(g.y)).Plus(g.limit.Neg()))
		all.Requires = append(all.Requires, ir.Claim{Cond: c, AtMost: &c})
	}
	return all
}

// makeConsistent weakens candidates that contradict each other, since anything would follow from them.
func (s *structCandidates) makeConsistent() {
	for i := 0; i < len(s.candidates); i++ {
		known := domain.New(&domain.Budget{Steps: 1 << 30})
		variable := func(m measure) ir.Var { return ir.Var(m.field + m.times<<16) }
		for _, g := range s.candidates[:i+1] {
			for _, m := range [...]measure{g.x, g.y} {
				if m != (measure{}) && (m.isLen || s.isUnsigned(m)) {
					known.AssumeDiff(ir.Zero, variable(m), ir.Num{})
				}
			}
		}
		for _, g := range s.candidates[:i] {
			known.AssumeDiff(variable(g.x), variable(g.y), g.limit)
		}
		g := s.candidates[i]
		g.limit = g.limit.Max(known.Diff(variable(g.y), variable(g.x)).Neg())
		if known.IsEmpty() {
			s.candidates = s.candidates[:i-1]
		}
	}
}
