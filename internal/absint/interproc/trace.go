package interproc

import (
	"fmt"
	"go/types"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// solve computes the states of f's integer program, given that entry holds at its start.
func (p *program) solve(f *function, entry ir.Cond) *fixpoint.Analysis {
	a := fixpoint.Solve(f.lowered.Func, entry, p.effortFor(f.lowered))
	if p.Debug != "" && HasName(f.Func, p.Debug) {
		f.Trace += fmt.Sprintf("# %v, given %s\n%v", f.Func, entry.Format(f.lowered.Name), a)
		if err := f.lowered.Check(); err != nil {
			f.Trace += fmt.Sprintln("malformed:", err)
		}
	}
	return a
}

// HasName reports whether fn, or the function that encloses it, has the given name. A method's name is T.M.
func HasName(fn *ssa.Function, name string) bool {
	for fn.Parent() != nil {
		fn = fn.Parent()
	}
	own := fn.Name()
	if receiver := fn.Signature.Recv(); receiver != nil {
		text, _, _ := strings.Cut(types.TypeString(receiver.Type(), types.RelativeTo(fn.Pkg.Pkg)), "[")
		own = strings.TrimPrefix(text, "*") + "." + own
	}
	return own == name
}
