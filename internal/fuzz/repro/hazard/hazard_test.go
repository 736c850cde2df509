package hazard

import (
	"fmt"
	"go/types"
	"slices"
	"testing"

	"golang.org/x/tools/go/packages"

	"github.com/zonecheck/zonecheck/internal/testing/testmod"
)

const dependency = `package dep

import "os"

type Store interface{ Drop(string) }

type disk struct{}

func (disk) Drop(name string) { os.RemoveAll(name) }

var stores = map[string]Store{}

func Register(name string, s Store) { stores[name] = s }
func Lookup(name string) Store      { return stores[name] }
func Each[T any](v T, f func(T))    { f(v) }

func init() { Register("disk", disk{}) }
`

const declarations = `package p

import ("bufio"; "bytes"; "errors"; "fmt"; "io"; "os"; "regexp"; "sort"; "strings"; "sync"; "syscall"; "m/dep")

type loud struct{}

func (loud) String() string { os.Mkdir("a", 0); return "" }

type doc struct{ words []string }

func (d *doc) Len() int           { return len(d.words) }
func (d *doc) Less(i, j int) bool { return d.words[i] < d.words[j] }
func (d *doc) Swap(i, j int)      {}
func (d *doc) Save(name string)   { os.WriteFile(name, nil, 0) }

type temporary struct{}

func (temporary) Close() error { return os.Remove("a") }

func wrap(f func(int, int)) func(bool) { return func(bool) { f(1, 2) } }
func assembly()

var (
	hook    func(string) error
	wrapped = wrap(func(int, int) { os.Rename("a", "b") })
	table   = map[string]func(string) string{"up": strings.ToUpper}
	journal *os.File
	errBad  = errors.New("bad")
	word    = regexp.MustCompile("a+")
	mu      sync.Mutex
	hooks   sync.Map
)

func init() { hooks.Store(1, os.Symlink); hook = os.Remove; journal, _ = os.Create("journal") }
`

func TestReach(t *testing.T) {
	if testing.Short() {
		t.Skip("it loads packages with the go command")
	}
	cases := []struct{ body, want string }{
		{`if false { defer os.Remove("a") }`, "os.Remove"},
		{`go func() { syscall.Unlink("a") }()`, "syscall.Unlink"},
		{`hook("a")`, "os.Remove"},
		{`f, _ := hooks.Load(1); f.(func(string, string) error)("a", "b")`, "os.Symlink"},
		{`wrapped(true)`, "os.Rename"},
		{`dep.Lookup("disk").Drop("a")`, "os.RemoveAll"},
		{`dep.Each("a", new(doc).Save)`, "os.WriteFile"},
		{`fmt.Sprint([]struct{ L loud }{{}})`, "os.Mkdir"},
		{`var c struct{ io.Closer }; c.Closer = temporary{}; f := c.Close; f()`, "os.Remove"},
		{`fmt.Fprintln(journal)`, "os.Create"},
		{`f, _ := os.Open("a"); f.Chmod(0)`, "os.File.Chmod"},
		{`assembly()`, "m.assembly"},
		{`sort.Sort(&doc{}); _ = temporary{}`, ""},
		{`mu.Lock(); table["up"](word.FindString("a")); _ = fmt.Errorf("%w %w", errBad, io.EOF).Error()`, ""},
		{`var r io.Reader = bufio.NewReader(bytes.NewBufferString("a")); r.Read(nil)`, ""},
		{`f, _ := os.Open("a"); defer f.Close(); io.ReadAll(f)`, ""},
	}
	source := declarations
	for i, c := range cases {
		source += fmt.Sprintf("func F%d() { %s }\n", i, c.body)
	}
	dir := testmod.New(t, testmod.Files{"go.mod": testmod.GoMod, "a.go": source, "a.s": "", "dep/a.go": dependency})
	loaded, err := packages.Load(&packages.Config{Mode: packages.LoadAllSyntax | packages.NeedModule, Dir: dir}, ".")
	if err != nil || packages.PrintErrors(loaded) > 0 {
		t.Fatal(err)
	}
	program := NewProgram(loaded)
	for i, c := range cases {
		calls, _ := program.Reach(loaded[0].Types.Scope().Lookup(fmt.Sprint("F", i)).(*types.Func))
		if c.want == "" && len(calls) > 0 || c.want != "" && !slices.Contains(calls, c.want) {
			t.Errorf("%s reaches %q, want %q", c.body, calls, c.want)
		}
	}
	if got := program.StartupHarm(); got != "os.Create" {
		t.Errorf("the start-up code reaches %q, want os.Create", got)
	}
}
