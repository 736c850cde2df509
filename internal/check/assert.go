package check

import (
	"fmt"
	"strings"

	"github.com/zonecheck/zonecheck/internal/infer"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// reportClaims reports each assertion and contract that is not proved, by its
// first conjunct that is not.
func (p *Package) reportClaims(r *infer.Result) {
	var last *ir.Site
	for _, gap := range r.Gaps {
		claim, site := gap.Goal.Claim, gap.Site
		if claim == nil || site == last {
			continue
		}
		last = site
		text, known := shorten(claim.Text), tightest(claim, gap.Holds)
		switch at := (span{pos: site.Pos}); site.Kind {
		case ir.Requires:
			p.brokenRequires[site.Pos] = true
			p.report(assert, at, "%s requires %s, which is not proved for this call%s", site.Callee, text, known)
		case ir.Keeps:
			p.report(assert, at, "%s has the invariant %s, which is not proved here%s", p.structName(gap.Owner()), text, known)
		case ir.Ensures:
			p.report(assert, at, "%s ensures %s, which is not proved for this return%s", site.Callee, text, known)
		default:
			p.report(assert, at, "%s is not proved%s", text, known)
		}
	}
}

// maxFormula is the most characters of a formula that a message repeats.
const maxFormula = 200

func shorten(text string) string {
	if runes := []rune(text); len(runes) > maxFormula {
		return string(runes[:maxFormula]) + "…"
	}
	return text
}

// tightest says what does hold of the two sides of a claim.
func tightest(claim *ir.Claim, holds ir.Interval) string {
	if claim.Left == "" {
		return ""
	}
	left, right := shorten(claim.Left), shorten(claim.Right)
	subject := left + " - " + right
	if c, ok := integerOf(right); ok {
		subject, holds = left, holds.Plus(c)
	} else if c, ok := integerOf(left); ok {
		subject, holds = right, ir.Interval{Lo: c.Sub(holds.Hi), Hi: c.Sub(holds.Lo)}
	} else if hasOuterSum(right) {
		subject = left + " - (" + right + ")"
	}
	if known := intervalText(subject, holds); len(known) > 0 {
		return fmt.Sprintf(": the tightest that holds is %s", strings.Join(known, " && "))
	}
	return ": no such bound on " + subject + " is known"
}

// hasOuterSum reports whether a printed term needs parentheses after a minus sign.
func hasOuterSum(text string) bool {
	depth := 0
	for _, r := range text {
		switch {
		case r == '(':
			depth++
		case r == ')':
			depth--
		case depth == 0 && (r == '+' || r == '-'):
			return true
		}
	}
	return false
}
