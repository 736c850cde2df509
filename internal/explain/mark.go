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

// The verdicts on operations, worst first, that of an invariant, and that of an assume or a noreentry directive.
const (
	Failing Verdict = iota
	Open
	Proved
	Holds
	Trusted
)

// A Note is what a report says of an operation, or at a loop or a return.
type Note struct {
	Verdict  Verdict
	Title    string   // plain text
	Formulas []string // in the notation of directives
	Lead     string   // for an invariant, the words that say when its formulas hold
}

// A Mark is a note with its source range.
type Mark struct {
	Pos, End token.Pos
	Note
	Reasons []Reason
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
	hinted, s := p.NewBatch(), p.NewInquiry()
	hinted.forHints, s.conversions = true, p.HasConversions
	var explain []func() // to be called after the batch has run
	for _, decl := range file.Decls {
		if m.Detail == Reasons {
			hinted.AddUsual(decl)
		}
		for c := range p.CursorOf(decl).Preorder() {
			mark, ok := p.markAt(c, m)
			if !ok {
				continue
			}
			if i := len(marks); m.Detail == Reasons && mark.Verdict == Proved {
				s.Trace(mark.Pos)
				pt, terms, _ := s.watchNear(c, p.exprsUnder(c))
				explain = append(explain, func() {
					marks[i].Note, marks[i].Reasons = s.proofAt(pt, terms, c, mark.Pos, mark.Title)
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
	hinted.Run(context.Background())
	for _, hint := range hinted.hints(file.Decls) {
		note := Note{Holds, hint.Headline, hint.Formulas, leads[hint.Kind]}
		marks = append(marks, Mark{Pos: hint.Beside, End: hint.Beside, Note: note})
	}
	return marks
}

var leads = [...]string{
	AtLoopOrReturn: "Always true here:", AfterMaking: "Always true after this statement:",
	OfFunction: "Always true when this function returns:",
}

func (p *Package) markAt(c inspector.Cursor, m Marking) (mark Mark, ok bool) {
	mark = Mark{Pos: p.operationPos(c), End: c.Node().End(), Note: Note{Verdict: Proved, Title: "Proved safe."}}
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
	case unproved != nil:
		mark.Note, mark.Reasons = p.unprovedVerdict(mark.Pos, m.Findings)
		return mark, p.Deliberate[mark.Pos] == ""
	}
	return mark, true
}

// mayChange reports whether the types of an integer conversion leave it room to change a value.
func (p *Package) mayChange(call *ast.CallExpr) bool {
	return !p.Lowered.Room(p.Info.TypeOf(call)).Contains(p.Lowered.RangeOf(p.Info.TypeOf(call.Args[0]), ir.Value))
}
