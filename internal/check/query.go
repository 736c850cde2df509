package check

import (
	"errors"
	"go/ast"
	"go/token"
	"math/big"
	"slices"

	"github.com/zonecheck/zonecheck/internal/check/convert"
	"github.com/zonecheck/zonecheck/internal/explain"
	"github.com/zonecheck/zonecheck/internal/spec/directive"
)

// Hints returns the invariants at the loops and returns of a declaration.
func (p *Package) Hints(decl ast.Decl) (hints []explain.Hint) {
	p.quietly(func() { hints = p.words.Hints(decl) })
	return hints
}

// Hover returns what is known of the variable, operation, function or type at pos.
func (p *Package) Hover(pos token.Pos, findings explain.Findings) (h explain.Hover, ok bool) {
	if !p.hasFailed(pos) {
		p.quietly(func() {
			if o, ok := p.words.AnalyzeConversionAt(pos); ok {
				p.words.Deliberate[o.Pos()] = convert.Purpose(p.lowered, o, p.words.Unproved[o.Pos()][0].Holds)
			}
			h = p.words.Hover(pos, findings)
		})
	}
	return h, h.Title != ""
}

// Marks returns the verdicts on the package's operations, in the detail that its options ask for.
func (p *Package) Marks() (marks []explain.Mark) {
	marking := explain.Marking{
		Detail: p.opts.Marks, Failed: p.hasFailed, Findings: p.operations.findingAt,
		Conversions: func(pos token.Pos) bool { return p.asked(pos)&directive.Convert != 0 },
	}
	for _, file := range p.Files {
		if p.opts.Marks != explain.NoMarks && (p.opts.Generated || !isGenerated(file)) {
			p.quietly(func() { marks = append(marks, p.words.Marks(file, marking)...) })
			for _, mark := range slices.Concat(p.failedClaims, p.trusted) {
				if p.FileAt(mark.Pos) == file {
					marks = append(marks, mark)
				}
			}
		}
	}
	return marks
}

// Bound returns the greatest K proved for which x - y >= K before stmt, or nil.
func (p *Package) Bound(stmt ast.Stmt, x, y string) (bound *big.Int, err error) {
	err = errors.New("the statement's function could not be analyzed")
	p.quietly(func() { bound, err = p.words.Bound(stmt, x, y) })
	return bound, err
}

// Range returns the bounds that are proved of an integer expression, or none if it is never evaluated.
func (p *Package) Range(e ast.Expr) (least, greatest *big.Int, err error) {
	err = errors.New("the expression's function could not be analyzed")
	p.quietly(func() { least, greatest, err = p.words.Range(e) })
	return least, greatest, err
}

// quietly runs a query after the analysis. If the query panics, it has no answer and nothing is reported.
func (p *Package) quietly(work func()) {
	if p.words != nil {
		p.guard(span{}, "", work)
		p.diagnostics = nil
	}
}
