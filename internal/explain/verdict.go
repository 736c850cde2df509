package explain

import (
	"context"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/absint/why"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/spec/formula"
)

// operationPos returns the position of the operation at c, if that is one that can
// be out of range or divide by zero, and the compiler does not check it.
func (p *Package) operationPos(c inspector.Cursor) token.Pos {
	switch e := c.Node().(type) {
	case *ast.IndexExpr:
		if p.Unproved[e.Lbrack] != nil || p.isIndexed(e.X) && (!p.IsConstant(e.Index) || !p.isFixed(e.X)) {
			return e.Lbrack
		}
	case *ast.SliceExpr:
		isVariable := func(bound ast.Expr) bool { return bound != nil && !p.IsConstant(bound) }
		if p.Unproved[e.Lbrack] != nil || slices.ContainsFunc([]ast.Expr{e.Low, e.High, e.Max}, isVariable) ||
			!p.isFixed(e.X) && (e.Low != nil || e.High != nil) {
			return e.Lbrack
		}
	case *ast.CallExpr:
		if !p.isNarrowing(e) && (p.Unproved[e.Lparen] != nil || p.isChecked(e)) {
			return e.Lparen
		}
	case *ast.BinaryExpr:
		return p.divisionPos(c, e.OpPos)
	case *ast.AssignStmt:
		return p.divisionPos(c, e.Pos())
	}
	return token.NoPos
}

func (p *Package) divisionPos(c inspector.Cursor, pos token.Pos) token.Pos {
	if e := divisionAt(c, pos); e != nil && (e.Op == token.QUO || e.Op == token.REM) &&
		!p.IsConstant(e.Y) && typeset.HasInteger(p.Info.TypeOf(e.Y)) {
		return pos
	}
	return token.NoPos
}

// isIndexed reports whether x is a string, a slice or an array, and not a map or something generic.
func (p *Package) isIndexed(x ast.Expr) bool {
	tv := p.Info.Types[x]
	return tv.IsValue() && !typeset.Are[*types.Map](tv.Type) && !typeset.Are[*types.Signature](tv.Type)
}

// isFixed reports whether the compiler knows the length of x.
func (p *Package) isFixed(x ast.Expr) bool {
	return p.IsConstant(x) || !typeset.IsParam(p.Info.TypeOf(x)) && !typeset.IsSequence(p.Info.TypeOf(x))
}

// isChecked reports whether a call makes a slice of variable size, or converts a slice to an array or between integers.
func (p *Package) isChecked(call *ast.CallExpr) bool {
	if p.BuiltinOf(call) == "make" {
		return typeset.IsSlice(p.Info.TypeOf(call)) &&
			slices.ContainsFunc(call.Args[1:], func(size ast.Expr) bool { return !p.IsConstant(size) })
	}
	return p.isNarrowing(call) ||
		p.Info.Types[call.Fun].IsType() && typeset.IsSlice(p.Info.TypeOf(call.Args[0])) &&
			p.isFixed(call) && !types.IsInterface(p.Info.TypeOf(call))
}

func (p *Package) isNarrowing(call *ast.CallExpr) bool {
	return p.Info.Types[call.Fun].IsType() && !p.IsConstant(call) &&
		typeset.HasInteger(p.Info.TypeOf(call)) && typeset.HasInteger(p.Info.TypeOf(call.Args[0]))
}

// verdict says why the operation at c is safe, or which input breaks it, or what remains to be proved and why.
func (p *Package) verdict(c inspector.Cursor, findings Findings) (Note, []Reason) {
	pos, title := p.operationPos(c), "Proved safe."
	call, isConversion := c.Node().(*ast.CallExpr)
	if isConversion = isConversion && p.isNarrowing(call); isConversion {
		if _, _, where := p.pointNear(c); where != "" || p.HasConversions {
			pos, title = call.Lparen, "Keeps its value."
		}
	}
	if !pos.IsValid() {
		return Note{}, nil
	}
	s := p.NewInquiry(pos)
	s.conversions = isConversion
	pt, terms, _ := s.watchNear(c, p.exprsUnder(c))
	s.runOnce()
	site := why.Site{Pos: pos}
	if _, found := findings(pos); !found && p.Unproved[pos] != nil && p.Deliberate[pos] == "" {
		p.Causes[site] = s.cause(pos, why.Goal{Site: site})
	}
	if p.Unproved[pos] != nil {
		return p.unprovedVerdict(pos, findings)
	}
	return s.proofAt(pt, terms, c, pos, title)
}

// unprovedVerdict says how the unproved operation at pos fails, if it does, and what it needs.
func (p *Package) unprovedVerdict(pos token.Pos, findings Findings) (Note, []Reason) {
	unproved, cause := p.Unproved[pos], p.CauseAt(why.Site{Pos: pos})
	o, _ := OperationAt(p.Index, unproved[0].Site)
	guarded := slices.IndexFunc(unproved, func(g fixpoint.Unproved) bool { return g.Guard != nil })
	input, found := findings(pos)
	note := Note{Verdict: Open, Title: "Not proved safe", Formulas: o.Needs(unproved)}
	switch {
	case p.Deliberate[pos] != "":
		return Note{Verdict: Open, Title: "May change its value, and seems meant to: " + p.Deliberate[pos] + "."}, nil
	case o.Site.Kind == ir.Narrow:
		note.Title = "Not proved to keep its value: " + p.KnownRange(o, unproved[0].Holds)
	case input != "":
		note.Title = "Panics in " + input
	case slices.ContainsFunc(unproved, func(g fixpoint.Unproved) bool { return g.Always }):
		note.Title = "Panics in every run"
	case found && guarded >= 0:
		note.Title = fmt.Sprintf("Can panic: the check on line %d falls short", p.Line(unproved[guarded].Guard.Pos))
	}
	if found {
		note.Verdict, cause = Failing, Cause{}
	}
	note.Title += ". It needs:"
	return note, cause.Reasons()
}

// AnalyzeConversionAt adds to Unproved the conversion that a hover at pos is about, if the analysis has left
// conversions out. It returns the conversion if that is not proved to keep its value.
func (p *Package) AnalyzeConversionAt(pos token.Pos) (Operation, bool) {
	c, ok := p.subjectAt(pos)
	if !ok || p.HasConversions {
		return Operation{}, false
	}
	call, ok := c.Node().(*ast.CallExpr)
	block, index, where := p.pointNear(c)
	if !ok || !p.isNarrowing(call) || where == "" {
		return Operation{}, false
	}
	s := p.NewInquiry()
	s.pointAt(block, index, block.Node().End())
	s.conversions = true
	for _, r := range s.Run(context.Background()) {
		unproved := slices.DeleteFunc(r.Unproved, func(g fixpoint.Unproved) bool { return g.Site.Pos != call.Lparen })
		if len(unproved) > 0 {
			p.Unproved[call.Lparen] = unproved
			return OperationAt(p.Index, unproved[0].Site)
		}
	}
	return Operation{}, false
}

// proofAt adds to a verdict what is known of the variables of the operation at c, and what its proof rests on.
func (s *Batch) proofAt(pt *point, terms []term, c inspector.Cursor, pos token.Pos, verdict string) (Note, []Reason) {
	note := Note{Verdict: Proved, Title: verdict}
	if len(terms) > 0 && pt.state != nil {
		note.Formulas = pt.whole(pt.byAge(terms), func(c ir.Cond) bool { return !isArtifact(c) }).phrase(asInGo)
	}
	for _, test := range s.testsBefore(c, terms) {
		if !slices.Contains(note.Formulas, test) {
			note.Formulas = append(note.Formulas, test)
		}
	}
	if len(note.Formulas) > 0 {
		note.Title += " Known here:"
	}
	return note, s.reasons(pos, why.Goal{Site: why.Site{Pos: pos}}, c.Node())
}

// testsBefore returns the tests of some terms that && and || have evaluated before c, such as i < n in i < n && s[i] >
// 0.
func (p *Package) testsBefore(c inspector.Cursor, terms []term) (tests []string) {
	for part := range c.Enclosing() {
		if _, isExpr := part.Node().(ast.Expr); !isExpr {
			break
		}
		chain, ok := part.Parent().Node().(*ast.BinaryExpr)
		if !ok || part.ParentEdgeKind() != edge.BinaryExpr_Y || chain.Op != token.LAND && chain.Op != token.LOR {
			continue
		}
		for _, test := range p.testsOf(chain.X, chain.Op == token.LAND) {
			sides := test.(*formula.Binary)
			if slices.ContainsFunc(terms, func(t term) bool {
				return t.text == sides.X.String() || t.text == sides.Y.String()
			}) {
				tests = append(tests, test.String())
			}
		}
	}
	return tests
}
