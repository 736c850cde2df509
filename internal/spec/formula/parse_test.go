package formula

import (
	"errors"
	goparser "go/parser"
	"go/token"
	"math/big"
	"strings"
	"testing"
)

var canonical = map[string]string{
	"i+1<len(p.buf)":                     "i + 1 < len(p.buf)",
	"((a))-(b-c)-(d)":                    "a - (b - c) - d",
	"(a<b||c)&&!(d==nil)":                "(a < b || c) && !(d == nil)",
	"a||(b&&c)||(d||!!true)":             "a || b && c || d || !!true",
	"(a<b)==ok":                          "(a < b) == ok",
	"- -x - -1 + +2":                     "-(-x) - -1 + 2",
	"x<-1":                               "x < -1",
	"max(0x10,0b11,0o17,017,1_000,)":     "max(16, 3, 15, 15, 1000)",
	`min('a', '\n', '\xff', '/', 'é')`:   "min(97, 10, 255, 47, 233)",
	"größe <= 36893488147419103232":      "größe <= 36893488147419103232",
	"2 * (a+b) / -c % 1e3 < 1 << old(n)": "2*(a + b)/(-c)%1000 < 1<<old(n)",
	"\tlen < cap // a * comment":         "len < cap",
}

func TestParseAndPrint(t *testing.T) {
	for text, want := range canonical {
		if e, err := Parse(text); err != nil || e.String() != want {
			t.Errorf("Parse(%q) = %v, %v, want %s", text, e, err, want)
		}
	}
}

func TestPrintNegatedNegativeLiteral(t *testing.T) {
	if got := (&Unary{token.SUB, &Int{big.NewInt(-1)}}).String(); got != "-(-1)" {
		t.Errorf("got %s, want -(-1)", got)
	}
}

var mistakes = []struct {
	text   string
	offset int
	advice string
}{
	{"", 0, "the line ends"},
	{"a <", 3, "the line ends"},
	{"0 < n & n < 9", 10, "write && to join"},
	{"old(a, b) > 0", 0, "takes one argument"},
	{"a = b", 2, "write =="},
	{"a ≤ b", 2, "write <="},
	{"0 <= i < n", 7, "a <= b && b < c"},
	{"a < b and c", 6, "write &&"},
	{"a < b, c", 5, "write &&"},
	{"a < b because", 6, "// comment"},
	{"s[i > 0", 7, `expected "]"`},
	{"len(s...) > 0", 0, "len takes one argument"},
	{"int(x) > 0", 0, "leave out the conversion"},
	{"lne(x) > 0", 0, "did you mean len?"},
	{"b.Len() > 0", 0, "only len, cap, min, max and old"},
	{"len(a, b)", 0, "one argument"},
	{"max()", 0, "at least one"},
	{"a < (b", 4, "never closed"},
	{"a < b)", 5, "remove it"},
	{"a. < b", 3, "after the dot"},
	{"x < 1.5", 4, "not an integer"},
	{"x < 08", 4, "not an integer"},
	{"x < 'ab'", 4, "rune literal"},
	{"x < ''", 4, "rune literal"},
	{"x \xff", 2, `"\xff" is not part`},
	{strings.Repeat("(", 5000), MaxDepth + 1, "nested more than"},
	{strings.Repeat("!", 5000), MaxDepth + 1, "nested more than"},
	{strings.Repeat("a", MaxLength+1), MaxLength, "longer than"},
}

func TestErrorsSayHowToMend(t *testing.T) {
	for _, m := range mistakes {
		_, err := Parse(m.text)
		if e, ok := errors.AsType[*Error](err); !ok || e.Offset != m.offset || !strings.Contains(e.Msg, m.advice) {
			t.Errorf("Parse(%.20q): got %#v, want %q at %d", m.text, err, m.advice, m.offset)
		}
	}
}

func TestParseTerms(t *testing.T) {
	for text, want := range map[string]int{"": 0, " // all": 0, "i": 1, "i, max(a, b), len(s) - 1": 3} {
		if terms, err := ParseTerms(text); err != nil || len(terms) != want {
			t.Errorf("ParseTerms(%q) = %v, %v, want %d terms", text, terms, err, want)
		}
	}
	for _, text := range []string{"a b", ",", "a,,b"} {
		if terms, err := ParseTerms(text); err == nil {
			t.Errorf("ParseTerms(%q) = %v, want an error", text, terms)
		}
	}
}

func hasKeyword(text string) bool {
	for l := NewLexer(text, symbols); l.Tok != token.EOF; l.Next() {
		if token.IsKeyword(l.Text) {
			return true
		}
	}
	return false
}

// FuzzParse checks that errors lie in the text, and that what is printed is Go
// and prints the same when it is parsed again.
func FuzzParse(f *testing.F) {
	for text := range canonical {
		f.Add(text)
	}
	for _, m := range mistakes {
		f.Add(m.text[:min(len(m.text), 200)])
	}
	f.Fuzz(func(t *testing.T, text string) {
		e, err := Parse(text)
		if err != nil {
			if e, ok := errors.AsType[*Error](err); !ok || e.Offset < 0 || e.Offset > len(text) {
				t.Fatalf("error %#v is not in the text", err)
			}
			return
		}
		if len(text) > MaxDepth {
			return // printing adds parentheses, and may pass a limit
		}
		printed := e.String()
		if again, err := Parse(printed); (err != nil || again.String() != printed) && strings.Count(printed, "(") < MaxDepth/4 {
			t.Fatalf("%s parses as %v, %v", printed, again, err)
		}
		if _, err := goparser.ParseExpr(printed); err != nil && !hasKeyword(printed) {
			t.Fatalf("%s is not Go: %v", printed, err)
		}
	})
}
