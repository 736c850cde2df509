package ir

import "slices"

// A Summary is what a caller needs to know about a function. In its conditions variable i stands for Paths[i-1].
type Summary struct {
	Effects Effects
	Borrows Params // those that it neither keeps nor returns
	Paths   []AccessPath

	Requires     []Claim      // declared, and checked at each call
	InferredPre  []Cond       // the function panics, out of range, unless these hold
	Ensures      Cond         // declared; false if the function never returns
	InferredPost Cond         // inferred
	Forms        []ClosedForm // inferred
}

// Params is a set of parameters, with a bit for each. The receiver comes first.
type Params uint16

// MaxParams is the number of parameters that a [Params] can hold.
const MaxParams = 16

// An AccessPath names an integer that both sides of a call can see.
type AccessPath struct {
	Root   Root
	Index  int    // of the parameter, receiver first; result; or captured variable
	Global string // a package's path, a dot and a variable's name
	// Steps lists the fields to select, through pointers as Go would.
	// Deref follows a pointer to something that is not a struct.
	Steps     []int
	Attribute Attribute
	After     bool // memory is read when the call returns, not when it starts
	// AtEntry says, at a query point, that this is the value when the function was entered. Index is then that of a
	// parameter of the function.
	AtEntry bool
	Expr    *Expr // for a derived one, over the variables before it
	// Elements is set if Attribute is OfElements. After then also says when the elements are read.
	Elements *Elements
}

// Deref is the step of a path that follows a pointer.
const Deref = -1

// A Root is where an access path starts.
type Root uint8

// The roots. That of a captured or package-level variable is its address.
const (
	Param Root = iota
	Result
	Captured
	Global
	Derived // a product, a quotient or a remainder of other paths
)

// An Attribute is a ghost attribute: an integer that describes a Go value, such as its length.
type Attribute uint8

// The ghost attributes.
const (
	Value Attribute = iota // of an integer or boolean
	Len
	Cap
	NonNil
	OfElements // one that Elements picks from a slice or a map
)

// Equal reports whether s and t name the same integer.
func (s AccessPath) Equal(t AccessPath) bool {
	return s.Root == t.Root && s.Index == t.Index && s.Global == t.Global &&
		s.Attribute == t.Attribute && s.After == t.After && slices.Equal(s.Steps, t.Steps) &&
		s.AtEntry == t.AtEntry && s.Elements.Equal(t.Elements) && (s.Root != Derived || s.Expr.Equal(*t.Expr))
}

// IsOutput reports whether the call decides the access path's value.
func (s AccessPath) IsOutput() bool { return s.Root == Result || s.After }

// Var returns the variable that stands for path, adding it if it is new.
func (s *Summary) Var(path AccessPath) Var {
	i := slices.IndexFunc(s.Paths, path.Equal)
	if i < 0 {
		i, s.Paths = len(s.Paths), append(s.Paths, path)
	}
	return Var(i + 1)
}

// Mentions reports whether c has an access path that passes the test, also within a derived one.
func (s *Summary) Mentions(c Cond, test func(AccessPath) bool) bool {
	return !c.Every(func(v Var) bool {
		if path := s.Paths[v-1]; path.Root != Derived {
			return !test(path)
		}
		return !slices.ContainsFunc(s.Paths[v-1].Expr.Leaves(), func(l Lin) bool {
			return s.Mentions(Cond{Rel: AtMost0, Lin: l}, test)
		})
	})
}

// AtZero returns the value of a variable when all paths but the derived ones are 0.
func (s *Summary) AtZero(v Var) Num {
	if path := s.Paths[v-1]; path.Root == Derived {
		return path.Expr.Eval(s.AtZero)
	}
	return Num{}
}

// Effects say what a call that returns may have written.
type Effects struct {
	// All covers unknown code, and synchronization, after which other
	// goroutines' writes show.
	All bool
	// Recovers says that the function calls recover, so that deferring it can
	// make a panicking function return.
	Recovers bool
	Maps     bool // it may change what some map holds

	Named    Kinds    // kinds written in fields and variables, which Names lists
	Names    []uint32 // sorted hashes; a collision only makes two places alias
	Elements Kinds    // kinds written in elements of arrays and slices
	Pointees Kinds    // kinds written through pointers of unknown origin
}

// Kinds is a set of the kinds of Go value that may share a place in memory.
type Kinds uint16

// maxNames bounds the size of a function's effects.
const maxNames = 96

// Add widens e to cover f's writes too.
func (e *Effects) Add(f Effects) {
	if e.All = e.All || f.All; !e.All {
		e.Maps = e.Maps || f.Maps
		e.Named |= f.Named
		e.Elements |= f.Elements
		e.Pointees |= f.Pointees
		for _, name := range f.Names {
			if at, found := slices.BinarySearch(e.Names, name); !found {
				e.Names = slices.Insert(slices.Clip(e.Names), at, name)
			}
		}
	}
	if e.All || len(e.Names) > maxNames {
		*e = Effects{All: true, Recovers: e.Recovers}
	}
}
