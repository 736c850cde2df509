// Package bytecode is a serializable, register-based form of a package's go/ssa code. It needs no go/types, so it can
// travel in an analysis fact and be run by package interp. For example, "return s[i]" on a slice becomes IndexAddr,
// Load and Return, each of which names its operands by number.
//
// A driver shows an analyzer the syntax of one package at a time. Bytecode lets the search run that package's
// dependencies too, and the same ones under every driver.
package bytecode

import "go/types"

// A Unit is the code of one package. Its parts refer to each other by index, and
// to other units by name.
type Unit struct {
	Path string
	// Registers says that initializing it may change another package outside the standard library. Otherwise that can
	// wait until one of its variables is used.
	Registers bool
	Types     []Type
	Funcs     []Func

	byName map[string]int32
}

// A Func is a function that has a body.
type Func struct {
	// Name is "F", "T.M" or "init", or empty for a closure or an adapter.
	Name string
	// Body decodes or compiles the function on each call.
	Body func() *Body
}

// Find returns the index of the function with that name.
func (u *Unit) Find(name string) (int32, bool) {
	i, ok := u.byName[name]
	return i, ok
}

// A Kind is a kind of type.
type Kind uint8

// The kinds, with what each has in Type.Elems.
const (
	Basic     Kind = iota
	Pointer        // the element
	Slice          // the element
	Array          // the element
	Chan           // the element
	Map            // the key and the element
	Struct         // the fields
	Tuple          // the parts
	Signature      // a tuple of parameters, and one of results
	Interface
	Named // the underlying type, in terms of the type parameters; then the type arguments
	Local // a named type of a function, whose type arguments it shares: the underlying type
	Param // of the function or the named type that it stands in
)

// A Type describes a Go type.
type Type struct {
	Kind  Kind
	Basic types.BasicKind
	// N is an array's length, a channel's direction, a type parameter's index, or
	// 1 for a variadic signature.
	N          int64
	Path, Name string // of a named type
	Elems      []int32
	// Fields are a struct's, and Methods those of an interface or declared on a named type.
	Fields, Methods []Member
}

// A Member is a field or a method.
type Member struct {
	Name string // as types.Id gives it
	// Marked says that a field is embedded, or that a method's receiver is a pointer.
	Marked bool
	// Shape is a hash of a method's signature, or 0 if that has type parameters; or of a field's tag.
	Shape uint32
}

// A Body is the code of a function. Its values are numbered: the parameters,
// the captured variables, and then one for each instruction.
type Body struct {
	Params, Captured []int32 // their types
	Consts           []Const
	Instrs           []Instr // each after those that dominate it
	Recover          int32   // where to go on after a recovered panic, or 0
	Adapter          bool    // it is a wrapper, whose frame recover ignores
}

// An Operand is the number of a value, or ^i for Consts[i].
type Operand int32

// A Const is an operand that no instruction computes.
type Const struct {
	Kind       ConstKind
	Type       int32
	Bits       uint64
	Path, Text string
	TypeArgs   []int32
}

// A ConstKind is the kind of a Const.
type ConstKind uint8

// The kinds of constant.
const (
	Zero     ConstKind = iota
	Absent             // a bound that a slice expression leaves out
	Int                // Bits, in two's complement; also a boolean
	Uint               // Bits, which are too many for an int64
	Float              // Bits, of a float64
	String             // Text
	Global             // the address of variable Text of package Path, which is empty if its value is unknown
	Function           // function Text of package Path, with TypeArgs
	Closure            // function Bits of this unit, with the type arguments of its user
)

// An Instr is an instruction of go/ssa.
type Instr struct {
	Op   Op
	Type int32 // of its value
	Args []Operand
	// N is a token, the index of a field or a result, or 1 for the form with ok.
	N    int32
	Name string // of a method or a built-in function
	// Edges are the ways out of a Jump or an If.
	Edges []Edge
	// Unspecified says that the compiled program may not panic where this does.
	Unspecified bool
}

// An Edge leads to the first instruction of a block, whose phis take argument Pred.
type Edge struct{ To, Pred int32 }

// An Op is the kind of an instruction.
type Op uint8

// The operations. Their arguments are the operands of go/ssa's, in its order.
const (
	Unsupported Op = iota // N is 1 if it may block
	Alloc                 // N is 1 if the variable does not outlive the next run of the instruction
	Load
	Store
	Unary
	Binary
	Convert // of any kind, also to an interface
	Assert  // Type is the asserted type, or a tuple that starts with it
	Field   // also of a tuple
	FieldAddr
	Index
	IndexAddr
	Reslice // N is 1 if it completes a make with a constant capacity
	Lookup
	MapUpdate
	Make // a slice, a map or a channel
	MakeClosure
	Range
	Next
	Phi
	Call    // of the first argument, or of its method Name
	Builtin // Name
	Defer   // as Call, with one more argument at the end: the stack of defers, or Absent
	RunDefers
	Jump
	If
	Return
	Panic // N is 1 if the runtime panics, with an error of its own in place of the argument
	// Recheck takes an address and the value that was loaded from it. The compiler may delay the load until here, so a
	// run in which the two differ has no verdict.
	Recheck
)
