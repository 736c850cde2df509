package solve

import (
	"bufio"
	"fmt"
	"io"
	"os/exec"
	"sort"
	"strings"
	"testing"
	"time"

	"github.com/zonecheck/zonecheck/tflp"
)

// atMost writes a ≤ b + k in SMT-LIB. It leaves out −∞, which only helps Z3.
func atMost(a, b tflp.Form, k int) string {
	term := func(t tflp.Term, k int) string {
		c := t.Coef.Add(tflp.Int(int64(k)))
		text := c.String()
		if c.Sign() < 0 {
			text = fmt.Sprintf("(- %v)", c.Neg())
		}
		if t.Var == tflp.Const {
			return text
		}
		return fmt.Sprintf("(+ x%d %s)", t.Var, text)
	}
	var all strings.Builder
	for _, left := range a {
		all.WriteString("(or")
		for _, right := range b {
			fmt.Fprintf(&all, " (<= %s %s)", term(left, 0), term(right, k))
		}
		all.WriteString(")")
	}
	return "(and " + all.String() + ")"
}

// startZ3 returns a function that sends Z3 commands and returns a line of reply.
func startZ3(b *testing.B) func(commands string) string {
	if _, err := exec.LookPath("z3"); err != nil {
		b.Skip("z3 is not installed")
	}
	cmd := exec.CommandContext(b.Context(), "z3", "-in")
	in, _ := cmd.StdinPipe()
	out, _ := cmd.StdoutPipe()
	if err := cmd.Start(); err != nil {
		b.Fatal(err)
	}
	b.Cleanup(func() { _ = cmd.Wait() })
	replies := bufio.NewScanner(out)
	return func(commands string) string {
		if _, err := io.WriteString(in, commands+"\n"); err != nil || !replies.Scan() {
			b.Fatal("z3 has stopped: ", err)
		}
		return replies.Text()
	}
}

// BenchmarkAgainstZ3 minimizes a difference over 20 variables, and has a running
// Z3 find the same value by bisection, with the rows already loaded.
func BenchmarkAgainstZ3(b *testing.B) {
	const vars, span = 20, 1 << 23
	z3 := startZ3(b)
	text := largeFile(vars, 20, 3, 3, "==", true) + "x0 <= 0\n"
	const query = "minimize x2 - x3\n"
	file, err := parse(text + query)
	if err != nil {
		b.Fatal(err)
	}
	// As queries, the rows keep their forms.
	asked, err := parse("implies " + strings.ReplaceAll(strings.TrimSpace(text), "\n", "\nimplies "))
	if err != nil {
		b.Fatal(err)
	}
	var rows strings.Builder
	for v := range vars {
		fmt.Fprintf(&rows, "(declare-const x%d Int)", v)
	}
	for _, q := range asked.queries {
		r := q.relations[0]
		if fmt.Fprintf(&rows, "(assert %s)", atMost(r.a, r.b, 0)); r.equal {
			fmt.Fprintf(&rows, "(assert %s)", atMost(r.b, r.a, 0))
		}
	}
	q := file.queries[0].relations[0]
	var solver tflp.Solver
	var ours, theirs time.Duration
	for b.Loop() {
		z3("(reset)" + rows.String() + `(echo "loaded")`)
		start := time.Now()
		want := sort.Search(2*span, func(k int) bool {
			return z3("(push)(assert "+atMost(q.a, q.b, k-span)+")(check-sat)(pop)") == "sat"
		}) - span
		theirs += time.Since(start)
		start = time.Now()
		got, err := file.answer(b.Context(), &solver, file.queries[0])
		ours += time.Since(start)
		if got.text != fmt.Sprint(want) {
			b.Fatalf("got %s, %v, and Z3 %d", got.text, err, want)
		}
	}
	b.ReportMetric(float64(ours)/float64(b.N), "ns/op")
	b.ReportMetric(float64(theirs)/float64(ours), "z3/default")
}
