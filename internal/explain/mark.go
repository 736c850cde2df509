package explain

import (
	"context"
	"go/ast"
	"go/token"

	"golang.org/x/tools/go/ast/inspector"

	"github.com/zonecheck/zonecheck/internal/ir"
)

// A Detail says how much the marks should tell.
type Detail uint8

// The details.
const (
	NoMarks  Detail = iota
	Verdicts        // a verdict on each operation
	Reasons         // also the reasons for the verdicts, and the invariants
)

// A Verdict is what a mark says.
type Verdict uint8

// The verdicts on operations, worst first, and that of an invariant.
const (
	Failing Verdict = iota
	Open
	Proved
	Holds
)

// A Note is what a report says of an operation, or at a loop or a return.
type Note struct {
	Verdict  Verdict
	Title    string
	Formulas []string
	Lead     string // for an invariant, the words that say when its formulas hold
}

// A Mark is a note with its source range.
type Mark struct {
	Pos, End token.Pos
	Note
}

// A Marking says what to mark.
type Marking struct {
	Detail      Detail
	Findings    Findings
	Conversions func(token.Pos) bool // reports whether conversions are checked at a position
	Failed      func(token.Pos) bool // reports whether the analysis failed at a position
}

// Marks returns the marks of a file.
func (p *Package) Marks(file *ast.File, m Marking) (marks []Mark) {
	s := p.NewBatch()
	s.forHints = true
	var explain []func() // to be called after the batch has run
	for _, decl := range file.Decls {
		if m.Detail == Reasons {
			s.AddUsual(decl)
		}
		for c := range p.CursorOf(decl).Preorder() {
			mark, ok := p.markAt(c, m)
			if !ok {
				continue
			}
			if i := len(marks); m.Detail == Reasons && mark.Verdict == Proved {
				pt, terms, _ := s.watchNear(c, p.exprsUnder(c))
				explain = append(explain, func() {
					marks[i].Title, marks[i].Formulas = p.proofAt(pt, terms, c, marks[i].Title)
				})
			}
			marks = append(marks, mark)
		}
	}
	s.Run(context.Background())
	for _, work := range explain {
		work()
	}
	if m.Detail != Reasons {
		return marks
	}
	for _, hint := range s.hints(file.Decls) {
		marks = append(marks, Mark{hint.Beside, hint.Beside, Note{Holds, hint.Headline, hint.Formulas, leads[hint.Kind]}})
	}
	return marks
}

var leads = [...]string{
	AtLoopOrReturn: "Always true here:", AfterMaking: "Always true after this statement:",
	OfFunction: "Always true when this function returns:",
}

func (p *Package) markAt(c inspector.Cursor, m Marking) (mark Mark, ok bool) {
	mark = Mark{p.operationPos(c), c.Node().End(), Note{Verdict: Proved, Title: "Proved safe."}}
	call, isConversion := c.Node().(*ast.CallExpr)
	if isConversion = isConversion && p.isNarrowing(call) && m.Conversions(call.Lparen) &&
		p.mayChange(call); isConversion {
		mark.Pos, mark.Title = call.Lparen, "Keeps its value."
	}
	switch unproved := p.Unproved[mark.Pos]; {
	case !mark.Pos.IsValid():
		return mark, false
	case m.Failed(mark.Pos):
		mark.Note = Note{Verdict: Open, Title: "zonecheck failed on this function."}
	case unproved != nil && isConversion:
		mark.Verdict = Open
		mark.Title, mark.Formulas = p.verdictOfConversion(c, call)
		return mark, mark.Formulas != nil // else it is meant to change its value
	case unproved != nil:
		if _, found := m.Findings(mark.Pos); found {
			mark.Verdict = Failing
		} else {
			mark.Verdict = Open
		}
		mark.Title, mark.Formulas = p.unprovedVerdict(mark.Pos, m.Findings)
	}
	return mark, true
}

// mayChange reports whether the types of an integer conversion leave it room to change a value.
func (p *Package) mayChange(call *ast.CallExpr) bool {
	return !p.Lowered.Room(p.Info.TypeOf(call)).Contains(p.Lowered.RangeOf(p.Info.TypeOf(call.Args[0]), ir.Value))
}
