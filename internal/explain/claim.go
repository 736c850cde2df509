package explain

import (
	"fmt"
	"strings"

	"github.com/zonecheck/zonecheck/internal/ir"
)

// Shorten cuts a formula that is too long to repeat.
func Shorten(text string) string {
	if runes := []rune(text); len(runes) > maxFormula {
		return string(runes[:maxFormula]) + "…"
	}
	return text
}

// Tightest says what is proved of the two sides of a claim.
func Tightest(claim *ir.Claim, holds ir.Interval) string {
	if claim.Left == "" {
		return ""
	}
	left, right := Shorten(claim.Left), Shorten(claim.Right)
	subject := left + " - " + right
	if c, ok := IntegerOf(right); ok {
		subject, holds = left, holds.Plus(c)
	} else if c, ok := IntegerOf(left); ok {
		subject, holds = right, ir.Interval{Lo: c.Sub(holds.Hi), Hi: c.Sub(holds.Lo)}
	} else if hasOuterSum(right) {
		subject = left + " - (" + right + ")"
	}
	if known := IntervalText(subject, holds); len(known) > 0 {
		return fmt.Sprintf(": the tightest bound proved is %s", strings.Join(known, " && "))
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
