package solve

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/google/go-cmp/cmp"

	"github.com/zonecheck/zonecheck/internal/textfile"
	"github.com/zonecheck/zonecheck/tflp"
)

func run(tb testing.TB, input string, args ...string) (stdout, stderr string, code int) {
	var out, errs strings.Builder
	code = Main(tb.Context(), args, strings.NewReader(input), &out, &errs)
	return out.String(), errs.String(), code
}

func jobs(tb testing.TB) string {
	data, err := os.ReadFile("testdata/jobs.tflp")
	if err != nil {
		tb.Fatal(err)
	}
	return textfile.Decode(data)
}

const jobsJSON = `{"line": 5, "answer": "5", "point": {"a": "-5", "b": "-5", "start": "0"}}
{"line": 6, "answer": "-7", "point": {"a": "-5", "b": "-5", "start": "0"}}
{"line": 7, "answer": "+inf"}
{"line": 8, "answer": "yes"}
{"line": 9, "answer": "no", "point": {"a": "-6", "b": "-5", "start": "0"}}
`

func TestText(t *testing.T) {
	const want = `line 5: minimize start - a: 5
  at a = -5, b = -5, start = 0
line 6: maximize max(a, b) - (start+2): -7
  at a = -5, b = -5, start = 0
line 7: maximize start - a: +inf
line 8: implies start == b+5: yes
line 9: implies a >= b: no
  at a = -6, b = -5, start = 0
`
	out, errs, code := run(t, "", "testdata/jobs.tflp")
	if diff := cmp.Diff(want, out); diff != "" || code != 0 {
		t.Errorf("exit %d, %s(-want +got):\n%s", code, errs, diff)
	}
}

func inUTF16(text string, order binary.AppendByteOrder) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	clean := jobs(t)
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	pasted := with("<=", "≤", ">=", "≥", "-", "−", " ", "\u00a0")
	for name, text := range map[string]string{
		"clean":             clean,
		"BOM":               "\ufeff" + clean,
		"CRLF":              with("\n", "\r\n"),
		"CR":                with("\n", "\r"),
		"tabs":              with(" ", "\t", "\n", " \n\t"),
		"blank lines":       clean + "\n \n\n",
		"no final newline":  strings.TrimSpace(clean),
		"letter case":       with("max", "MAX", "min", "Min", "implies", "IMPLIES"),
		"pasted":            pasted,
		"Latin-1 comment":   with("job", "t\xe2che"),
		"UTF-16LE":          inUTF16("\ufeff"+pasted, binary.LittleEndian),
		"UTF-16BE":          inUTF16("\ufeff"+with("\n", "\r\n"), binary.BigEndian),
		"UTF-16LE, no mark": inUTF16(clean, binary.LittleEndian),
		"UTF-16BE, no mark": inUTF16(clean, binary.BigEndian),
	} {
		if out, errs, code := run(t, text, "-", "-json"); out != jobsJSON || code != 0 {
			t.Errorf("%s: exit %d, %s%s", name, code, errs, out)
		}
	}
}

func TestAnswers(t *testing.T) {
	for input, want := range map[string]string{
		"x == x+1\ny <= max(x, 7)\nmaximize x\nmaximize y\nmaximize y - x\nminimize x - x": "-inf 7 +inf +inf",
		"x <= 0\n1 <= x\nminimize x\nimplies 1 == 2":                                       "infeasible yes",
		"maximize 3\nimplies 1 <= 0":                                                       "3 no",
		"x == 1\ny == 10\nmaximize y - x+2\nmaximize y - (x+2)\nminimize -x\nmaximize 3+y": "11 7 -1 13",
		"x == max(max(1, 2)+3, 4)-1\nmaximize (x - 1)":                                     "3",
		"x <= 18446744073709551616\ny+-18446744073709551616 <= x\nmaximize y":              "36893488147419103232",
	} {
		for method := range methods {
			out, errs, code := run(t, input, "-json", "-method", method)
			var got []string
			for line := range strings.Lines(out) {
				var result struct{ Answer string }
				if err := json.Unmarshal([]byte(line), &result); err != nil {
					t.Fatal(err)
				}
				got = append(got, result.Answer)
			}
			if strings.Join(got, " ") != want || code != 0 {
				t.Errorf("%s, by %s: exit %d, %s%v, want %s", input, method, code, errs, got, want)
			}
		}
	}
}

var badFiles = map[string]string{
	"x <= 1\r\n\r\nx = 2":               "3:3: \"=\" is not part of the notation: write ==",
	"é ≤ −y":                            "1:5: only an objective can subtract",
	"x < y":                             "1:3: there is no strict <: write <=",
	"x <= y <= z":                       "1:8: expected the end of the line",
	"x + y <= 1":                        "1:3: variables cannot be summed",
	"maximize x - y - z":                "1:16: variables cannot be summed",
	"min(x, y) <= 1":                    "1:1: \"min\" is no function",
	"max(x, y <= 1":                     "1:10: expected \",\" or \")\"",
	"max() <= 1":                        "1:5: expected a variable",
	"x <= max":                          "1:9: expected \"(\" after max",
	"x <= 2*y":                          "1:7: \"*\" is not part",
	"x <= 1.5":                          "1:6: \"1.5\" is not an integer",
	"x <= 010":                          "1:6: \"010\" could be octal",
	"x <= -inf":                         "1:7: an infinity",
	"x":                                 "1:2: expected ==, <= or >=",
	"maximize # x":                      "1:9: expected a variable",
	"maximise x":                        "1:1: unknown query \"maximise\": did you mean maximize?",
	"subject to":                        "1:1: unknown query",
	"x <= \xe9":                         "1:6: this is not text in UTF-8",
	"x\x00 \x00<":                       "1:3: this is not text in UTF-8",
	"x <= 18446744073709551617":         "1:6: the coefficient is larger",
	"x <= max(y+1)+0x10000000000000000": "1:6: the coefficient is larger",
	"x <= " + strings.Repeat("9", 300):  "1:6: the coefficient is larger",
	strings.Repeat("(", 300):            "1:102: nested more than 100 deep",
}

func TestBadFiles(t *testing.T) {
	for input, want := range badFiles {
		if out, errs, code := run(t, input); !strings.HasPrefix(errs, "<stdin>:"+want) || code != 2 || out != "" {
			t.Errorf("%.40q: exit %d, %s%s, want %s", input, code, out, errs, want)
		}
	}
	if _, errs, code := run(t, strings.Repeat(" ", maxBytes+1)); !strings.Contains(errs, "larger than 32 MiB") || code != 2 {
		t.Errorf("a file past the limit: exit %d, %s", code, errs)
	}
}

func TestBadArguments(t *testing.T) {
	for args, want := range map[string]string{
		"-method simplex": "choose strategy, dual or primal",
		"-steps -1":       "negative",
		"-x":              "not defined",
		"a b":             "one at most",
		"absent.tflp":     "absent.tflp",
	} {
		if _, errs, code := run(t, "", strings.Fields(args)...); !strings.Contains(errs, want) || code != 2 {
			t.Errorf("%s: exit %d, %s", args, code, errs)
		}
	}
	if out, _, code := run(t, "", "-h"); out != Help || code != 0 {
		t.Errorf("-h: exit %d, %s", code, out)
	}
}

func TestOutOfStepsKeepsOtherAnswers(t *testing.T) {
	const input = "x <= y-1\ny <= max(x, z-9223372036854775808)\nminimize z - y\nimplies x <= max(x, y, z-9223372036854775808)"
	out, errs, code := run(t, input, "-method", "dual", "-steps", "1000")
	if !strings.HasPrefix(errs, "<stdin>:3:1: out of steps") || strings.Contains(out, "line 3") || code != 2 {
		t.Errorf("exit %d, %s%s", code, errs, out)
	}
}

func TestCancelWhileWaitingForInput(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	silent, writer := io.Pipe()
	defer writer.Close()
	if code := Main(ctx, nil, silent, io.Discard, io.Discard); code != 2 {
		t.Errorf("exit %d, want 2", code)
	}
}

// FuzzParse checks that a file is refused at a place in it, or else answered.
func FuzzParse(f *testing.F) {
	f.Add([]byte(jobs(f)))
	for input := range badFiles {
		f.Add([]byte(input))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		text := textfile.Decode(data)
		file, err := parse(text)
		if bad, ok := errors.AsType[*fileError](err); ok {
			if bad.column < 1 || bad.column > len(strings.Split(text, "\n")[bad.line-1])+1 {
				t.Fatalf("%v is not in the file", bad)
			}
			return
		}
		for _, q := range file.queries {
			if _, _, err := q.answer(t.Context(), new(tflp.Solver), file.system); err != nil {
				t.Fatal(err)
			}
		}
	})
}

// largeFile has three queries and rows with the given numbers of terms on each
// side. If planted, a hidden point satisfies every row, with little to spare.
func largeFile(vars, rows, left, right int, op string, planted bool) string {
	rng := rand.New(rand.NewPCG(1, 1))
	hidden := make([]int, vars)
	for v := range hidden {
		hidden[v] = rng.IntN(1e6)
	}
	side := func(terms int) string {
		list, tight := make([]string, terms), rng.IntN(terms)
		for i := range list {
			v, c := i, -rng.IntN(1e6)
			if terms < vars {
				v = rng.IntN(vars)
			}
			if planted && i == tight {
				c = 0
			}
			list[i] = fmt.Sprintf("x%d%+d", v, c-hidden[v])
		}
		return "max(" + strings.Join(list, ", ") + ")"
	}
	var b strings.Builder
	for range rows {
		fmt.Fprintln(&b, side(left), op, side(right))
	}
	return b.String() + "x0 <= 0\nmaximize x1\nminimize x2 - x3\nimplies x4 == x5\n"
}

func BenchmarkLargeFiles(b *testing.B) {
	for _, planted := range []bool{false, true} {
		for _, c := range [][2]string{
			{"dense400x400", largeFile(400, 400, 400, 400, "==", planted)},
			{"sparse10000x20000", largeFile(10000, 20000, 1, 2, "<=", planted)},
		} {
			b.Run(fmt.Sprintf("%s/planted=%v", c[0], planted), func(b *testing.B) {
				for b.Loop() {
					if _, errs, code := run(b, c[1], "-json"); code != 0 {
						b.Fatal(errs)
					}
				}
			})
		}
	}
}
