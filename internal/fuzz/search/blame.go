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
	varies := (*node).isData
	isFed := traced.HasRead || len(t.fed) > 0
	if isFed { // What a decoder was handed need not be what it gives.
		varies = func(n *node) bool { return n.isData() && t.isOutside(n) }
	}
	switch {
	case t.panic == nil || t.isDocumented():
		return false, false
	case t.fault == interp.ZeroDivisor:
		return t.blameDivision(varies), false
	case slices.ContainsFunc(t.nodes, (*node).isNaN):
		return t.blameNaN(), true
	case slices.ContainsFunc(t.nodes, func(n *node) bool { return n.shape.kind == parameter && n.n > maxParameter }):
		return t.wrapsPastCheck(), true
	case t.restsOnParameter():
		return false, false
	case !isFed && t.blameCalls():
		return true, true
	case !t.findPassing(varies):
		return false, false
	}
	short, byContent := t.shortNode(), t.dependsOnContent()
	checked := short != nil && t.wasMeasured(short)
	switch {
	case t.isPrivate && !isFed: // Its callers are unlikely to pass an empty text, and may know its length.
		isEmpty := func(n *node) bool { return n.isText() && n.length() == 0 }
		return byContent && !slices.ContainsFunc(t.nodes, isEmpty), true
	case short != nil && isFed && !t.isOutside(short):
		return false, false
	case short == nil && !t.passesOperation && slices.ContainsFunc(t.nodes, func(n *node) bool { return n.shape.bare }):
		return false, false // The caller used a zero value in place of the constructor.
	case short != nil && !checked && t.isOutput(short):
		return false, false
	case !isFed && !t.validates() && isInternal(t.pkg) && !slices.ContainsFunc(t.nodes, (*node).isStream) &&
		(!checked || !byContent || t.pkg.Name() == "main"):
		return false, false // All its callers may check first, and it makes no check of its own.
	case byContent || short != nil && t.panic.IsNegative() && t.panic.Taint == 0: // such as the -1 of a search
		return true, true
	case short == nil:
		// The data has overflowed one of the code's own buffers, or has supplied a bad size.
		return (t.panic.Limit > 0 || t.panic.Taint != 0) && slices.ContainsFunc(t.nodes, t.wasMeasured), false
	case short.isStream() || isFed && short.isText() || checked && short.length() > 0:
		return true, false
	}
	// The package has not looked at the data. That is its fault if the data is text from outside, or if it has an error
	// result with which to reject it.
	isHandedOn := short.isText() && slices.ContainsFunc(t.nodes, func(n *node) bool {
		return n.shape.kind == call && isArgument(n, short)
	})
	return isHandedOn && !isInternal(t.pkg) && (t.validates() || typeset.IsString(short.shape.typ)), false
}

// isOutside reports whether n is part of the outside data of a scene.
func (t *triage) isOutside(n *node) bool { return n.position >= t.root.kids[1].position }

// blameNaN reports whether the function rejects some numbers with an error, and only lets NaN slip through that test.
func (t *triage) blameNaN() bool {
	return t.validates() && !slices.ContainsFunc(t.nodes, func(n *node) bool {
		return n.isNaN() && !slices.ContainsFunc(t.usesOf(n), isComparison)
	}) && t.findPassing((*node).isNaN) && t.passesOperation
}

// wrapsPastCheck reports whether a huge argument has made a number negative, which then passed the code's own check
// against the data.
func (t *triage) wrapsPastCheck() bool {
	n, _ := t.at(t.panic.Taint.Position())
	return t.panic.IsNegative() && t.fault < interp.BadSize && n.shape.kind == parameter && t.wasHeldAgainstLength(n) &&
		!isInternal(t.pkg)
}

// blameCalls reports whether some calls on a constructed value, with no numbers, get past a test of the length that
// was to guard the operation.
func (t *triage) blameCalls() bool {
	calls := t.root.calls()
	return calls.shape.kind == session && len(calls.kids[1].kids) > 0 && t.result.Passed[t.pos] && !isInternal(t.pkg) &&
		!slices.ContainsFunc(t.nodes, func(n *node) bool { return n.shape.bare || n.shape.kind == parameter && n.n != 0 }) &&
		isOfField(sequenceOf(t.operation())) && lastTest(t.operation(), nil) != nil
}

func (t *triage) operation() ssa.Instruction {
	return t.Compiler.Source(t.panic.Stack[0].Func, t.panic.Stack[0].Instr)
}

// supportsTests reports whether the package is there for tests. A bad fixture is then a slip that shows at once.
func (s *searcher) supportsTests() bool {
	return slices.ContainsFunc(s.Code.Files, func(file *ast.File) bool {
		return !s.inTest(file.Package) &&
			slices.ContainsFunc(file.Imports, func(spec *ast.ImportSpec) bool { return spec.Path.Value == `"testing"` })
	})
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
		if arg = arg.chosen(); arg.shape.kind == channel {
			arg = arg.kids[0]
		}
		return arg == n || (arg.shape.kind == list || arg.shape.kind == boxed) && slices.Contains(arg.kids, n)
	})
}

// isInternal reports whether all of a package's callers are its author's.
func isInternal(pkg *types.Package) bool {
	return pkg.Name() == "main" || strings.Contains("/"+pkg.Path()+"/", "/internal/")
}

// validates reports whether the entry point can reject its data, by returning an error or an ok.
func (t *triage) validates() bool {
	results := typesOf(t.signature.Results())
	return slices.ContainsFunc(results, isError) || len(results) > 1 && isStatus(results[len(results)-1])
}

var saysItPanics = regexp.MustCompile(`(?i)\b(panics|(will|may|can|causes? a) panic)\b`)

// isDocumented reports whether an exported function on the panic's stack says that it panics. If the function calls
// panic itself, that is what it speaks of, and not an index.
func (t *triage) isDocumented() bool {
	return slices.ContainsFunc(t.panic.Stack, func(p interp.InstrID) bool {
		instr := t.Compiler.Source(p.Func, p.Instr)
		if instr == nil {
			return false
		}
		decl, ok := instr.Parent().Syntax().(*ast.FuncDecl)
		return ok && decl.Name.IsExported() && (strings.HasPrefix(decl.Name.Name, "Must") ||
			saysItPanics.MatchString(strings.ReplaceAll(decl.Doc.Text(), "never panics", "")) &&
				(t.fault == interp.ZeroDivisor || !slices.ContainsFunc(instr.Parent().Blocks, func(b *ssa.BasicBlock) bool {
					_, panics := ssautil.Last(b).(*ssa.Panic)
					return panics
				})))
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
		return fb.Taint == interp.At(n.position) && isAgainstLength(&fb)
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

// isStoredTo reports whether the operation is the left side of an assignment, also of one such as b[i] |= 1.
func (t *triage) isStoredTo() bool {
	operation := t.operation()
	return slices.ContainsFunc(operation.Block().Instrs, func(instr ssa.Instruction) bool {
		store, ok := instr.(*ssa.Store)
		return ok && store.Addr.Pos() == operation.Pos()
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
func (t *triage) blameDivision(varies func(*node) bool) bool {
	isBare := func(n *node) bool { return n.shape.bare }
	switch {
	case t.root.last().shape.kind != entry && !t.validates() && isInternal(t.pkg):
		return false
	case t.findPassing(varies) && t.passesOperation && !t.restsOnUnchecked():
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
	if n.shape.kind != parameter && n.shape.kind != enumeration {
		return false
	}
	isZero := n.n == 0 && n.shape.kind == parameter || n.shape.kind == enumeration && n.shape.options[n.n].bits() == 0
	return slices.ContainsFunc(t.usesOf(n), func(user ssa.Instruction) bool {
		test, ok := user.(*ssa.BinOp)
		if !ok || !isComparison(test) {
			return false
		}
		limit, isConstant := ssautil.Int(test.Y)
		return isConstant && (limit == 0 || limit == 1) &&
			(!isZero || limit == 0 && (test.Op == token.EQL || test.Op == token.NEQ))
	})
}

// usesOf returns what the entry point does with n, if that is one of its arguments.
func (t *triage) usesOf(n *node) []ssa.Instruction {
	args := t.root.last().kids
	i := slices.IndexFunc(args, func(arg *node) bool { return arg.chosen() == n })
	if i < 0 || t.body == nil {
		return nil
	}
	return *t.body.Params[len(t.body.Params)-len(args)+i].Referrers()
}
