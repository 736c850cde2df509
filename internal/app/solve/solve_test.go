package solve

import (
	"bufio"
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"io"
	"os"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/google/go-cmp/cmp"

	"github.com/zonecheck/zonecheck/internal/base/textfile"
)

func run(tb testing.TB, input string, args ...string) (stdout, stderr string, code int) {
	var out, errs strings.Builder
	code = Main(tb.Context(), args, strings.NewReader(input), &out, &errs)
	return out.String(), errs.String(), code
}

// A result is a line that -json prints.
type result struct {
	Answer string
	Point  map[string]string
	Rows   []int
}

func results(tb testing.TB, input string, args ...string) (all []result) {
	tb.Helper()
	out, errs, code := run(tb, input, append(args, "-json")...)
	if code != 0 {
		tb.Fatalf("%s: exit %d, %s", input, code, errs)
	}
	for line := range strings.Lines(out) {
		var r result
		if err := json.Unmarshal([]byte(line), &r); err != nil {
			tb.Fatal(err)
		}
		all = append(all, r)
	}
	return all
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

		"min <= 0x1e+3 // a name\nInfinity <= 'a' + 1_000\nmaximize min\nmaximize Infinity": "33 1097",
		"x = 1e3\ny = .25\nmaximize x\nminimize y - x\nmaximize -y\nimplies y <= 0.2499":    "1000 -999.75 -0.25 no",
		"x <= 0.1\ny - x <= 0.2\nmaximize y\nmaximize 1E−2 ⊗ 1.50\nmaximize 0e999999999":    "0.3 1.51 0",
		"x = 1\ny = 5\nmaximize 2⊗x ⊕ (-1)⊗y\nmaximize y - 1⊗x\nmaximize -1⊗(x ⊕ y)":        "4 3 4",
		"x = -inf\ny ≽ 1 ⊕ ⊥⊗y\nmaximize x\nminimize y + -∞\nminimize y - ⊥\nminimize y":    "-inf -inf +inf 1",
		"-x <= 3\nx - min(2, min(7, 9 ⊕ x)) <= 1\nminimize x\nimplies min(3, x+1) >= x":     "-3 yes",

		goal + `"w": [0, null], "R": [[3, 5]], "s": [10.5]}`:                            "7.5",
		goal + `"alpha": 1, "beta": "-inf"}`:                                            "+inf",
		goal + `"r": [1], "S": [[-Infinity]]}`:                                          "infeasible",
		goal + `"w": [0, null], "f": [null, 0], "R": [[0, null]], "S": [[null, 2e-1]]}`: "0.2",
		goal + `"R": [], "w": []}`:                                                      "-inf",
	} {
		for method := range methods {
			var got []string
			for _, r := range results(t, input, "-method", method) {
				got = append(got, r.Answer)
			}
			if strings.Join(got, " ") != want {
				t.Errorf("%s, by %s: got %v, want %s", input, method, got, want)
			}
		}
	}
}

var badFiles = map[string]string{
	"x <= 1\r\n\r\nx => 2":              "3:3: \"=>\" is not part of the notation: write >=\n",
	"é ≤ −y":                            "1:3: variables cannot be summed",
	"x < y":                             "1:3: \"<\" is not part of the notation: there is no strict",
	"x <= y <= z":                       "1:8: expected the end of the line",
	"x + y <= 1":                        "1:3: variables cannot be summed",
	"x - y <= z":                        "1:7: variables cannot be summed",
	"maximize x - y - z":                "1:16: variables cannot be summed",
	"maximize max(x - y, z)":            "1:14: a term of a max or min cannot subtract",
	"min(x, y) <= 1":                    "1:11: with a min on this side it is no tropical row",
	"1 >= min(x, y)":                    "1:3: with a min on this side",
	"z = min(x, y)":                     "1:3: with a min on this side",
	"z - min(x, y) >= 1":                "1:15: with a min on this side",
	"z <= 1 ⊕ min(x, y)":                "1:10: a min in a max",
	"maximize min(x, y)":                "1:10: an objective cannot have a min",
	"abs(x) <= 1":                       "1:1: \"abs\" is no function",
	"max(x, y <= 1":                     "1:10: expected \",\" or \")\"",
	"max() <= 1":                        "1:5: expected a variable",
	"x <= max":                          "1:9: expected \"(\" after max",
	"x <= 2*y":                          "1:7: \"*\" is not part",
	"x[1] <= 3":                         "1:2: \"[\" is not part of the notation: a name has only",
	"x <= 1.5.2":                        "1:6: \"1.5.2\" is not a number",
	"x - y <= -1,5":                     "1:12: a comma can only part the terms of a max or min: if \"1,5\" has a decimal comma",
	"x <= 010":                          "1:6: \"010\" could be octal",
	"x <= -Infinity":                    "1:3: Infinity is a name here",
	`[{"goal": "maximize"}]`:            "1:1: a file of matrices is one JSON object",
	"x <= inf":                          "1:3: +inf is no term",
	"x <= max(y, -⊥)":                   "1:13: +inf is no term",
	"x":                                 "1:2: expected =, <= or >=",
	"maximize # x":                      "1:9: expected a variable",
	"maximise x":                        "1:1: unknown query \"maximise\": did you mean maximize?",
	"minimise -x":                       "1:1: unknown query \"minimise\": did you mean minimize?",
	"min x":                             "1:1: unknown query \"min\": did you mean minimize?",
	"maxsize <= 2*y":                    "1:13: \"*\" is not part",
	"subject to":                        "1:1: unknown query",
	"x <= \xe9":                         "1:6: this is not text in UTF-8",
	"x\x00 \x00<":                       "1:3: this is not text in UTF-8",
	"x <= 18446744073709551617":         "1:6: the coefficient is larger",
	"x <= 1e99999999999999999999":       "1:6: the coefficient is larger",
	"x <= 1e19\ny <= 0.5":               "1:6: the coefficient is larger than 2^64 in size once scaled by 10^1, which \"0.5\" needs",
	"x <= 1e-99999999999999999999":      "1:6: \"1e-99999999999999999999\" has more than 100 decimal places",
	"x <= max(y+1)+0x10000000000000000": "1:6: the coefficient is larger",
	"x <= " + strings.Repeat("9", 300):  "1:6: the coefficient is larger",
	strings.Repeat("(", 300):            "1:102: nested more than 100 deep",

	`{}`:                                 `1:1: the key "goal" is missing`,
	`{"goal": "implies"}`:                `1:10: "goal" must be "maximize" or "minimize"`,
	"\n{\n'goal': 1}":                    `3:1: a file that starts with { must be JSON`,
	`{"goal": "maximize"`:                `1:19: a file that starts with { must be JSON: unexpected end`,
	goal + `"Alpha": 1}`:                 `1:22: unknown key "Alpha": did you mean "alpha"?`,
	goal + `"a\",:]": 1}`:                `1:22: unknown key "a\",:]": the keys are goal, w,`,
	goal + `"r": [1], "r": [1]}`:         `1:32: the key "r" comes twice`,
	goal + `"R": [[1, 2], [3]]}`:         "1:36: row 2 of \"R\" has length 1, but row 1 of \"R\" has length 2\n",
	goal + `"S": [[1]], "r": []}`:        `1:39: "r" has length 0, but "S" has length 1`,
	goal + `"R": [[1]], "f": []}`:        `1:39: "f" has length 0, but row 1 of "R" has length 1`,
	goal + `"R": [1]}`:                   `1:28: row 1 of "R" must be a list of numbers`,
	goal + `"r": [[1]]}`:                 `1:28: row 1 of "r": "[1]" is not a number`,
	goal + `"S": [[1], [NaN]]}`:          `1:34: entry 1 of row 2 of "S": "NaN" is not a number`,
	goal + `"w": [Infinity]}`:            `1:28: entry 1 of "w": +inf is no term`,
	goal + `"w": [0.5, 1e19]}`:           `1:33: entry 2 of "w": the coefficient is larger`,
	goal + `"beta": "1"}`:                `1:30: "beta": "1" is text`,
	goal + `"beta": "1,5"}`:              `1:30: "beta": "1,5" is text, not a number: leave out the quotes, and if "1,5" has a decimal comma`,
	goal + `"w": [1,5, 2], "f": [1, 2]}`: `1:42: "f" has length 2, but "w" has length 3; if "1,5" has a decimal comma`,
}

const goal = `{"goal": "maximize", `

func TestBadFiles(t *testing.T) {
	for input, want := range badFiles {
		if out, errs, code := run(t, input); !strings.HasPrefix(errs, "<stdin>:"+want) || code != 2 || out != "" {
			t.Errorf("%.40q: exit %d, %s%s, want %s", input, code, out, errs, want)
		}
	}
	terms := strings.Repeat("x, ", 5000)
	if _, errs, code := run(t, "max("+terms+"0) <= min("+terms+"0)"); !strings.Contains(errs, "more than 16777216 terms") || code != 2 {
		t.Errorf("a min past the limit: exit %d, %s", code, errs)
	}
	if _, errs, code := run(t, strings.Repeat(" ", maxBytes+1)); !strings.Contains(errs, "larger than 32 MiB") || code != 2 {
		t.Errorf("a file past the limit: exit %d, %s", code, errs)
	}
}

func TestWarnings(t *testing.T) {
	for input, want := range map[string]string{
		"minimize sxart - a\nstart >= a+3\nimplies sxart <= q": `<stdin>:1:10: warning: no row has "sxart", so it can take any value: did you mean start?
<stdin>:3:18: warning: no row has "q", so it can take any value
`,
		"x <= max(y+1,5, 2)\nmaximize x": `<stdin>:1:13: warning: this comma parts two terms: if "1,5" has a decimal comma, write a point, and if not, add a space
`,
		"x <= max(y+1,5,z)\nmaximize x": "",
		"x <= max(y1,5, z)\nmaximize x": "",
		"x <= max(y+1.5,5)\nmaximize x": "",
	} {
		if out, errs, code := run(t, input); errs != want || code != 0 || !strings.Contains(out, "inf") {
			t.Errorf("%q: exit %d, %s%s, want %s", input, code, out, errs, want)
		}
	}
}

func TestEpsilonStaysAVariableWithAWarning(t *testing.T) {
	for input, want := range map[string][2]string{
		"x = 2⊗y ⊕ ε\ny <= 3\nε <= x\nmaximize x": {"+inf", `<stdin>:1:11: warning: "ε" is read as a variable`},
		"# ε\nϵ <= 4\nmaximize ϵ":                 {": 4", `<stdin>:2:1: warning: "ϵ" is read as a variable`},
		"ε1 <= 4\nmaximize ε1":                    {": 4", ""},
	} {
		out, errs, code := run(t, input)
		warning, _, _ := strings.Cut(errs, ": if it stands for -inf, write -inf")
		if code != 0 || !strings.Contains(out, want[0]) || warning != want[1] || strings.Count(errs, "\n") > 1 {
			t.Errorf("%q: exit %d, %s%s, want %q", input, code, out, errs, want)
		}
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

func TestFailedExplanationKeepsItsAnswer(t *testing.T) {
	out, errs, code := run(t, "x <= y\ny <= z\nz <= 1\nmaximize x", "-explain", "-steps", "18")
	if !strings.HasPrefix(errs, "<stdin>:4:1: out of steps") || out != "line 4: maximize x: 1\n  at x = 1, y = 1, z = 1\n" || code != 2 {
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
	for _, example := range examples(f) {
		f.Add([]byte(example.input))
	}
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
			var out bytes.Buffer
			opts := options{json: true, explain: true}
			if err := opts.respond(t.Context(), bufio.NewWriter(&out), file, q); err != nil || !json.Valid(out.Bytes()) {
				t.Fatalf("got %s, %v", &out, err)
			}
		}
	})
}
