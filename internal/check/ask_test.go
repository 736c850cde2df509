package check_test

import (
	"fmt"
	"go/ast"
	"maps"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/zonecheck/zonecheck/internal/app/report"
	"github.com/zonecheck/zonecheck/internal/app/solve"
	"github.com/zonecheck/zonecheck/internal/check"
	"github.com/zonecheck/zonecheck/internal/check/options"
)

// ask puts a query about the line that ends in "// here".
func ask(t testing.TB, source string, query check.Query) check.Reply {
	t.Helper()
	_, pass := newRun(t, source)
	query.File, query.Line = "p.go", 1+strings.Count(source[:strings.Index(source, "// here")], "\n")
	return check.Ask(t.Context(), pass, options.Options{}, query)
}

func TestAnswers(t *testing.T) {
	for _, test := range []struct{ name, source, question, want string }{
		{"a term", "func F(n int8) int8 {\nif n > 9 { n = 9 }\nreturn n // here\n}", "n",
			"-128 <= n <= 9\n\t-128 in F(-128)\n\t9 in F(9)\n\tp.go:3:4: the test n > 9\n\tp.go:3:12: n = 9\n"},
		{"a value at entry", "func F(n uint8) {\nn /= 2\nprintln() // here\n}", "old(n) - 2*n",
			"0 <= old(n) - 2*n <= 1\n\t0 in F(0)\n\t1 in F(1)\n\tp.go:3:1: n /= 2\n"},
		{"a false formula", "func F(s []int, i int) {\nif i > len(s) { return }\nprintln() // here\n}", "i < len(s)",
			"i < len(s) is false in F([]int{}, 0)\n" +
				"\tp.go:2:6: nothing in F makes sure of it: requires i < len(s) would leave that to its callers\n"},
		{"a caller", "func f(i int) {\nprintln([]int{1}[i]) // here\n}\nfunc G() { f(0) }", "i == 0",
			"i == 0 is proved\n\tp.go:5:12: what holds at the call f(0)\n"},
		{"a contract", "//zonecheck:requires n > 0\nfunc F(n int) {\nvar m int\nm += n\nprintln() // here\n}", "m > 0",
			"m > 0 is proved\n\tp.go:2:1: the function requires this\n\tp.go:4:5: var m int\n\tp.go:5:1: m += n\n"},
		{"an operation", "func F(s []int, i int) {\n_ = s[i]\nprintln() // here\n}", "i >= 0",
			"i >= 0 is proved\n\tp.go:3:5: s[i] has not panicked\n"},
		{"a callee", "func low(n int) int { return n & 3 }\nfunc F(n int) {\nn = low(n)\nprintln() // here\n}", "n < 4",
			"n < 4 is proved\n\tp.go:4:1: n = low(n)\n\tp.go:4:5: what low(n) ensures\n"},
		{"a range", "func F(n int) {\nfor i := range n {\nprintln(i) // here\n}\n}", "0 <= i && i < n",
			"0 <= i && i < n is proved\n\tp.go:3:16: the range over n\n"},
		{"a case", "func F(n int) {\nswitch n {\ncase 3:\nprintln() // here\n}\n}", "n == 3",
			"n == 3 is proved\n\tp.go:4:6: the test 3\n"},
		{"a closure", "func F(n int) func() {\nif n < 0 { return nil }\nreturn func() {\nprintln(n) // here\n}\n}", "n >= 0",
			"n >= 0 is proved\n\tp.go:4:1: what holds where the function is made\n"},
		{"dead code", "func F(n uint) {\nif n < 0 {\nprintln() // here\n}\n}", "n",
			"n: this line is never reached\n\tp.go:3:4: the test n < 0\n"},
		{"a constant range", "func F() {\nfor i := range 4 {\nprintln(i) // here\n}\n}", "i < 4",
			"i < 4 is proved\n\tp.go:3:16: the range over 4\n"},
		{"the label of a goto", "func F() {\ni := 0\nL: i++ // here\nif i < 3 { goto L }\n}", "i == 0",
			"i == 0 is false in F()\n\tp.go:4:4: the loop on line 4 is not known to keep it after the first iteration\n"},
		{"the label of a break", "func F() {\ni := 0\nL:\nfor { // here\ni++\nbreak L\n}\n}", "i == 0",
			"i == 0 is proved\n\tp.go:3:1: i := 0\n"},
		{"a captured variable", "func F(n int) {\ndefer func() {\nprintln(n) // here\n}()\nn++\n}", "n < 0",
			"n < 0 is false in F(0)\n\tp.go:4:1: no test or invariant bounds n enough\n"},
		{"a lone boolean", "func F(ok bool) {\nif ok {\nprintln() // here\n}\n}", "ok",
			"ok is proved\n\tp.go:3:4: the test ok\n"},
	} {
		reply := ask(t, "package p\n"+test.source, check.Query{Questions: []string{test.question}, Why: true})
		if got := (report.Answers{Why: true}).Text(reply.Answers); got != test.want {
			t.Errorf("%s: %s\n%s", test.name, reply.Refusal, cmp.Diff(test.want, got))
		}
	}
}

func TestBadQueriesAreRefused(t *testing.T) {
	const source = "package p\nfunc F(count int) {\n\tprintln(count) // here\n}"
	for question, want := range map[string]string{
		"cuont": "did you mean count?", "count <": `question "count <"`, "len(count) > 0": "has no length",
	} {
		if got := ask(t, source, check.Query{Questions: []string{question}}).Refusal; !strings.Contains(got, want) {
			t.Errorf("%s is refused with %q, want %q", question, got, want)
		}
	}
	const both = "package p\nfunc F(n int) {\nL: for { // here\nif n++; n < 3 { goto L }\nbreak L\n}\n}"
	if got := ask(t, both, check.Query{}).Refusal; !strings.HasPrefix(got, "both a goto") {
		t.Errorf("a label that is entered and left is refused with %q", got)
	}
	if got := ask(t, "package p // here\nfunc F() { println() }", check.Query{}).Refusal; !strings.HasSuffix(got, "on line 2") {
		t.Errorf("a line with no statement is refused with %q", got)
	}
}

func TestAProductDoesNotLimitAnotherQuestion(t *testing.T) {
	reply := ask(t, "package p\nfunc F(a, b int) {\nprintln() // here\n}", check.Query{Questions: []string{"a*b", "a < 1<<100"}})
	if reply.Refusal != "" || reply.Answers[1].Verdict != check.Proved {
		t.Errorf("got %+v", reply)
	}
}

func TestTheSolverAgreesWithAQuery(t *testing.T) {
	const source = `package p
func F(job struct{ cut int32 }, größe []int, max int8) {
	start := int(job.cut) + 3
	if ready := len(größe) + 5; ready > start { start = ready }
	println(start) // here
}`
	program := ask(t, source, check.Query{Program: true, Questions: []string{
		"start - max(job.cut, len(größe))", "max + 1", "start > job.cut && start == max", "start + max",
	}}).Program
	var out strings.Builder
	solve.Main(t.Context(), []string{"-json"}, strings.NewReader(program), &out, &out)
	var got []string
	for _, answer := range regexp.MustCompile(`"answer": ?"(.*?)"`).FindAllStringSubmatch(out.String(), -1) {
		got = append(got, answer[1])
	}
	if want := []string{"3", "5", "-127", "128", "yes", "no"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v, from\n%s\n%s", got, want, program, &out)
	}
}

// TestTightestBoundsAreAttainedAndTheirReasonsSuffice compares with running each random program on all its inputs.
func TestTightestBoundsAreAttainedAndTheirReasonsSuffice(t *testing.T) {
	r := rand.New(rand.NewPCG(11, 11))
	terms := map[string]func(values) int{
		"x - y":         func(s values) int { return s[3] - s[4] },
		"z - max(a, x)": func(s values) int { return s[5] - max(s[0], s[3]) },
		"min(x, b) - y": func(s values) int { return min(s[3], s[1]) - s[4] },
	}
	var bounds, exact, attained int
	for range 12 {
		body, source := randomBlock(r, 3, 0), "package p\nvar anyInt func() int\nfunc F(a, b, c int) (x, y, z int) {\n"
		for _, v := range "abc" {
			source += fmt.Sprintf("if %c < -%d {\nreturn\n}\nif %[1]c > %[2]d {\nreturn\n}\n", v, inputReach)
		}
		source += "x = a\ny = b\nz = c\n" + body.text + "return // here\n}\n"
		valueIn := func(term string, a, b, c int) int {
			s := values{a, b, c, a, b, c}
			body.run(&s)
			return terms[term](s)
		}
		for _, answer := range ask(t, source, check.Query{Questions: slices.Sorted(maps.Keys(terms)), Why: true}).Answers {
			least, greatest := math.MaxInt, math.MinInt
			for i, span := 0, 2*inputReach+1; i < span*span*span; i++ {
				v := valueIn(answer.Question, i%span-inputReach, i/span%span-inputReach, i/span/span-inputReach)
				least, greatest = min(least, v), max(greatest, v)
			}
			for truth, bound := range map[int][2]string{
				least: {answer.Least, answer.LeastInput}, greatest: {answer.Greatest, answer.GreatestInput},
			} {
				if bounds++; bound[0] == strconv.Itoa(truth) {
					exact++
				}
				var a, b, c int
				if _, err := fmt.Sscanf(bound[1], "F(%d, %d, %d)", &a, &b, &c); err == nil {
					if attained++; max(a, b, c, -a, -b, -c) > inputReach || strconv.Itoa(valueIn(answer.Question, a, b, c)) != bound[0] {
						t.Errorf("%s is not %s in %s of\n%s", answer.Question, bound[0], bound[1], source)
					}
				}
			}
			claim := fmt.Sprintf("%s <= %s && %[2]s <= %s", answer.Least, answer.Question, answer.Greatest)
			if bare := onlyLines(source, answer.Why); ask(t, bare, check.Query{Questions: []string{claim}}).Answers[0].Verdict != check.Proved {
				t.Errorf("the reasons alone do not give %s:\n%s", claim, bare)
			}
		}
	}
	if t.Logf("%d bounds, %d exact, %d attained", bounds, exact, attained); exact < bounds*95/100 || attained < bounds*9/10 {
		t.Error("too few")
	}
}

// onlyLines makes each test and assignment arbitrary, but for those of the reasons.
func onlyLines(source string, reasons []check.Reason) string {
	lines := strings.Split(source, "\n")
	for i, line := range lines {
		switch {
		case slices.ContainsFunc(reasons, func(r check.Reason) bool { return r.Position.Line == i+1 }):
		case strings.HasPrefix(line, "if "):
			lines[i] = "if anyInt() > 0 {"
		case strings.Contains(line, " = "):
			lines[i] = line[:len("x = ")] + "anyInt()"
		}
	}
	return strings.Join(lines, "\n")
}

func TestCauses(t *testing.T) {
	const types = "package p\ntype T struct { S []int; N int; f func() }\nvar g func() int\n"
	for source, want := range map[string]string{
		"func F(t *T) { if len(t.S) > 0 { t.f(); _ = t.S[0] } }":                              "the call of t.f on line 4 may change t.S: test t.S after",
		"func F(t, u *T) { if len(t.S) > 0 { u.S = nil; _ = t.S[0] } }":                       "the store on line 4 may change t.S",
		"func F(s []int, n int) { if n >= 0 && n+1 <= len(s) { _ = s[n] } }":                  "n + 1 on line 4 may overflow",
		"func F(s []int, n int) { if n >= 0 && n < len(s) { _ = s[int8(n)] } }":               "int8(n) on line 4 may wrap around",
		"func F(s [4]int) { for i := 0; g() > 0; i = 2*i%9 + 1 { _ = s[i] } }":                "the loop on line 4 is not known to keep it",
		"func F(s []int) { _ = s[g()] }":                                                      "too little is known of the result of g on line 4",
		"func F(s, t []int) { for _, i := range t { _ = s[i] } }":                             "which comes from an element",
		"func F(s []int, a, b uint8) { _ = s[a*b] }":                                          "a * b on line 4 is not linear",
		"func F(t *T) { if t.N >= 0 { _ = t.S[t.N] } }":                                       "no known invariant gives t.N < len(t.S) on entry",
		"func F(a, b []int) { for i := range a { _ = b[i] } }":                                "requires len(a) <= len(b) would",
		"func f(s []int, i int) { _ = s[i] }\nfunc F(t []int) {\nf([]int{1}, 0)\nf(t, g()) }": "the call on line 7 is not known to meet it",
		"func F(s []int) { _ = s[0] }; var _ = F":                                             "F is called through an interface or a function value",
		"func F(t *T) { if t.N > 0 { t.f()\n//zonecheck:assert t.N > 0\n} }":                  "the call of t.f on line 4 may change t.N",
	} {
		run := analyze(t, types+source, options.Options{Strict: true, Search: "off"})
		if len(run.diagnostics) != 1 || !strings.Contains(run.diagnostics[0].Message, want) || run.diagnostics[0].Related == nil {
			t.Errorf("%s:\n got %q\nwant %q, with a related position", source, run.messages(""), want)
		}
	}
}

func TestARequiresFixClosesTheOperation(t *testing.T) {
	for _, source := range []string{
		"package p\n\n// F copies.\nfunc F(a, b []int) { for i := range a { b[i] = 0 } }",
		"package p\n\nfunc F(s string, i, j int) string { return s[i:j] }",
		"package p\n\nfunc F(n, per uint) uint { return n / per }",
	} {
		opts := options.Options{Prove: []string{"bounds", "divide"}, Search: "off"}
		before := analyze(t, source, opts)
		edit := before.diagnostics[0].SuggestedFixes[0].TextEdits[0]
		fixed := source[:edit.Pos-before.file.FileStart] + string(edit.NewText) + source[edit.End-before.file.FileStart:]
		if left := analyze(t, fixed, opts).messages(""); len(left) > 0 {
			t.Errorf("%s\nleaves %q", fixed, left)
		}
	}
}

func TestNoRequiresRestsOnAnEarlierPanic(t *testing.T) {
	const source = `package p
func F(dst, src []byte) {
	j, i, n := 0, 0, len(src)/3*3
	for i < n {
		v := src[i] | src[i+1] | src[i+2]
		dst[j], dst[j+1], dst[j+2], dst[j+3] = v, v, v, v
		i += 3
		j += 4
	}
}`
	for _, d := range analyze(t, source, options.Options{Strict: true, Search: "off"}).diagnostics {
		if strings.Contains(d.Message, "src[") && strings.Contains(d.Message, "len(dst)") {
			t.Error(d.Message)
		}
	}
}

func TestRange(t *testing.T) {
	run := analyze(t, `package p
func use(int64)
func half(n uint8) uint8 { return n / 2 }
var initial = func(n uint8) { use(int64(n) + 1) }
func F(n int8, s []byte, u uint8) {
	use(3 << 2)
	use(int64(half(u)) * 10)
	use(int64(u + 1))
	_ = n > 5 && func() bool { use(int64(len(s) % 4)); return true }()
	if n > 0 { use((int64(n))); if n < 0 { use(int64(n)) } }
	for i := range 3 { use(int64(i)) }
}`, options.Options{})
	var got []string
	for n := range ast.Preorder(run.file) {
		if call, ok := n.(*ast.CallExpr); ok && run.Text(call.Fun) == "use" {
			least, greatest, err := run.Range(call.Args[0])
			got = append(got, fmt.Sprint(least, greatest, err))
		} else if ok && run.Text(call.Fun) == "len" {
			if _, _, err := run.Range(call.Args[0]); err == nil {
				t.Error("a slice has a range")
			}
		}
	}
	want := "1 256;12 12;0 1270;0 255;0 3;1 127;<nil> <nil>;0 2;"
	if all := strings.ReplaceAll(strings.Join(got, ";")+";", " <nil>;", ";"); all != want {
		t.Errorf("\n got %s\nwant %s", all, want)
	}
}
