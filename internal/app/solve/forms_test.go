package solve

import (
	"encoding/binary"
	"fmt"
	"math/big"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// A side has a coefficient for each variable and then a constant, with absent for −∞.
type side []int

const absent = 1 << 30

// A problem is rows a ≤ b or a = b, and an objective.
type problem struct {
	rows      []problemRow
	verb      string
	objective [2]side
}

type problemRow struct {
	a, b  side
	equal bool
}

func randomProblem(rng *rand.Rand) problem {
	vars := 1 + rng.IntN(5)
	random := func(terms int) side {
		s := slices.Repeat(side{absent}, vars+1)
		for range 1 + rng.IntN(terms) {
			s[rng.IntN(len(s))] = rng.IntN(41) - 20
		}
		if rng.IntN(40) == 0 {
			return slices.Repeat(side{absent}, vars+1)
		}
		return s
	}
	p := problem{verb: verbs[rng.IntN(2)], objective: [2]side{random(2), random(2)}}
	for range rng.IntN(3 * vars) {
		row := problemRow{random(2), random(3), rng.IntN(5) == 0}
		if len(p.rows) > 0 && rng.IntN(4) == 0 {
			row.a = p.rows[len(p.rows)-1].a
		}
		p.rows = append(p.rows, row)
	}
	return p
}

// A spelling writes problems with their numbers divided by 10^places, and with rng in any way that means the same.
type spelling struct {
	places int
	rng    *rand.Rand
}

func (s spelling) pick(ways ...string) string {
	if s.rng == nil {
		return ways[0]
	}
	return ways[s.rng.IntN(len(ways))]
}

func (s spelling) number(c int) string {
	exact, _ := new(big.Rat).SetString(fmt.Sprintf("%de-%d", c, s.places))
	return s.pick(exact.FloatString(s.places), exact.FloatString(s.places+2), fmt.Sprintf("%de-%d", c, s.places))
}

func (s spelling) terms(form side) (terms []string) {
	for v, c := range form {
		switch name := fmt.Sprint("p", v+1); {
		case c == absent && s.rng != nil && s.rng.IntN(8) == 0 && v < len(form)-1:
			terms = append(terms, s.pick("⊥", "-inf", "⊥⊗"+name, name+" + -inf"))
		case c == absent:
		case v == len(form)-1:
			terms = append(terms, s.number(c))
		default:
			terms = append(terms, s.pick(name+"+"+s.number(c), "("+s.number(c)+")⊗"+name, s.number(c)+" ⊗ "+name, name+" - "+s.number(-c)))
		}
	}
	if terms == nil {
		return []string{"-inf"}
	}
	return terms
}

func (s spelling) form(form side) string {
	terms := s.terms(form)
	return s.pick("max("+strings.Join(terms, ", ")+")", "("+strings.Join(terms, " ⊕ ")+" ⊕ ⊥)")
}

func (s spelling) lines(p problem) (lines []string) {
	for i := 0; i < len(p.rows); i++ {
		r := p.rows[i]
		a, b := s.form(r.a), s.form(r.b)
		if r.equal {
			lines = append(lines, a+s.pick(" == ", " = ")+b)
			continue
		}
		if next := i + 1; s.rng != nil && next < len(p.rows) && !p.rows[next].equal && slices.Equal(p.rows[next].a, r.a) {
			b, i = "min("+b+", "+s.form(p.rows[next].b)+")", next
		}
		lines = append(lines, s.pick(a+" <= "+b, b+" ≽ "+a, a+" ≼ "+b, "max("+a+") - "+b+" <= 0"))
	}
	return lines
}

func (s spelling) query(p problem) string {
	return p.verb + " " + s.form(p.objective[0]) + " - " + s.form(p.objective[1])
}

func (s spelling) file(p problem) string { return strings.Join(append(s.lines(p), s.query(p)), "\n") }

// matrices writes a ≤ b as a ⊕ b = b.
func (s spelling) matrices(p problem) string {
	split := func(form side) (vector, constant string) {
		var entries []string
		for _, c := range form {
			if c == absent {
				entries = append(entries, s.pick("null", `"-inf"`, "-Infinity"))
			} else {
				entries = append(entries, s.number(c))
			}
		}
		return "[" + strings.Join(entries[:len(form)-1], ", ") + "]", entries[len(form)-1]
	}
	var lists [4][]string
	for _, r := range p.rows {
		a := slices.Clone(r.a)
		for v, c := range r.b {
			if !r.equal && c != absent && (a[v] == absent || a[v] < c) {
				a[v] = c
			}
		}
		for i, form := range []side{a, r.b} {
			vector, constant := split(form)
			lists[2*i], lists[2*i+1] = append(lists[2*i], vector), append(lists[2*i+1], constant)
		}
	}
	w, alpha := split(p.objective[0])
	f, beta := split(p.objective[1])
	text := fmt.Sprintf(`{"goal": %q, "w": %s, "alpha": %s, "f": %s, "beta": %s`, p.verb, w, alpha, f, beta)
	for i, key := range []string{"R", "r", "S", "s"} {
		text += fmt.Sprintf(",\n%q: [%s]", key, strings.Join(lists[i], ",\n"))
	}
	return text + "}"
}

// sameAnswer reports whether got is want divided by 10^places.
func sameAnswer(got, want string, places int) bool {
	a, isNumber := new(big.Rat).SetString(got)
	b, _ := new(big.Rat).SetString(fmt.Sprintf("%se-%d", want, places))
	return !isNumber && got == want || isNumber && b != nil && a.Cmp(b) == 0
}

func TestSpellingsAgree(t *testing.T) {
	if testing.Short() {
		t.Skip("it solves thousands of random programs")
	}
	rng := rand.New(rand.NewPCG(3, 3))
	finite := 0
	for range 3000 {
		p := randomProblem(rng)
		plain := spelling{}.file(p)
		want := results(t, plain)[0]
		if want.Point != nil {
			finite++
		}
		s := spelling{rng.IntN(4), rng}
		for _, text := range []string{s.file(p), s.matrices(p)} {
			if got := results(t, text)[0].Answer; !sameAnswer(got, want.Answer, s.places) {
				t.Fatalf("%s\ngives %s, but\n%s\ngives %s", text, got, plain, want.Answer)
			}
		}
	}
	if finite < 500 {
		t.Errorf("only %d problems have a finite optimum", finite)
	}
}

func TestExplainedRowsAreEnoughAndNeeded(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	kinds := make(map[string]int)
	for trial := range 3000 {
		p, s := randomProblem(rng), spelling{rng.IntN(2), rng}
		lines, query := s.lines(p), s.query(p)
		if trial%2 == 0 && len(lines) > 0 {
			lines, query = lines[1:], "implies "+lines[0]
		}
		answerOf := func(rows []int) string {
			var text strings.Builder
			for _, n := range rows {
				fmt.Fprintln(&text, lines[n-1])
			}
			return results(t, text.String()+query)[0].Answer
		}
		text := strings.Join(append(slices.Clone(lines), query), "\n")
		got := results(t, text, "-explain")[0]
		want := results(t, text)[0]
		if want.Rows = got.Rows; !cmp.Equal(got, want) || (got.Rows == nil) != slices.Contains([]string{"no", "+inf", "-inf"}, got.Answer) {
			t.Fatalf("%s\ngives %v with -explain, and %v without", text, got, want)
		}
		if got.Rows != nil && answerOf(got.Rows) != got.Answer {
			t.Fatalf("%s\nrows %v do not give %s", text, got.Rows, got.Answer)
		}
		for i, n := range got.Rows {
			if answerOf(slices.Delete(slices.Clone(got.Rows), i, i+1)) == got.Answer {
				t.Fatalf("%s\nrow %d of %v is not needed", text, n, got.Rows)
			}
		}
		if len(got.Rows) > 1 {
			kinds[strings.Trim(got.Answer, "-.0123456789")]++
		}
	}
	if min(kinds[""], kinds["yes"], kinds["infeasible"]) < 30 {
		t.Errorf("too few explanations of several rows: %v", kinds)
	}
}

// An example is a file that the manual shows, with a command and what it prints.
type example struct{ input, flags, output string }

func examples(tb testing.TB) (all []example) {
	page, err := os.ReadFile("../../../docs/solve.md")
	if err != nil {
		tb.Fatal(err)
	}
	session := regexp.MustCompile("(?s)\\$ cat \\S+\n(.*?)\\$ zonecheck solve (.*?)\\S+\n(.*?)```")
	for _, m := range session.FindAllStringSubmatch(strings.ReplaceAll(string(page), "\r", ""), -1) {
		all = append(all, example{m[1], m[2], m[3]})
	}
	if len(all) != 2 {
		tb.Fatalf("the manual has %d examples, want 2", len(all))
	}
	return all
}

func TestManualExamplesHoweverSaved(t *testing.T) {
	for _, e := range examples(t) {
		windows := "\ufeff" + strings.ReplaceAll(e.input, "\n", "\r\n")
		for _, input := range []string{e.input, windows, inUTF16(windows, binary.LittleEndian), inUTF16(e.input, binary.BigEndian)} {
			out, errs, code := run(t, input, strings.Fields(e.flags)...)
			if diff := cmp.Diff(e.output, out); diff != "" || errs != "" || code != 0 {
				t.Errorf("%q: exit %d, %s(-want +got):\n%s", input, code, errs, diff)
			}
		}
	}
}
