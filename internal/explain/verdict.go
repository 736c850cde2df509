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

// verdict says why the operation at c is safe, or which input breaks it, or what remains to be proved.
func (p *Package) verdict(c inspector.Cursor, findings Findings) (title string, formulas []string) {
	if call, ok := c.Node().(*ast.CallExpr); ok && p.isNarrowing(call) {
		return p.verdictOfConversion(c, call)
	}
	pos := p.operationPos(c)
	if !pos.IsValid() {
		return "", nil
	}
	if p.Unproved[pos] == nil {
		return p.proof(c, "Proved safe.")
	}
	return p.unprovedVerdict(pos, findings)
}

// unprovedVerdict says how the unproved operation at pos fails, if it does, and what it needs.
func (p *Package) unprovedVerdict(pos token.Pos, findings Findings) (title string, formulas []string) {
	unproved := p.Unproved[pos]
	o, _ := OperationAt(p.Index, unproved[0].Site)
	guarded := slices.IndexFunc(unproved, func(g fixpoint.Unproved) bool { return g.Guard != nil })
	switch input, found := findings(pos); {
	case input != "":
		title = "Panics in " + input + "."
	case slices.ContainsFunc(unproved, func(g fixpoint.Unproved) bool { return g.Always }):
		title = "Panics in every run."
	case found && guarded >= 0:
		title = fmt.Sprintf("Can panic: the check on line %d falls short.", p.Line(unproved[guarded].Guard.Pos))
	default:
		title = "Not proved safe."
	}
	return title + " It needs:", o.Needs(unproved)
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
	s := p.NewBatch()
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

func (p *Package) verdictOfConversion(c inspector.Cursor, call *ast.CallExpr) (title string, formulas []string) {
	unproved := p.Unproved[call.Lparen]
	if _, _, where := p.pointNear(c); where == "" && !p.HasConversions {
		return "", nil
	}
	if len(unproved) == 0 {
		return p.proof(c, "Keeps its value.")
	}
	o, _ := OperationAt(p.Index, unproved[0].Site)
	if purpose := p.Deliberate[call.Lparen]; purpose != "" {
		return "May change its value, and seems meant to: " + purpose + ".", nil
	}
	return "Not proved to keep its value: " + p.KnownRange(o, unproved[0].Holds) + ". It needs:", o.Needs(unproved)
}

// proof adds to a verdict what is known of the variables of the operation at c.
func (p *Package) proof(c inspector.Cursor, verdict string) (title string, formulas []string) {
	pt, terms, _ := p.queryNear(c, p.exprsUnder(c)...)
	return p.proofAt(pt, terms, c, verdict)
}

func (p *Package) proofAt(pt *point, terms []term, c inspector.Cursor, verdict string) (title string, formulas []string) {
	if len(terms) > 0 && pt.state != nil {
		formulas = pt.whole(pt.byAge(terms), func(c ir.Cond) bool { return !isArtifact(c) }).phrase(asInGo)
	}
	for _, test := range p.testsBefore(c, terms) {
		if !slices.Contains(formulas, test) {
			formulas = append(formulas, test)
		}
	}
	if len(formulas) == 0 {
		return verdict, nil
	}
	return verdict + " Known here:", formulas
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
