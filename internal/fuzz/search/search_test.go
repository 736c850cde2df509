package search_test

import (
	"context"
	"fmt"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/fuzz/interp/interptest"
	"github.com/zonecheck/zonecheck/internal/fuzz/search"
)

// find searches a package in which every index and slice is open, and returns the findings' inputs.
func find(ctx context.Context, t *testing.T, path string, files ...string) (inputs []string) {
	t.Helper()
	for i := range files {
		files[i] = "package p\n" + files[i]
	}
	pkg := interptest.CompileAll(t, interptest.Source{Path: path, Files: files})
	open := make(map[token.Pos]bool)
	for _, fn := range pkg.Code.Functions {
		for instr := range ssautil.Instructions(fn.Blocks) {
			switch instr.(type) {
			case *ssa.Index, *ssa.IndexAddr, *ssa.Slice, *ssa.MakeSlice:
				open[ssautil.Pos(instr)] = ssautil.Pos(instr).IsValid()
			}
		}
	}
	result := search.Run(ctx, search.Config{
		Code: pkg.Code, Compiler: pkg.Compiler, Import: pkg.Import, WordBits: 64, Unproved: open, Effort: 1,
		HasRequires: func(*types.Func) bool { return false },
	})
	if len(result.Broken) > 0 {
		t.Errorf("the machine has failed: %q", result.Broken)
	}
	for _, pos := range slices.Sorted(maps.Keys(result.Findings)) {
		if f := result.Findings[pos]; !f.Duplicate {
			inputs = append(inputs, strings.TrimSuffix(strings.TrimPrefix(f.Input.Quote(), "{ "), " }"))
		}
	}
	return inputs
}

func TestFindsAndWritesInputs(t *testing.T) {
	for _, c := range []struct{ name, source, want string }{
		{"words", `import "strings"
			func F(s string) string {
				if rest, ok := strings.CutPrefix(s, "set "); ok && strings.HasSuffix(rest, "!") { return rest[1:len(rest)-1] }
				return ""
			}`, `F("set !")`},
		{"a wide number", `import "encoding/binary"
			func F(b []byte) []byte {
				if len(b) < 4 || binary.BigEndian.Uint32(b) != 0x41424344 { return nil }
				return b[5:]
			}`, `F([]byte("ABCD"))`},
		{"zeros", `func F(b []byte) byte { if len(b) < 40 { return 0 }; return b[40] }`, `F(make([]byte, 40))`},
		{"a long run", `func F(s string) (t [30]byte) { for i := range len(s) { t[i] = 1 }; return t }`, `F(strings.Repeat("a", 31))`},
		{"a reader", `import "io"
			func F(r io.Reader) (byte, error) { b, err := io.ReadAll(r); return b[0], err }`, `F(strings.NewReader(""))`},
		{"a file", `import "os"
			func F(name string) (byte, error) {
				b, err := os.ReadFile(name)
				if err != nil || len(b) == 0 { return 0, err }
				return b[1], nil
			}`, `F(fileWith("a"))`},
		{"a constructor", `type T struct{ s string }
			func New(s string) *T { return &T{s} }
			func (t *T) Next() byte { if t.s == "" || t.s[0] != '%' { return 0 }; return t.s[1] }`, `New("%").Next()`},
		{"an earlier call", `type T struct{ s string }
			func (t *T) Set(s string) { t.s = s }
			func (t *T) Next() byte { if t.s != "%" { return 0 }; return t.s[1] }`, `v := &T{}; v.Set("%"); v.Next()`},
		{"flags", `type Mode int
			const (A Mode = 1 << iota; B; C)
			func F(m Mode, s string) byte { if m == A|C && s == "x" { return s[1] }; return 0 }`, `F(A|C, "x")`},
		{"a type parameter", `func F[T comparable](s []T) (t T) { if len(s) > 0 { t = s[1] }; return t }`, `F[int]([]int{0})`},
		{"past logging", `import "log/slog"
			func F(s string) byte { slog.Info("got", "s", s); if s == "" { return 0 }; return s[1] }`, `F("a")`},
		{"either way of an unknown", `import ("log"; "runtime")
			func F(s string) byte { if runtime.NumCPU() > 1 { log.Print(s) }; if s == "" { return 0 }; return s[1] }`, `F("a")`},
		{"a call that succeeds", `import "os"
			func F(s string) (byte, error) { if _, err := os.Getwd(); err != nil || s == "" { return 0, err }; return s[1], nil }`,
			`F("a") if os.Getwd succeeds`},
		{"a connection", `import "net"
			type peer struct{ c net.Conn; closed bool }
			func (p *peer) read() byte {
				b := make([]byte, 9)
				for !p.closed { if n, _ := p.c.Read(b); n > 0 && b[0] == 'x' { return b[:n][1] } }
				return 0
			}`, `p.read() if the connection holds "x"`},
		{"a parser of the package's own", `import ("os/exec"; "strings")
			func version() (string, error) { out, _ := exec.Command("v").Output(); return parse(string(out)) }
			func parse(s string) (string, error) { if !strings.HasPrefix(s, "v:") { return "", nil }; return s[3:], nil }`,
			`parse("v:")`},
		{"a constructor with three results", `type T struct{ s string }
			func New(s string) (*T, int, error) { return &T{s}, 0, nil }
			func (t *T) Next() byte { if t.s != "%" { return 0 }; return t.s[1] }`, `v, _, _ := New("%"); v.Next()`},
		{"a decoder", `import "encoding/json"
			type Move struct{ Row int }
			var board [3]int
			func F(b []byte) error { var m Move; if err := json.Unmarshal(b, &m); err != nil || m.Row > 2 { return err }; board[m.Row]++; return nil }`,
			`F([]byte("")) if json.Unmarshal on line 5 gives Move{Row: -1}`},
		{"the command line", `import "os"
			func run() string { if len(os.Args) < 2 { return "" }; return os.Args[2] }`, `run() if os.Args is []string{"", ""}`},
		{"a channel", `func F(lines <-chan string) (b byte) { for s := range lines { if s != "" { b = s[1] } }; return b }`,
			`F(func(all []string) <-chan string { c := make(chan string, len(all)); for _, v := range all { c <- v }; close(c); return c }([]string{"a"}))`},
		{"a product that wraps", `func F(s []int, page, per int) []int {
				if page < 1 || per < 1 || (page-1)*per >= len(s) { return nil }
				return s[(page-1)*per:]
			}`, `F([]int{}, 9223372036854775807, 2)`},
		{"a huge varint", `import "encoding/binary"
			func F(b []byte) ([]byte, error) { _, n := binary.Uvarint(b); return b[n:], nil }`, `F([]byte("\xff\xff\xff\xff\xff\xff\xff\xff\xffaa"))`},
		{"another panic than the stated one", `// F panics if s is "x".
			func F(s string) byte { if s == "x" { panic(s) }; return s[0] }`, `F("")`},
		{"one mistake", `func F(b []byte) (byte, error) { return b[0] + b[1] + b[2], nil }`, `F([]byte(""))`},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			if diff := cmp.Diff([]string{c.want}, find(t.Context(), t, "p", c.source)); diff != "" {
				t.Errorf("inputs (-want +got):\n%s", diff)
			}
		})
	}
}

func TestLeavesTheCallersFaultAlone(t *testing.T) {
	for name, source := range map[string]string{
		"an index":         `func F(s []int, i int) int { return s[i] }`,
		"a buffer":         `func F(b []byte) byte { return b[3] }`,
		"an output":        `func F(dst []byte, s string) error { for i := range len(s) { dst[i] = s[i] }; return nil }`,
		"a stated panic":   "// F panics if s is empty.\nfunc F(s string) byte { return s[0] }",
		"a buffer of bits": `func F(plan []byte, s string) { for i := range len(s) { plan[s[i]/8] |= 1 } }`,
		"support for tests": `import "testing"
			func F(s string) byte { return s[0] }; func G(*testing.T) {}`,
		"an unknown validator": `import ("net/mail"; "strings")
			func F(s string) string { if _, err := mail.ParseAddress(s); err != nil { return "" }; return strings.Split(s, "@")[1] }`,
		"an unknown limit": `import "runtime"
			func F(s string) byte { if len(s) < runtime.NumCPU() { return 0 }; return s[0] }`,
		"a call that ends the program": `import "log"
			func F(s string) byte { if s == "" { log.Fatal("empty") }; return s[0] }`,
		"the text that was decoded": `import "encoding/json"
			func F(b []byte) (byte, error) { var n int; if err := json.Unmarshal(b, &n); err != nil { return 0, err }; return b[0], nil }`,
		"a check in the caller": `import ("bufio"; "net"; "strings")
			func serve(c net.Conn) { if s, _ := bufio.NewReader(c).ReadString(0); strings.Contains(s, "=") { value(s) } }
			func value(s string) string { return strings.Split(s, "=")[1] }`,
		"a check two callers up": `import ("os/exec"; "strings")
			func version() { if out, _ := exec.Command("v").Output(); len(out) > 3 { relay(string(out)) } }
			func relay(s string) { parse(s) }
			func parse(s string) (string, error) { if !strings.HasPrefix(s, "v:") { return "", nil }; return s[3:], nil }`,
		"state that a check rests on": `import "net"
			type peer struct{ c net.Conn; least int }
			func (p *peer) read() byte { b := make([]byte, 9); n, _ := p.c.Read(b); if n < p.least { return 0 }; return b[:n][3] }`,
		"a method that checks nothing": `type T struct{ s []int }
			func New() *T { return &T{} }
			func (t *T) Push() { t.s = append(t.s, 1) }
			func (t *T) Pop() { t.s = t.s[:len(t.s)-1] }`,
		"no entry":           `func f(s string) byte { return s[0] }; func F(s string) byte { return f(s + "a") }`,
		"recovered":          `func F(s string) byte { defer func() { recover() }(); return s[0] }`,
		"the order of a map": `func F(s string) byte { for k := range map[int]bool{9: true, 0: true} { return (s + "a")[k] }; return 0 }`,
		"a zero value": `type T struct{ seen []int }
			func New() *T { return &T{make([]int, 256)} }
			func (t *T) Add(s string) { for i := range len(s) { t.seen[s[i]]++ } }`,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if got := find(t.Context(), t, "p", source); got != nil {
				t.Errorf("found %q", got)
			}
		})
	}
}

func TestAConversionThatLosesItsValueIsNoPanic(t *testing.T) {
	got := find(t.Context(), t, "p", `func F(s string) (b []byte, err error) {
		if s == "x" { b = append(b, byte(300*len(s))) }
		return b, nil
	}`)
	if got != nil {
		t.Errorf("found %q", got)
	}
}

func TestInternalCallersMayCheckFirst(t *testing.T) {
	got := find(t.Context(), t, "m/internal/p", `
		func Trusting(s string) byte { if s == "x" { return s[1] }; return 0 }
		func Checking(s string) (byte, error) { if s == "x" { return s[1], nil }; return 0, nil }`)
	if diff := cmp.Diff([]string{`Checking("x")`}, got); diff != "" {
		t.Errorf("inputs (-want +got):\n%s", diff)
	}
}

// No comparison feedback gets through a checksum.
const checksummed = `func F(s string) byte {
	sum := uint32(0)
	for i := range len(s) { sum = sum*2654435761 ^ uint32(s[i])*40503 }
	if sum != %d { return 0 }
	return s[len(s)]
}`

func TestStartsFromTheTextsOfTests(t *testing.T) {
	const text = "sesame"
	sum := uint32(0)
	for _, c := range []byte(text) {
		sum = sum*2654435761 ^ uint32(c)*40503
	}
	source := fmt.Sprintf(checksummed, sum)
	if got := find(t.Context(), t, "p", source); got != nil {
		t.Errorf("with no test, found %q", got)
	}
	got := find(t.Context(), t, "p", source, interptest.TestMark+"\nfunc helper() { F(`"+text+"`) }")
	if diff := cmp.Diff([]string{`F("sesame")`}, got); diff != "" {
		t.Errorf("inputs (-want +got):\n%s", diff)
	}
}

func TestEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if got := find(ctx, t, "p", `func F(s string) byte { return s[0] }`); got != nil {
		t.Errorf("found %q", got)
	}
}
