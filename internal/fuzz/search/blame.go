package search

import (
	"bytes"
	"go/ast"
	"go/token"
	"go/types"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/fuzz/interp"
)

// binary.Uint16(nil) panics by its caller's fault. A panic is the code's own only
// if it depends on data that a client hands on, and not on something that a client
// chooses and answers for: a number, the size of a buffer, a call left out.

// assignBlame reports whether the panic is the code's own fault, and whether it depends on the content of the data
// rather than on its length alone.
func (t *triage) assignBlame() (isFault, byContent bool) {
	traced := t.run(t.root, interp.Options{Steps: t.steps, Trace: &t.trace})
	t.panic, t.took, t.feedback = traced.Panic, traced.Steps, slices.Clone(t.trace.Feedback)
	if t.panic != nil && t.fault == interp.ZeroDivisor {
		return t.blameDivision(), false
	}
	if t.panic == nil || t.isDocumented(panics) || t.restsOnParameter() || !t.findPassing((*node).isData) {
		return false, false
	}
	short, byContent := t.shortNode(), t.dependsOnContent()
	checked := short != nil && t.wasMeasured(short)
	switch {
	case short == nil && !t.passesOperation && slices.ContainsFunc(t.nodes, func(n *node) bool { return n.shape.bare }):
		return false, false // The caller used a zero value in place of the constructor.
	case short != nil && !checked && t.isOutput(short):
		return false, false
	case !t.validates() && t.isDocumented(demands):
		return false, false
	case !t.validates() && isInternal(t.pkg) && !slices.ContainsFunc(t.nodes, (*node).isStream):
		return false, false // All its callers may check first.
	case byContent || short != nil && t.panic.IsNegative() && t.panic.Taint == 0: // such as the -1 of a search
		return true, true
	case short == nil:
		// The data has overflowed one of the code's own buffers, or has supplied a bad size.
		return (t.panic.Limit > 0 || t.panic.Taint != 0) && slices.ContainsFunc(t.nodes, t.wasMeasured), false
	case short.isStream() || checked && short.length() > 0:
		return true, false
	}
	// The package has not looked at the data. That is its fault if the data is text from outside, or if it has an error
	// result with which to reject it.
	isHandedOn := short.isText() && slices.ContainsFunc(t.nodes, func(n *node) bool {
		return n.shape.kind == call && isArgument(n, short)
	})
	return isHandedOn && !isInternal(t.pkg) && (t.validates() || typeset.IsString(short.shape.typ)), false
}

// shortNode returns the part of the input that was too short, if there is one.
func (t *triage) shortNode() *node {
	if t.panic.Sequence != 0 {
		short, _ := t.at(t.panic.Sequence.Position())
		return short
	}
	// An empty stream yields no bytes that could carry a taint.
	if i := slices.IndexFunc(t.nodes, (*node).isStream); i >= 0 && t.passesOperation && t.nodes[i].length() == 0 {
		return t.nodes[i]
	}
	return nil
}

// isArgument reports whether n is an argument of a call, or an element of one.
func isArgument(call, n *node) bool {
	return slices.ContainsFunc(call.kids, func(arg *node) bool {
		arg = arg.chosen()
		return arg == n || (arg.shape.kind == list || arg.shape.kind == boxed) && slices.Contains(arg.kids, n)
	})
}

// isInternal reports whether all of a package's callers are its author's.
func isInternal(pkg *types.Package) bool {
	return pkg.Name() == "main" || strings.Contains("/"+pkg.Path()+"/", "/internal/")
}

// validates reports whether the entry point can reject its data, by returning an error or an ok.
func (t *triage) validates() bool {
	results := typesOf(t.fn.Signature().Results())
	return slices.ContainsFunc(results, isError) || len(results) > 1 && isStatus(results[len(results)-1])
}

var (
	panics  = regexp.MustCompile(`(?i)\bpanic`)
	demands = regexp.MustCompile(`(?i)\b(must|assum\w+|expects?|requires?|at least|should (be|have)|undefined)\b`)
	denial  = regexp.MustCompile(`(?i)(\bnever|\bnot|n't|\bno|\bwithout|instead of|rather than) panic`)
)

// isDocumented reports whether the doc comment of an exported function on the panic's stack has such words.
func (t *triage) isDocumented(words *regexp.Regexp) bool {
	return slices.ContainsFunc(t.panic.Stack, func(p interp.InstrID) bool {
		instr := t.Compiler.Source(p.Func, p.Instr)
		if instr == nil {
			return false
		}
		decl, ok := instr.Parent().Syntax().(*ast.FuncDecl)
		return ok && decl.Name.IsExported() &&
			(strings.HasPrefix(decl.Name.Name, "Must") || words.MatchString(denial.ReplaceAllString(decl.Doc.Text(), "")))
	})
}

// restsOnParameter reports whether a different integer argument would avoid the panic, and the code never compares that
// argument with the length of the data. The caller is then responsible for it.
func (t *triage) restsOnParameter() bool {
	return slices.ContainsFunc(t.nodes, func(n *node) bool {
		switch {
		case n.shape.kind != parameter && n.shape.kind != enumeration || !t.underConstrained && t.wasHeldAgainstLength(n):
			return false
		case t.panic.Taint == interp.At(n.position):
			return true
		case n.shape.kind == enumeration:
			return false
		}
		for _, other := range [...]uint64{0, 1, 2, n.n + 1, 64} {
			// A 0 whose change only avoids the operation is a mode switch at its default, and not the cause.
			if o := t.after(withNumber(n, other)); !t.isSame(o) && (n.n != 0 || t.hasPassed(t.pos)) {
				return true
			}
		}
		return false
	})
}

func (t *triage) wasHeldAgainstLength(n *node) bool {
	return slices.ContainsFunc(t.feedback, func(fb interp.Feedback) bool {
		return !fb.Breaks && fb.Taint == interp.At(n.position) && fb.Against.Role() == interp.End
	})
}

// wasMeasured reports whether the package has tested the length of a text or a list.
func (t *triage) wasMeasured(n *node) bool {
	return slices.ContainsFunc(t.feedback, func(fb interp.Feedback) bool {
		measured, _ := t.at(fb.Taint.Position())
		return !fb.Breaks && fb.Taint.Role() == interp.End && measured == n
	})
}

// isOutput reports whether a passing run writes to the slice that was too short, and takes its data from elsewhere.
func (t *triage) isOutput(short *node) bool {
	t.run(t.passing.root, interp.Options{Steps: t.steps, Trace: &t.trace})
	i := slices.Index(t.nodes, short)
	written := i < len(t.passing.nodes) && slices.Contains(t.trace.Written, interp.At(t.passing.nodes[i].position))
	return written || t.isStoredTo()
}

// isStoredTo reports whether the operation is the left side of an assignment.
func (t *triage) isStoredTo() bool {
	element, ok := t.Compiler.Source(t.panic.Stack[0].Func, t.panic.Stack[0].Instr).(*ssa.IndexAddr)
	return ok && slices.ContainsFunc(*element.Referrers(), func(use ssa.Instruction) bool {
		_, ok := use.(*ssa.Store)
		return ok
	})
}

// findPassing looks for data with which the same calls return. It prefers data that gets past the operation.
func (t *triage) findPassing(varies func(*node) bool) bool {
	data := slices.DeleteFunc(slices.Clone(t.nodes), func(n *node) bool { return !varies(n) })
	if len(data) == 0 {
		return false
	}
	var edits []edit
	if t.panic.Sequence != 0 {
		for _, more := range [...]int64{1, 16, 256} {
			edits = follow(edits, t.input, &interp.Feedback{Taint: t.panic.Sequence,
				Delta: max(t.panic.Value-t.panic.Limit, 0) + more})
		}
	}
	for _, n := range data {
		if n.isText() {
			edits = resize(edits, n, n.length(), 64, false)
		}
	}
	for _, fb := range slices.Backward(t.feedback[max(len(t.feedback)-triageRuns, 0):]) {
		edits = follow(edits, t.input, &fb)
	}
	for _, entry := range t.corpus[max(len(t.corpus)-triageRuns, 0):] {
		for i, n := range entry.nodes[:min(len(entry.nodes), len(t.nodes))] {
			if entry.returns && n.isText() && t.nodes[i].shape == n.shape {
				edits = append(edits, withText(t.nodes[i], n.text))
			}
		}
	}
	for range triageRuns {
		edits = append(edits, t.mutate(pick(t.Rand, data)))
	}
	for _, e := range edits {
		if !varies(e.at) {
			continue
		}
		if o := t.after(e); o.Status == interp.Returned || o.Status == interp.Unknown && t.hasPassed(t.pos) {
			if t.passesOperation = t.hasPassed(t.pos); t.passing == nil || t.passesOperation {
				e.swap()
				t.passing = newInput(t.root.clone())
				e.swap()
			}
			if t.passesOperation {
				break
			}
		}
	}
	return t.passing != nil
}

// dependsOnContent reports whether, of two inputs of the same lengths, one panics and the other does not.
func (t *triage) dependsOnContent() bool {
	for _, filler := range []byte("a\x00 1") {
		if o := t.outcome(refilled(t.root.clone(), filler)); !t.isSame(o) && o.Status != interp.Panicked {
			return true
		}
		if t.isSame(t.outcome(refilled(t.passing.root.clone(), filler))) {
			return true
		}
	}
	var edits []edit
	for i := range t.feedback {
		edits = follow(edits, t.input, &t.feedback[i])
	}
	edits = slices.DeleteFunc(edits, func(e edit) bool { return !e.at.shape.isData() || e.to.length() != e.at.length() })
	return slices.ContainsFunc(edits[max(len(edits)-triageRuns, 0):], func(e edit) bool {
		o := t.after(e)
		return o.Status == interp.Returned || o.Status == interp.Unknown && o.Steps > t.took
	})
}

// refilled fills all the data in a tree with one byte, and keeps its lengths.
func refilled(n *node, filler byte) *node {
	if n == nil {
		return nil
	}
	if n.text = bytes.Repeat([]byte{filler}, len(n.text)); n.shape.kind == datum {
		n.n = uint64(filler)
	}
	for _, kid := range n.kids {
		refilled(kid, filler)
	}
	return n
}

// blameDivision reports whether a division by zero is the code's own fault. It is if data causes it, such as an empty
// list, or if an integer does that the entry point itself checks.
func (t *triage) blameDivision() bool {
	isBare := func(n *node) bool { return n.shape.bare }
	switch {
	case t.isDocumented(panics) || !t.validates() && (t.isDocumented(demands) || isInternal(t.pkg)):
		return false
	case t.findPassing((*node).isData) && t.passesOperation && !t.restsOnUnchecked():
		return true
	}
	t.passing, t.passesOperation = nil, false
	return !slices.ContainsFunc(t.nodes, isBare) && t.findPassing(t.isChecked) && t.passesOperation
}

// restsOnUnchecked reports whether the panic depends on an integer argument that nothing checks.
func (t *triage) restsOnUnchecked() bool {
	return slices.ContainsFunc(t.nodes, func(n *node) bool {
		if n.shape.kind != parameter || t.isChecked(n) {
			return false
		}
		return slices.ContainsFunc([]uint64{1, 64}, func(other uint64) bool {
			return !t.isSame(t.after(withNumber(n, other)))
		})
	})
}

// isChecked reports whether n is an integer argument that the entry point compares with 0 or 1. If n is zero, only == 0
// and != 0 count: the code then knows of the case, and misses it on another branch.
func (t *triage) isChecked(n *node) bool {
	args := t.root.last().kids
	i := slices.IndexFunc(args, func(arg *node) bool { return arg.chosen() == n })
	if i < 0 || t.body == nil || n.shape.kind != parameter && n.shape.kind != enumeration {
		return false
	}
	isZero := n.n == 0 && n.shape.kind == parameter || n.shape.kind == enumeration && n.shape.options[n.n].bits() == 0
	return slices.ContainsFunc(*t.body.Params[len(t.body.Params)-len(args)+i].Referrers(), func(user ssa.Instruction) bool {
		test, ok := user.(*ssa.BinOp)
		if !ok || !isComparison(test) {
			return false
		}
		limit, isConstant := ssautil.Int(test.Y)
		return isConstant && (limit == 0 || limit == 1) &&
			(!isZero || limit == 0 && (test.Op == token.EQL || test.Op == token.NEQ))
	})
}
