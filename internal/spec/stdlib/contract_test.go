package stdlib

import (
	"fmt"
	"go/token"
	"go/types"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"

	"github.com/zonecheck/zonecheck/internal/spec/formula"
)

func outcomes(e formula.Expr) []formula.Expr {
	if b, ok := e.(*formula.Binary); ok && b.Op == token.LOR {
		return append(outcomes(b.X), b.Y)
	}
	return []formula.Expr{e}
}

// call calls the real function with seeded arguments. If it panics, the error says with what.
func call(name string, c *Contract, in *inputs) (v values, panicked error) {
	fn, args := realFunction(name, in)
	skip := len(args)
	for t := range fn.Type().Ins() {
		args = append(args, in.value(t))
	}
	if name == "os.ReadFile" && in.file.Truncate(in.Int64N(3)) == nil {
		args[0] = reflect.ValueOf(in.file.Name())
	}
	v = make(values)
	for i, param := range c.Params {
		v[param], v[oldPrefix+param] = args[i], snapshot(args[i])
	}
	invoke := fn.Call
	if fn.Type().IsVariadic() {
		invoke = fn.CallSlice
	}
	defer func() {
		if cause := recover(); cause != nil {
			panicked = fmt.Errorf("%v", cause)
		}
	}()
	for i, result := range invoke(args[skip:]) {
		v[c.Results[i]] = result
	}
	return v, nil
}

var (
	hidden       = regexp.MustCompile(`^internal/|\.[a-z]\w*$`)
	costlyInputs = regexp.MustCompile(`Repeat|Grow|Perm|Shuffle|GOMAXPROCS|At$|Callers`)
	// What these need depends on what a slice or the receiver holds, or is no matter of range.
	partlyRequired = regexp.MustCompile(`\.Decode$|Truncate|reflect|strconv\.(Format|Append)(Int|Uint)`)
	// On a zero receiver these loop for ever.
	endlessOnZero = regexp.MustCompile(`bufio.Reader\).Read(Bytes|String)|bufio.Writer\).WriteString`)
)

func neverReturns(c *Contract) bool { return c.Ensures != nil && c.Ensures.String() == "false" }

// TestAgainstRealFunctions checks that each contract holds, that each of its
// outcomes happens, that each bound on elements meets some, and that a call
// which meets its requires does not panic.
// A hidden function is tested through the public ones that share its entry,
// which mostly are wrappers of it.
func TestAgainstRealFunctions(t *testing.T) {
	if testing.Short() {
		t.Skip("it calls each library function a thousand times")
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	file, err := os.Create(filepath.Join(t.TempDir(), "file"))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	for _, name := range slices.Sorted(maps.Keys(table())) {
		c := table()[name].contract()
		in := &inputs{Rand: rand.New(rand.NewPCG(1, 2)), file: file, small: costlyInputs.MatchString(name)}
		if fn, _ := realFunction(name, in); !fn.IsValid() && !hidden.MatchString(name) {
			t.Errorf("%s is not in the list of real functions", name)
		} else if fn.IsValid() && !neverReturns(c) {
			checkCalls(t, name, c, in)
		}
	}
}

func checkCalls(t *testing.T, name string, c *Contract, in *inputs) {
	unseen, untested := outcomes(c.Ensures), conjuncts(c.Elements)
	for trial := 0; trial < 1000 || len(unseen)+len(untested) > 0 && trial < 20000; trial++ {
		if in.history = fresh; name[0] == '(' {
			in.history = pick(in, fresh, fresh, zero, absent, reentered, reentered)
		}
		if in.history == zero && endlessOnZero.MatchString(name) {
			continue
		}
		v, panicked := call(name, c, in)
		if panicked != nil {
			if in.history == fresh && v.holds(c.Requires) && !partlyRequired.MatchString(name) {
				t.Errorf("%s meets its requires and panics with %v: %q", name, panicked, v)
				return
			}
			continue
		}
		if !v.holds(c.Requires) || !v.holds(c.Ensures) || slices.ContainsFunc(conjuncts(c.Elements), v.breaks) ||
			c.Reorders && !v.isReordered(c.Params[0]) {
			t.Errorf("%s breaks its contract: %q", name, v)
			return
		}
		unseen, untested = slices.DeleteFunc(unseen, v.holds), slices.DeleteFunc(untested, v.exercises)
	}
	if len(untested) > 0 {
		t.Errorf("%s never has elements to test %v on", name, untested)
	}
	// The outcomes with 0xFFFFFFFF need a 64-bit uint.
	if len(unseen) > 0 && !strings.Contains(fmt.Sprint(unseen), "x > 4294967295") {
		t.Errorf("%s never has the outcomes %v", name, unseen)
	}
}

// TestNeverReturns calls each such function in a process of its own.
func TestNeverReturns(t *testing.T) {
	const variable = "CONTRACT_TEST_CALL"
	if name := os.Getenv(variable); name != "" {
		done := make(chan struct{})
		go func() {
			defer close(done)
			fmt.Println("CALLING")
			in := &inputs{Rand: rand.New(rand.NewPCG(1, 2))}
			if _, panicked := call(name, table()[name].contract(), in); panicked == nil {
				fmt.Println("RETURNED")
			}
		}()
		<-done
		return
	}
	for name, e := range table() {
		if !neverReturns(e.contract()) || hidden.MatchString(name) {
			continue
		}
		cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestNeverReturns$")
		cmd.Env = append(os.Environ(), variable+"="+name, "GORACE=atexit_sleep_ms=0")
		if out, _ := cmd.Output(); !strings.Contains(string(out), "CALLING") || strings.Contains(string(out), "RETURNED") {
			t.Errorf("%s: %s", name, out)
		}
	}
}

// TestLookup checks that every exported name of the table is a function of the
// library with that many parameters and results.
func TestLookup(t *testing.T) {
	paths := make(map[string]bool)
	for name := range table() {
		path, _, _ := strings.Cut(strings.TrimLeft(name, "(*"), ".")
		paths[path] = true
	}
	pkgs, err := packages.Load(&packages.Config{Mode: packages.NeedTypes}, slices.Collect(maps.Keys(paths))...)
	if err != nil {
		t.Fatal(err)
	}
	missing := maps.Clone(table())
	for _, pkg := range pkgs {
		for _, fn := range functionsOf(pkg.Types) {
			if Lookup(fn) != nil {
				delete(missing, fn.FullName())
			}
		}
	}
	for name := range missing {
		if token.IsExported(name[strings.LastIndex(name, ".")+1:]) {
			t.Errorf("%s matches no function", name)
		}
	}
	other := types.NewFunc(0, types.NewPackage("strings", "strings"), "Index", types.NewSignatureType(nil, nil, nil, nil, nil, false))
	if c := Lookup(other); c != nil {
		t.Errorf("a function of another signature has the contract %v", c)
	}
}

func functionsOf(pkg *types.Package) []*types.Func {
	var all []*types.Func
	for _, name := range pkg.Scope().Names() {
		switch obj := pkg.Scope().Lookup(name).(type) {
		case *types.Func:
			all = append(all, obj)
		case *types.TypeName:
			for _, t := range []types.Type{obj.Type(), types.NewPointer(obj.Type())} {
				for method := range types.NewMethodSet(t).Methods() {
					all = append(all, method.Obj().(*types.Func))
				}
			}
		}
	}
	return all
}
