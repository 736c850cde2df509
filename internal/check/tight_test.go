package check_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/zonecheck/zonecheck/internal/check/options"
)

// Random programs of if, min and max over three small inputs. Running them on
// all inputs gives each tightest bound exactly.

const (
	variableNames = "abcxyz" // the inputs, and then the locals
	inputReach    = 4
)

type values [len(variableNames)]int

// A fragment is some source and what it does.
type fragment struct {
	text string
	run  func(*values)
}

func randomOperand(r *rand.Rand) (string, func(*values) int) {
	v, offset := r.IntN(len(variableNames)), r.IntN(4)-1
	return fmt.Sprintf("%c%+d", variableNames[v], offset), func(s *values) int { return s[v] + offset }
}

func randomBlock(r *rand.Rand, count, depth int) fragment {
	if count == 0 {
		return fragment{run: func(*values) {}}
	}
	target := 3 + r.IntN(3)
	pText, p := randomOperand(r)
	qText, q := randomOperand(r)
	var first fragment
	switch kind := r.IntN(5); {
	case kind < 2 && depth < 2:
		yes, no := randomBlock(r, 1+r.IntN(2), depth+1), randomBlock(r, r.IntN(2), depth+1)
		first = fragment{fmt.Sprintf("if %s < %s {\n%s} else {\n%s}\n", pText, qText, yes.text, no.text), func(s *values) {
			if p(s) < q(s) {
				yes.run(s)
			} else {
				no.run(s)
			}
		}}
	case kind == 2:
		first = fragment{fmt.Sprintf("%c = min(%s, %s)\n", variableNames[target], pText, qText), func(s *values) {
			s[target] = min(p(s), q(s))
		}}
	case kind == 3:
		first = fragment{fmt.Sprintf("%c = max(%s, %s)\n", variableNames[target], pText, qText), func(s *values) {
			s[target] = max(p(s), q(s))
		}}
	default:
		first = fragment{fmt.Sprintf("%c = %s\n", variableNames[target], pText), func(s *values) { s[target] = p(s) }}
	}
	rest := randomBlock(r, count-1, depth)
	return fragment{first.text + rest.text, func(s *values) { first.run(s); rest.run(s) }}
}

// tightestBounds asserts the bounds on each local, loosened by slack. It leaves
// out those against a max or min that a difference bound gives.
func tightestBounds(body fragment, slack int) string {
	var ends []values
	const span = 2*inputReach + 1
	for i := range span * span * span {
		a, b, c := i%span-inputReach, i/span%span-inputReach, i/span/span-inputReach
		ends = append(ends, values{a, b, c, a, b, c})
		body.run(&ends[i])
	}
	most := func(f func(s values) int) int {
		k := math.MinInt
		for _, s := range ends {
			k = max(k, f(s))
		}
		return k
	}
	excess := func(u, v int) int { return most(func(s values) int { return s[u] - s[v] }) }
	var out strings.Builder
	for u := 3; u < len(variableNames); u++ {
		for v := range u {
			fmt.Fprintf(&out, "//zonecheck:assert %c - %c <= %d // difference\n",
				variableNames[u], variableNames[v], excess(u, v)+slack)
			for w := range v {
				names := fmt.Sprintf("%c, %c", variableNames[v], variableNames[w])
				if k := most(func(s values) int { return s[u] - max(s[v], s[w]) }); k < min(excess(u, v), excess(u, w)) {
					fmt.Fprintf(&out, "//zonecheck:assert %c - max(%s) <= %d // max\n", variableNames[u], names, k+slack)
				}
				if k := most(func(s values) int { return min(s[v], s[w]) - s[u] }); k < min(excess(v, u), excess(w, u)) {
					fmt.Fprintf(&out, "//zonecheck:assert min(%s) - %c <= %d // min\n", names, variableNames[u], k+slack)
				}
			}
		}
	}
	return out.String()
}

// shareProved returns, by kind of bound, the percentage that is proved.
func shareProved(t testing.TB, functions, slack int, opts options.Options) map[string]float64 {
	t.Helper()
	r := rand.New(rand.NewPCG(7, 7))
	var source strings.Builder
	source.WriteString("package p\n")
	for i := range functions {
		body := randomBlock(r, 3+r.IntN(3), 0)
		fmt.Fprintf(&source, "func f%d(a, b, c int) (x, y, z int) {\n", i)
		for _, v := range "abc" {
			fmt.Fprintf(&source, "if %c < -%d || %c > %d { return }\n", v, inputReach, v, inputReach)
		}
		source.WriteString("x, y, z = a, b, c\n" + body.text + tightestBounds(body, slack) + "return\n}\n")
	}
	run, lines := analyze(t, source.String(), opts), strings.Split(source.String(), "\n")
	shares := make(map[string]float64)
	for _, kind := range []string{"difference", "max", "min"} {
		total := strings.Count(source.String(), "// "+kind+"\n")
		proved := total
		for _, d := range run.diagnostics {
			if strings.HasSuffix(lines[run.fset.Position(d.Pos).Line-1], "// "+kind) {
				proved--
			}
		}
		shares[kind] = 100 * float64(proved) / float64(total)
	}
	return shares
}

func TestTightestBoundsAreProvedAndNoTighter(t *testing.T) {
	const functions = 25
	for kind, share := range shareProved(t, functions, 0, options.Options{}) {
		if !(share >= 98) {
			t.Errorf("%.1f%% of the tightest %s bounds are proved, want 98%%", share, kind)
		}
	}
	for kind, share := range shareProved(t, functions, -1, options.Options{}) {
		if share != 0 {
			t.Errorf("%.1f%% of the false %s bounds are proved", share, kind)
		}
	}
}
