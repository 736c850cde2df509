package check_test

import (
	"context"
	"go/ast"
	"go/token"
	"go/types"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/check"
	"github.com/zonecheck/zonecheck/internal/check/options"
)

// withAndWithoutClauses runs a benchmark on the whole domain, and on zones alone.
func withAndWithoutClauses(b *testing.B, opts options.Options, measure func(*testing.B, options.Options)) {
	b.Helper()
	b.Run("tropical", func(b *testing.B) { measure(b, opts) })
	opts.ZonesOnly = true
	b.Run("zones", func(b *testing.B) { measure(b, opts) })
}

func BenchmarkTightestBounds(b *testing.B) {
	withAndWithoutClauses(b, options.Options{}, func(b *testing.B, opts options.Options) {
		var shares map[string]float64
		for b.Loop() {
			shares = shareProved(b, 300, 0, opts)
		}
		for kind, share := range shares {
			b.ReportMetric(share, "%"+kind)
		}
	})
}

// BenchmarkTypicalFunctions type-checks and analyzes thirty small functions.
func BenchmarkTypicalFunctions(b *testing.B) {
	source, err := os.ReadFile("../../testdata/src/proved/proved.go")
	if err != nil {
		b.Fatal(err)
	}
	withAndWithoutClauses(b, options.Options{}, func(b *testing.B, opts options.Options) {
		b.ReportAllocs()
		for b.Loop() {
			analyze(b, string(source), opts)
		}
	})
}

// BenchmarkGrowth reports how many times as long a function takes when it is ten times as large.
func BenchmarkGrowth(b *testing.B) {
	opts := options.Options{Invariants: true, Prove: []string{"convert"}}
	for _, shape := range []struct{ name, statement string }{
		{"loops", "for i := range s { sum += s[i] }\n"},
		{"open indexes", "sum += s[sum+1]\n"},
		{"conversions", "sum += int(uint8(sum + 1))\n"},
		{"constant comparisons", "if len(s) > 9 { if len(s) > 3 { sum++ } }\n"},
	} {
		b.Run(shape.name, func(b *testing.B) {
			var took [2]time.Duration
			for b.Loop() {
				for i, size := range [...]int{200, 2000} {
					start := time.Now()
					analyze(b, "package p\nfunc F(s []int) (sum int) {\n"+strings.Repeat(shape.statement,
						size)+"return\n}", opts)
					took[i] += time.Since(start)
				}
			}
			b.ReportMetric(float64(took[1])/float64(took[0]), "times")
		})
	}
}

// checkStd analyzes the standard library, without tests or cgo, and returns its
// diagnostics. It shows each package to visit, one at a time.
func checkStd(b *testing.B, opts options.Options, visit func(*analysis.Pass)) (all []driver.Diagnostic) {
	b.Helper()
	b.Setenv("CGO_ENABLED", "0")
	graph, err := driver.Load(b.Context(), driver.Query{Patterns: []string{"std"}})
	if err != nil {
		b.Fatal(err)
	}
	var mu sync.Mutex
	request := driver.Request{Run: func(ctx context.Context, pass *analysis.Pass) driver.Extras {
		check.Run(ctx, pass, opts)
		mu.Lock()
		defer mu.Unlock()
		visit(pass)
		return driver.Extras{}
	}}
	for b.Loop() {
		results, err := driver.NewSession(driver.Zonecheck(), nil).Check(b.Context(), graph, request)
		if err != nil {
			b.Fatal(err)
		}
		all = nil
		for _, r := range results {
			all = append(all, r.Diagnostics...)
		}
	}
	return all
}

type line struct {
	file   string
	number int
}

// BenchmarkStdLinesProved counts the lines that need a bounds check, and those on
// which every such operation is proved. It takes the lines that the compiler can
// be asked about too: none in generated files, generic functions or literals.
func BenchmarkStdLinesProved(b *testing.B) {
	withAndWithoutClauses(b, options.Options{Strict: true}, func(b *testing.B, opts options.Options) {
		lines := make(map[line]bool)
		diagnostics := checkStd(b, opts, func(pass *analysis.Pass) {
			for _, file := range pass.Files {
				ast.Inspect(file, func(n ast.Node) bool {
					if at := pass.Fset.Position(checkedBracket(pass.TypesInfo, n)); at.IsValid() {
						lines[line{at.Filename, at.Line}] = true
					}
					return isComparable(pass.TypesInfo, n)
				})
			}
		})
		total := len(lines)
		for _, d := range diagnostics {
			if d.Category == "unproved" || d.Category == "bounds" {
				delete(lines, line{d.Start.File, d.Start.Line})
			}
		}
		b.ReportMetric(float64(total), "lines")
		b.ReportMetric(float64(len(lines)), "proved")
	})
}

func isComparable(info *types.Info, n ast.Node) bool {
	switch n := n.(type) {
	case *ast.File:
		return !ast.IsGenerated(n)
	case *ast.FuncDecl:
		signature := info.Defs[n.Name].(*types.Func).Signature()
		return signature.TypeParams().Len()+signature.RecvTypeParams().Len() == 0 && n.Name.Name != "_"
	}
	_, isLiteral := n.(*ast.FuncLit)
	return !isLiteral
}

// checkedBracket returns the position of an index or slice that the type checker
// has not settled.
func checkedBracket(info *types.Info, n ast.Node) token.Pos {
	var x ast.Expr
	var bracket token.Pos
	var bounds []ast.Expr
	switch e := n.(type) {
	case *ast.IndexExpr:
		x, bracket, bounds = e.X, e.Lbrack, []ast.Expr{e.Index}
	case *ast.SliceExpr:
		x, bracket, bounds = e.X, e.Lbrack, []ast.Expr{e.Low, e.High, e.Max}
	}
	operand := info.Types[x]
	if !operand.IsValue() {
		return token.NoPos
	}
	varies := operand.Value == nil
	switch operand.Type.Underlying().(type) {
	case *types.Map, *types.Signature:
		return token.NoPos
	case *types.Array, *types.Pointer:
		varies = false
	}
	if slices.ContainsFunc(bounds, func(b ast.Expr) bool { return b != nil && (varies || info.Types[b].Value == nil) }) {
		return bracket
	}
	return token.NoPos
}

// BenchmarkStdInvariants counts the invariants, those with a min or a max, and
// those of at most 100 characters.
func BenchmarkStdInvariants(b *testing.B) {
	withAndWithoutClauses(b, options.Options{Invariants: true}, func(b *testing.B, opts options.Options) {
		var points, tropical, short float64
		for _, d := range checkStd(b, opts, func(*analysis.Pass) {}) {
			if text, ok := strings.CutPrefix(d.Message, "invariant: "); ok {
				if points++; strings.Contains(text, "= min(") || strings.Contains(text, "= max(") {
					tropical++
				}
				if len(text) <= 100 {
					short++
				}
			}
		}
		b.ReportMetric(points, "points")
		b.ReportMetric(tropical, "min-or-max")
		b.ReportMetric(short, "short")
	})
}
