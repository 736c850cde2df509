package check

import (
	"fmt"
	"go/ast"
	"go/token"
	"slices"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/absint/interproc"
	"github.com/zonecheck/zonecheck/internal/check/category"
)

// guard runs work, and turns a panic into a diagnostic. An error from a pass
// would be lost: go vet caches the failure as a success.
func (p *reporter) guard(at analysis.Range, what string, work func()) {
	defer func() {
		if cause := recover(); cause != nil {
			p.reportFailure(at, what, fmt.Sprint(cause))
		}
	}()
	work()
}

func (p *reporter) reportFailure(at analysis.Range, what, cause string) {
	p.report(category.Internal, at, "zonecheck failed on %s and claims nothing about it; please report this: %s",
		what, cause)
}

// reportHealth reports a function on which the analysis failed or was cut short.
func (p *reporter) reportHealth(r *interproc.Result) {
	var at ast.Node = p.Files[0].Name
	name := "this function"
	switch fn := r.Func.Syntax().(type) {
	case *ast.FuncDecl:
		at, name = fn.Name, fn.Name.Name
	case *ast.FuncLit:
		at = fn.Type
	case *ast.RangeStmt:
		at, name = fn.X, "this loop's body"
	default:
		name = "the package's variables"
	}
	if r.Failure != "" {
		p.reportFailure(at, name, r.Failure)
		p.failed = append(p.failed, r.Func.Syntax())
	} else if r.Limited && (p.opts.Invariants || p.asked(at.Pos()) != 0) {
		p.report(category.Limit, at, "the work budget ran out in %s, so its results are sound but less precise", name)
	}
}

// hasFailed reports whether the analysis failed on the function around pos.
func (p *reporter) hasFailed(pos token.Pos) bool {
	return slices.ContainsFunc(p.failed, func(fn ast.Node) bool { return fn != nil && fn.Pos() <= pos && pos < fn.End() })
}
