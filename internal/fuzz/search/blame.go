package search

import (
	"bytes"
	"go/ast"
	"go/types"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/fuzz/interp"
)

// binary.Uint16(nil) panics by its caller's fault. A panic is the code's own only
// if it depends on data that a client hands on, and not on something that a client
// chooses and answers for: a number, the size of a buffer, a call left out.

// judge reports whether the panic is the code's own fault, and whether it depends on what the data holds.
func (t *trial) judge() (guilty, byContent bool) {
	traced := t.run(t.root, interp.Options{Steps: t.steps, Trace: &t.trace})
	t.panic, t.took, t.hints = traced.Panic, traced.Steps, slices.Clone(t.trace.Hints)
	if t.panic != nil && t.fault == interp.ZeroDivisor {
		return t.judgeDivision(), false
	}
	if t.panic == nil || t.isDocumented(panics) || t.restsOnParameter() || !t.findPassing((*node).isData) {
		return false, false
	}
	short, byContent := t.shortNode(), t.dependsOnContent()
	checked := short != nil && t.wasMeasured(short)
	switch {
	case short == nil && !t.through && slices.ContainsFunc(t.nodes, func(n *node) bool { return n.shape.bare }):
		return false, false // a zero value that needs its constructor
	case short != nil && !checked && t.isOutput(short):
		return false, false
	case !t.validates() && t.isDocumented(demands):
		return false, false
	case !t.validates() && isInternal(t.pkg) && !slices.ContainsFunc(t.nodes, (*node).isStream):
		return false, false // its callers may all check first
	case byContent || short != nil && t.panic.IsNegative() && t.panic.Origin == 0: // such as the -1 of a search
		return true, true
	case short == nil:
		// Data has outgrown some room of the code's own, or has given a bad size.
		return (t.panic.Limit > 0 || t.panic.Origin != 0) && slices.ContainsFunc(t.nodes, t.wasMeasured), false
	case short.isStream() || checked && short.length() > 0:
		return true, false
	}
	// The package has seen none of the data. That is its fault if the data is text
	// from outside, or if it has an error to return for it.
	isHandedOn := short.isText() && slices.ContainsFunc(t.nodes, func(n *node) bool { return n.shape.kind == call && isArgument(n, short) })
	return isHandedOn && !isInternal(t.pkg) && (t.validates() || typeset.IsString(short.shape.typ)), false
}

// shortNode returns the part of the input that was too short, if there is one.
func (t *trial) shortNode() *node {
	if t.panic.Sequence != 0 {
		short, _ := t.at(t.panic.Sequence.Position())
		return short
	}
	// Nothing that is read from an empty stream can tell where it has come from.
	if i := slices.IndexFunc(t.nodes, (*node).isStream); i >= 0 && t.through && t.nodes[i].length() == 0 {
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

// validates reports whether the entry has a way to refuse its data.
func (t *trial) validates() bool {
	results := typesOf(t.fn.Signature().Results())
	return slices.ContainsFunc(results, isError) || len(results) > 1 && isVerdict(results[len(results)-1])
}

var (
	panics  = regexp.MustCompile(`(?i)\bpanic`)
	demands = regexp.MustCompile(`(?i)\b(must|assum\w+|expects?|requires?|at least|should (be|have)|undefined)\b`)
	denial  = regexp.MustCompile(`(?i)(\bnever|\bnot|n't|\bno|\bwithout|instead of|rather than) panic`)
)

// isDocumented reports whether the doc comment of the entry, or of an exported function on the way, has such words.
func (t *trial) isDocumented(words *regexp.Regexp) bool {
	return slices.ContainsFunc(t.panic.Stack, func(p interp.Place) bool {
		instr := t.Compiler.Source(p.Func, p.Instr)
		if instr == nil {
			return false
		}
		decl, ok := instr.Parent().Syntax().(*ast.FuncDecl)
		return ok && decl.Name.IsExported() &&
			(strings.HasPrefix(decl.Name.Name, "Must") || words.MatchString(denial.ReplaceAllString(decl.Doc.Text(), "")))
	})
}

// restsOnParameter reports whether another number would avoid the panic, and the
// code has not taken it upon itself to hold that number against the data.
func (t *trial) restsOnParameter() bool {
	return slices.ContainsFunc(t.nodes, func(n *node) bool {
		switch {
		case n.shape.kind != parameter && n.shape.kind != enumeration || !t.lead && t.wasHeldAgainstLength(n):
			return false
		case t.panic.Origin == interp.At(n.position):
			return true
		case n.shape.kind == enumeration:
			return false
		}
		for _, other := range [...]uint64{0, 1, 2, n.n + 1, 64} {
			// A number that only sends the run elsewhere is a switch, if it is the usual 0.
			if o := t.after(withNumber(n, other)); !t.isSame(o) && (n.n != 0 || t.hasPassed(t.pos)) {
				return true
			}
		}
		return false
	})
}

func (t *trial) wasHeldAgainstLength(n *node) bool {
	return slices.ContainsFunc(t.hints, func(h interp.Hint) bool {
		return !h.Breaks && h.Origin == interp.At(n.position) && h.Against.Role() == interp.End
	})
}

// wasMeasured reports whether the package has tested the length of a text or a list.
func (t *trial) wasMeasured(n *node) bool {
	return slices.ContainsFunc(t.hints, func(h interp.Hint) bool {
		measured, _ := t.at(h.Origin.Position())
		return !h.Breaks && h.Origin.Role() == interp.End && measured == n
	})
}

// isOutput reports whether a passing run writes to the slice that was too short, and takes its data from elsewhere.
func (t *trial) isOutput(short *node) bool {
	t.run(t.passing.root, interp.Options{Steps: t.steps, Trace: &t.trace})
	i := slices.Index(t.nodes, short)
	written := i < len(t.passing.nodes) && slices.Contains(t.trace.Written, interp.At(t.passing.nodes[i].position))
	return written || t.isStoredTo()
}

// isStoredTo reports whether the operation is the left side of an assignment.
func (t *trial) isStoredTo() bool {
	element, ok := t.Compiler.Source(t.panic.Stack[0].Func, t.panic.Stack[0].Instr).(*ssa.IndexAddr)
	return ok && slices.ContainsFunc(*element.Referrers(), func(use ssa.Instruction) bool { _, ok := use.(*ssa.Store); return ok })
}

// trialRuns is how many random edits a question may try.
const trialRuns = 60

// findPassing looks for data with which the same calls return. It prefers data that gets past the operation.
func (t *trial) findPassing(varies func(*node) bool) bool {
	data := slices.DeleteFunc(slices.Clone(t.nodes), func(n *node) bool { return !varies(n) })
	if len(data) == 0 {
		return false
	}
	var edits []edit
	if t.panic.Sequence != 0 {
		for _, more := range [...]int64{1, 16, 256} {
			edits = follow(edits, t.input, &interp.Hint{Origin: t.panic.Sequence, Delta: max(t.panic.Value-t.panic.Limit, 0) + more})
		}
	}
	for _, n := range data {
		if n.isText() {
			edits = resize(edits, n, n.length(), 64)
		}
	}
	for _, h := range slices.Backward(t.hints[max(len(t.hints)-trialRuns, 0):]) {
		edits = follow(edits, t.input, &h)
	}
	for _, it := range t.kept[max(len(t.kept)-trialRuns, 0):] {
		for i, n := range it.nodes[:min(len(it.nodes), len(t.nodes))] {
			if it.returns && n.isText() && t.nodes[i].shape == n.shape {
				edits = append(edits, withText(t.nodes[i], n.text))
			}
		}
	}
	for range trialRuns {
		edits = append(edits, t.mutate(pick(t.Rand, data)))
	}
	for _, e := range edits {
		if !varies(e.at) {
			continue
		}
		if o := t.after(e); o.Status == interp.Returned || o.Status == interp.Unknown && t.hasPassed(t.pos) {
			if t.through = t.hasPassed(t.pos); t.passing == nil || t.through {
				e.swap()
				t.passing = newInput(t.root.clone())
				e.swap()
			}
			if t.through {
				break
			}
		}
	}
	return t.passing != nil
}

// dependsOnContent reports whether, of two inputs of the same lengths, one panics and the other does not.
func (t *trial) dependsOnContent() bool {
	for _, filler := range []byte("a\x00 1") {
		if o := t.outcome(refilled(t.root.clone(), filler)); !t.isSame(o) && o.Status != interp.Panicked {
			return true
		}
		if t.isSame(t.outcome(refilled(t.passing.root.clone(), filler))) {
			return true
		}
	}
	var edits []edit
	for i := range t.hints {
		edits = follow(edits, t.input, &t.hints[i])
	}
	edits = slices.DeleteFunc(edits, func(e edit) bool { return !e.at.shape.isData() || e.to.length() != e.at.length() })
	return slices.ContainsFunc(edits[max(len(edits)-trialRuns, 0):], func(e edit) bool {
		o := t.after(e)
		return o.Status == interp.Returned || o.Status == interp.Unknown && o.Steps > t.took
	})
}

// refilled gives all the data in a tree the same content, and keeps its lengths.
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
