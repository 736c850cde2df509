// Package ir defines the integer program: the intermediate representation that package lower makes of a Go function
// and package fixpoint analyzes.
//
// It is in SSA form (Cytron et al., Efficiently Computing Static Single Assignment Form and the Control Dependence
// Graph, 1991) over mathematical integers. A variable is a Go integer, a length, a capacity, or a flag, which is 0 or
// 1 for a boolean or for being non-nil. There are no assignments: a variable is a phi, an unknown value of its range,
// or has a definition that can be evaluated in any block that its home block dominates. For example
//
//	if i < len(s) { s[i] = 0 }
//
// becomes an edge with the guard i < len(s), and a check site with the obligations 0 <= i and i < len(s).
package ir

import (
	"go/token"
	"iter"
)

// A Func is the integer program of one function.
type Func struct {
	Vars []VarInfo // by Var; the entry for Zero is the point 0

	// Blocks lists each block after its dominators and its forward predecessors,
	// with the blocks of a loop together. The last is the exit, which every
	// return jumps to.
	Blocks []*Block

	Sites  []*CheckSite
	Probes []*Probe

	// Inputs are what the function reads of its caller's state, and Outputs
	// what it hands back, as phis of the exit.
	Inputs, Outputs []Port
	// Summarized says that callers learn how the outputs follow from the inputs.
	Summarized bool
	// Hints holds, for the output of a call, the term that a closed form says that it equals, at least for some
	// arguments. No proof rests on it.
	Hints map[Var]Term
	// Names holds what the source calls some of the variables, if the function is to be printed.
	Names map[Var]string
}

// A Port ties an access path of a function's interface to its value in the body.
type Port struct {
	Path  AccessPath
	Term  Term
	Range Interval // what the access path's type allows
}

// VarInfo describes a variable.
type VarInfo struct {
	Range Interval
	Home  int  // the block from which on the variable has its value
	Def   *Def // nil for a phi or an unknown value
	Kind  Kind
	Flag  bool
	Last  int // the position after which nothing needs it
}

// A Kind says where a variable's value comes from.
type Kind uint8

// The kinds of variable.
const (
	Computed Kind = iota // by its definition
	Merged               // a phi
	Input                // chosen by the caller
	Unknown              // read from memory, returned by a call, or by an operation that is not followed
)

// An Operator is the kind of a definition.
type Operator uint8

// The operators. Those from Mul on are Go's, on two arguments.
const (
	Linear  Operator = iota // Lin, wrapped into Type
	Maximum                 // of Args
	Minimum                 // of Args
	Choose                  // some value for which Cond holds
	Mul
	Quo
	Rem
	BitAnd
	BitOr
	Xor
	AndNot
	Shl
	Shr
)

// A Def defines a variable from others.
type Def struct {
	Op   Operator
	Type Interval // the range that the result wraps around in
	Lin  Lin
	Args []Term
	Cond Cond
}

// Operands yields the variables that d reads. For Choose they include the one that it defines.
func (d *Def) Operands() iter.Seq[Var] {
	return func(yield func(Var) bool) {
		for _, m := range d.Lin.Monos {
			if !yield(m.Var) {
				return
			}
		}
		for _, a := range d.Args {
			if a.Var != Zero && !yield(a.Var) {
				return
			}
		}
		d.Cond.Every(yield)
	}
}

// A Block is a run of operations with one way in.
type Block struct {
	Index        int
	Phis         []Var
	Ops          []Op
	Preds, Succs []*Edge

	Idom    int // the immediate dominator; -1 for the entry
	Loop    int // the head of the innermost loop that holds the block, or -1
	LoopEnd int // for the head of a loop, the index after its last block; else 0
	Outer   int // for the head of a loop, the head of the loop around it, or -1
	// Irreducible marks the target of a jump into the middle of a cycle. Nothing is
	// known there but what held at the end of Idom.
	Irreducible bool

	Start       int // the position of the block's entry; Ops[i] is at Start+1+i
	enter, exit int // times of a walk over the dominator tree
}

// Dominates reports whether every path to c passes b.
func (b *Block) Dominates(c *Block) bool { return b.enter <= c.enter && c.exit <= b.exit }

// An Edge is a jump that is taken only if Guard holds.
type Edge struct {
	From, To *Block
	Guard    Cond
	Given    Cond   // holds by definition whenever the jump is taken
	Args     []Term // the values of To.Phis
	Pos      token.Pos
	// Coarse, on an edge from the head of a range loop, is what Guard says without
	// the counter. It takes Guard's place if nothing needs a phi of that head.
	Coarse *Cond
}

// IsBack reports whether e closes a cycle.
func (e *Edge) IsBack() bool { return e.To.Index <= e.From.Index }

// An Op is one step of a block. Exactly one of its fields is set.
type Op struct {
	Eval   Var // the Go code computes this variable here
	Assume *Assumption
	Site   *CheckSite
	Probe  *Probe
}

// An Assumption is a condition that holds from here on.
type Assumption struct {
	Cond Cond
	// Results are the variables that a call gave their values.
	Results []Var
}

// A Probe is a query point. It asks what is known about some values: a callee's inputs, or source variables.
type Probe struct {
	Index int // in Func.Probes
	Block int
	Pos   token.Pos // of the call, if it is for one
	Ports []Port
	// Given is a further condition that holds whenever the callee runs, if it ever does.
	Given Cond
}

// Range returns the values that t can have anywhere.
func (f *Func) Range(t Term) Interval { return f.Vars[t.Var].Range.Plus(t.Offset) }

// LinRange returns the values that l can have anywhere.
func (f *Func) LinRange(l Lin) Interval {
	r := Interval{l.Const, l.Const}
	for _, m := range l.Monos {
		r = r.Add(m.Coef, f.Vars[m.Var].Range)
	}
	return r
}

// Exit returns the block that every return jumps to.
func (f *Func) Exit() *Block { return f.Blocks[len(f.Blocks)-1] }

// Size returns the number of blocks and operations.
func (f *Func) Size() int { return f.Exit().Start + len(f.Exit().Ops) + 1 }

// Available reports whether v has its value on entry to b, phis aside.
func (f *Func) Available(v Var, b *Block) bool {
	home := f.Vars[v].Home
	return home != b.Index && f.Blocks[home].Dominates(b)
}
