package solve

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/zonecheck/zonecheck/tflp"
)

// An answer is what a query gets.
type answer struct {
	text  string
	point []tflp.Num // attains an optimum, or refutes a relation
	claim []relation // what a finite optimum, infeasible or yes says that the rows imply
	rows  []int      // the lines that imply the claim; nil until it is explained
}

func (f *file) answer(ctx context.Context, s *tflp.Solver, q query) (answer, error) {
	if q.verb == implies {
		return f.test(ctx, s, q)
	}
	return f.optimize(ctx, s, q)
}

// explain finds the rows of an answer that makes a claim.
func (f *file) explain(ctx context.Context, s *tflp.Solver, a *answer) error {
	if a.claim == nil {
		return nil
	}
	claim := tflp.NewSystem(len(f.names))
	for _, r := range a.claim {
		r.addTo(claim)
	}
	a.point = slices.Clone(a.point) // it is the solver's
	rows, _, err := s.Explain(ctx, f.system, claim, func(i int) int { return int(f.lines[i]) })
	if err == nil {
		a.rows = append([]int{}, rows...)
	}
	return err
}

func (f *file) test(ctx context.Context, s *tflp.Solver, q query) (answer, error) {
	for _, r := range q.relations {
		test := s.Implies
		if r.equal {
			test = s.ImpliesEqual
		}
		if holds, counter, err := test(ctx, f.system, r.a, r.b); !holds {
			return answer{text: "no", point: counter}, err
		}
	}
	return answer{text: "yes", claim: q.relations}, nil
}

func (f *file) optimize(ctx context.Context, s *tflp.Solver, q query) (answer, error) {
	r := q.relations[0]
	if q.verb == minimize {
		r.a, r.b = r.b, r.a
	}
	best, err := s.Maximize(ctx, f.system, r.a, r.b)
	if errors.Is(err, tflp.ErrInfeasible) {
		return answer{text: "infeasible", claim: []relation{{a: tflp.Form{{Var: tflp.Const}}}}}, nil
	}
	a := answer{text: f.scale.format(best.Value), point: best.Point}
	if q.verb == minimize {
		a.text = f.scale.format(best.Value.Neg())
	}
	if err != nil || !best.Value.IsFinite() {
		return a, err
	}
	r.b = slices.Clone(r.b)
	for i := range r.b {
		r.b[i].Coef = r.b[i].Coef.Add(best.Value)
	}
	a.claim = []relation{r}
	return a, nil
}

// list prints a point, with a format for a name and its value.
func (f *file) list(a answer, format string) string {
	entries := make([]string, len(a.point))
	for v, value := range a.point {
		entries[v] = fmt.Sprintf(format, f.names[v], f.scale.format(value))
	}
	return strings.Join(entries, ", ")
}

// writeJSON needs no escapes, as names are letters and digits.
func (f *file) writeJSON(out io.Writer, q query, a answer) {
	fmt.Fprintf(out, `{"line": %d, "answer": "%s"`, q.line, a.text)
	if a.point != nil {
		fmt.Fprintf(out, `, "point": {%s}`, f.list(a, `"%s": "%s"`))
	}
	if a.rows != nil {
		rows := make([]string, len(a.rows))
		for i, row := range a.rows {
			rows[i] = strconv.Itoa(row)
		}
		fmt.Fprintf(out, `, "rows": [%s]`, strings.Join(rows, ", "))
	}
	fmt.Fprintln(out, "}")
}

func (f *file) writeText(out io.Writer, q query, a answer) {
	if !f.isMatrices() {
		fmt.Fprintf(out, "line %d: ", q.line)
	}
	fmt.Fprintf(out, "%s: %s\n", q.text, a.text)
	if len(a.point) > 0 {
		fmt.Fprintf(out, "  at %s\n", f.list(a, "%s = %s"))
	}
	if a.rows != nil && len(a.rows) == 0 {
		fmt.Fprintln(out, "  whatever the rows")
	}
	if f.isMatrices() {
		for _, row := range a.rows {
			fmt.Fprintf(out, "  by row %d\n", row)
		}
		return
	}
	n, rows := 0, a.rows
	for line := range strings.Lines(f.text) {
		if len(rows) == 0 {
			break
		}
		if n++; n == rows[0] {
			fmt.Fprintf(out, "  by line %d: %s\n", n, tidy(line))
			rows = rows[1:]
		}
	}
}

func (f *file) isMatrices() bool { return f.text == "" }
