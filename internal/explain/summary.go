package explain

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/frontend/memory"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// describeFunction writes fn's summary as directives would.
func (p *Package) describeFunction(fn *types.Func) (title string, formulas []string) {
	summary := p.Lowered.LibraryContract(fn)
	if summary == nil {
		summary = p.Config.Outside(fn)
	}
	if summary == nil {
		return "", nil
	}
	n := p.namesInEnsures(fn.Origin(), summary)
	atEntry := p.namesInSignature(fn.Origin(), summary).withDerived(summary)
	for _, claim := range summary.Requires {
		formulas = append(formulas, "requires "+claim.Text)
	}
	for _, precondition := range summary.InferredPre {
		if isShort(precondition) && atEntry.canName(precondition) {
			formulas = append(formulas, "requires "+atEntry.cond(precondition, asInGo))
		}
	}
	closed, subjects := closedForms(summary, n)
	for _, text := range closed {
		formulas = append(formulas, "ensures "+text)
	}
	for _, c := range n.sayable(ir.And(summary.Ensures, summary.InferredPost)).Conjuncts() {
		// A closed form says all that there is to say of its output.
		if !slices.ContainsFunc(subjects, c.Mentions) {
			formulas = append(formulas, "ensures "+n.cond(c, asInGo))
		}
	}
	if len(formulas) == 0 {
		return "", nil
	}
	return "Summary of " + fn.Name() + ":", formulas
}

// SummaryOf returns what a function's results and the fields that it stores equal. Joined by &&, that is a formula for
// an ensures directive. A function of one statement says as much itself, unless there is a minimum or a maximum.
func (s *Batch) SummaryOf(decl *ast.FuncDecl) []string {
	fn, _ := s.Info.Defs[decl.Name].(*types.Func)
	if fn == nil || decl.Body == nil || s.Config.Outside(fn) == nil {
		return nil
	}
	summary := s.Config.Outside(fn)
	texts, _ := closedForms(summary, s.namesInEnsures(fn, summary))
	if len(decl.Body.List) == 1 && !slices.ContainsFunc(texts, extremeCall.MatchString) {
		return nil
	}
	var kept []string
	for _, text := range texts {
		text = s.withConstants(text, s.CursorOf(decl), s.Info.Scopes[decl.Type], decl.Body.Lbrace)
		if len(strings.Join(append(kept, text), " && ")) <= maxFormsLength {
			kept = append(kept, text)
		}
	}
	return parenthesized(kept)
}

// namesInEnsures names the variables of a summary as an ensures directive would. Memory at the entry needs old, unless
// the function cannot have written it.
func (p *Package) namesInEnsures(fn *types.Func, summary *ir.Summary) names {
	n, params := p.namesInSignature(fn, summary), lower.Parameters(fn)
	for i, path := range summary.Paths {
		mayChange := path.Root == ir.Global
		if path.Root == ir.Param {
			mayChange = memory.MayChangePath(summary.Effects, params[path.Index].Type(), path.Steps)
		}
		if e := summary.Effects; path.Elements != nil {
			mayChange = mayChange || e.All || e.Maps || e.Named|e.Elements|e.Pointees != 0
		}
		if wrap := func(text string) string { return strings.Replace(text, n[i].text, "old("+n[i].text+")", 1) }; mayChange && !path.After && n[i].text != "" {
			n[i] = name{wrap(n[i].text), wrap(n[i].set), wrap(n[i].unset), n[i].age}
		}
	}
	return n.withDerived(summary)
}

func (p *Package) namesInSignature(fn *types.Func, summary *ir.Summary) names {
	n := make(names, len(summary.Paths))
	for i, path := range summary.Paths {
		if path.Root != ir.Derived {
			n[i] = p.nameInSignature(fn, path)
			n[i].age = path.Index
		}
	}
	return n
}

func (p *Package) nameInSignature(fn *types.Func, path ir.AccessPath) name {
	if path.Root == ir.Global {
		dot := strings.LastIndexByte(path.Global, '.')
		var t types.Type
		if v := fn.Pkg().Scope().Lookup(path.Global[dot+1:]); v != nil && path.Global[:dot] == fn.Pkg().Path() {
			t = types.NewPointer(v.Type())
		} else {
			return name{} // The function's file may not even import its package.
		}
		return pathName(path.Global[dot+1:], t, path)
	}
	params, results := lower.Names(fn)
	if path.Root == ir.Result {
		if len(results) == 1 && results[0] == "result0" && !slices.Contains(params, "result") {
			results[0] = "result"
		}
		return pathName(results[path.Index], fn.Signature().Results().At(path.Index).Type(), path)
	}
	return pathName(params[path.Index], lower.Parameters(fn)[path.Index].Type(), path)
}
