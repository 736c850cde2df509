package encap

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
)

// A sorting says which methods of a type the library may call with an index that is not below Len.
type sorting struct{ mayFailLess, mayFailSwap bool }

// A Sorter is a type that the library sorts.
type Sorter struct {
	Len, Less, Swap *types.Func
	// IsIndirect says that the library gets a pointer, so that it loads a value receiver anew for each call.
	IsIndirect bool
}

// sorters are the functions that only call the methods of their first argument. heap.Pop swaps before it knows that
// there is an element, and heap.Fix and heap.Remove pass on their caller's index.
var sorters = map[string]sorting{
	"sort.Sort": {}, "sort.Stable": {}, "sort.IsSorted": {}, "container/heap.Init": {}, "container/heap.Push": {},
	"container/heap.Pop": {mayFailSwap: true}, "container/heap.Fix": {true, true}, "container/heap.Remove": {true, true},
}

// nameOf returns the name of the defined type that t is or points to, or nil.
func nameOf(t types.Type) *types.TypeName {
	if pointer, ok := types.Unalias(t).(*types.Pointer); ok {
		t = pointer.Elem()
	}
	if named, ok := types.Unalias(t).(*types.Named); ok {
		return named.Origin().Obj()
	}
	return nil
}

// noteSorted reports whether a value in an interface goes only to sorters, and notes what they do with it.
func (c *Analysis) noteSorted(boxed *ssa.MakeInterface) bool {
	name := nameOf(boxed.X.Type())
	c.indirect[name] = c.indirect[name] || typeset.Are[*types.Pointer](boxed.X.Type())
	var visit func(v ssa.Value) bool
	visit = func(v ssa.Value) bool {
		return !slices.ContainsFunc(*v.Referrers(), func(user ssa.Instruction) bool {
			call, ok := user.(*ssa.Call)
			if !ok || call.Call.StaticCallee() == nil || slices.Index(call.Call.Args, v) != 0 {
				return true
			}
			callee, old := call.Call.StaticCallee().String(), c.sorted[name]
			does, ok := sorters[callee]
			c.sorted[name] = sorting{old.mayFailLess || does.mayFailLess, old.mayFailSwap || does.mayFailSwap}
			return !ok && (callee != "sort.Reverse" || !visit(call))
		})
	}
	return name != nil && !typeset.IsParam(boxed.X.Type()) && visit(boxed)
}

// SorterOf returns the type of a Less or a Swap that only the library calls, with indexes below what Len has returned.
func (c *Analysis) SorterOf(method *types.Func) (s Sorter, ok bool) {
	if method.Name() != "Less" && method.Name() != "Swap" || method.Signature().Recv() == nil {
		return s, false
	}
	name := nameOf(method.Signature().Recv().Type())
	does, ok := c.sorted[name]
	if !ok || c.embedded[name] || c.leaked[name] || does.mayFailLess || does.mayFailSwap && method.Name() == "Swap" ||
		c.env.LeftOut(name) {
		return s, false
	}
	for _, selection := range c.pkg.Info.Selections {
		if used, ok := selection.Obj().(*types.Func); ok && used.Origin() == method {
			return s, false
		}
	}
	declared := make(map[string]*types.Func)
	for m := range name.Type().(*types.Named).Methods() {
		declared[m.Name()] = m
	}
	s = Sorter{declared["Len"], declared["Less"], declared["Swap"], c.indirect[name]}
	return s, s.Len != nil && s.Less != nil && s.Swap != nil
}
