package ir

import (
	"errors"
	"fmt"
	"slices"
)

// Check returns an error for each way in which a finished function breaks the rules of this package.
func (f *Func) Check() error {
	var errs []error
	for i, b := range f.Blocks {
		fail := func(format string, args ...any) {
			errs = append(errs, fmt.Errorf("b%d: %s", i, fmt.Sprintf(format, args...)))
		}
		use := func(v Var) {
			if int(v) >= len(f.Vars) {
				fail("%s does not exist", f.Name(v))
			} else if home := f.Vars[v].Home; !f.Blocks[home].Dominates(b) {
				fail("%s is used where its home b%d does not dominate", f.Name(v), home)
			}
		}
		if b.Index != i || i > 0 && b != f.Exit() && (b.Idom < 0 || b.Idom >= i) {
			fail("it has index %d and dominator %d", b.Index, b.Idom)
		}
		for _, v := range b.Phis {
			if info := f.Vars[v]; info.Kind != Merged || info.Home != i {
				fail("%s is not its phi", f.Name(v))
			}
		}
		for _, op := range b.Ops {
			if op.uses(use); op.Eval != Zero && f.Vars[op.Eval].Def == nil {
				fail("%s is evaluated and has no definition", f.Name(op.Eval))
			}
		}
		for _, e := range b.Succs {
			if e.From != b || !slices.Contains(e.To.Preds, e) || len(e.Args) != len(e.To.Phis) {
				fail("the edge to b%d does not match that block", e.To.Index)
			}
			if e.IsBack() && e.To.LoopEnd <= i && !e.To.Irreducible {
				fail("it jumps back to b%d, which heads no loop around it", e.To.Index)
			}
			And(e.Guard, e.Given).Every(func(v Var) bool { use(v); return true })
			for _, arg := range e.Args {
				use(arg.Var)
			}
		}
	}
	return errors.Join(errs...)
}

// Check returns an error if a condition of s has a variable that stands for no access path.
func (s *Summary) Check() error {
	all := And(And(s.InferredPre...), s.Ensures, s.InferredPost)
	for _, claim := range s.Requires {
		all = And(all, claim.Cond)
	}
	if !all.Every(func(v Var) bool { return v != Zero && int(v) <= len(s.Paths) }) {
		return fmt.Errorf("%s names more than the summary's %d paths", all.Format(Numbered), len(s.Paths))
	}
	return nil
}
