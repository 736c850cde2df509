package analyzer

import (
	"go/ast"
	"math/big"
	"reflect"
	"slices"
	"sync"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/check"
	"github.com/zonecheck/zonecheck/internal/check/options"
)

// Analyzer is zonecheck with the default options, which its Flags can change.
var Analyzer = New(Config{})

// A Config holds the options of an analyzer. Each is also a flag.
type Config struct {
	Invariants bool     // report formulas, summaries, and the invariant at each loop body and return
	Strict     bool     // report each operation that is not proved safe
	Generated  bool     // report in generated files too
	Disable    []string // categories to leave out; an unknown one fails each run
	Search     string   // how hard to look for inputs that panic: "off", "quick" (as is "") or "deep"
	Prove      []string // kinds of operation to report unless proved: "bounds", "divide", "convert"

	UnusedIgnores bool // report each ignore directive that silences nothing
}

// New returns an analyzer with options of its own. Its result is a [*Result].
func New(config Config) *analysis.Analyzer {
	a := check.NewAnalyzer(&options.Options{
		Invariants: config.Invariants, Strict: config.Strict, Generated: config.Generated,
		Disable: slices.Clone(config.Disable), Prove: slices.Clone(config.Prove), Search: config.Search,
		UnusedIgnores: config.UnusedIgnores, AnyPackage: true,
	})
	run := a.Run
	a.ResultType = reflect.TypeFor[*Result]()
	a.Run = func(pass *analysis.Pass) (any, error) {
		result, err := run(pass)
		if err != nil {
			return nil, err
		}
		return &Result{pkg: result.(*check.Package)}, nil
	}
	return a
}

// A Result lets an analyzer that requires this one ask about the package. It is
// safe for concurrent use.
type Result struct {
	mu  sync.Mutex
	pkg *check.Package
}

// Bound returns the greatest K for which p - q >= K is proved just before stmt,
// which must stand directly in a block or a case.
//
// The terms are written as in a directive: "n", "len(b.data)", "min(i, j) + 1"
// or "0". The bound is nil if the statement is never reached. Each call
// analyzes the statement's function.
func (r *Result) Bound(stmt ast.Stmt, p, q string) (*big.Int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.pkg.Bound(stmt, p, q)
}

// Range returns the least and the greatest value that e is proved to lie
// between, whenever it is evaluated. It can be any integer expression of the
// package, and wraps around as Go does.
//
// Both bounds are nil if e is proved never to be evaluated. One analysis of a
// function serves for all the expressions in it that are asked about in a row.
func (r *Result) Range(e ast.Expr) (least, greatest *big.Int, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.pkg.Range(e)
}
