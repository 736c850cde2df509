package hazard

import (
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
)

// A set keeps its members in the order in which they came, so that results are deterministic.
type set[T comparable] struct {
	list []T
	has  map[T]bool
}

func (s *set[T]) add(member T) bool {
	if s.has[member] {
		return false
	} else if s.has == nil {
		s.has = make(map[T]bool)
	}
	s.has[member], s.list = true, append(s.list, member)
	return true
}

// A walk collects what some functions can reach.
type walk struct {
	*Program
	functions set[*ssa.Function]
	values    set[*ssa.Function] // those that are used other than by a call
	boxed     typeSet            // what may be in an interface, or within such a value
	held      typeSet            // what may be in the variables that start-up code has set
	invoked   set[string]        // the names of the interface methods that are called
	denied    set[*types.Func]   // of the library
	hazards   set[string]
	spawns    bool // there is a go statement
}

func (p *Program) walkFrom(roots ...*ssa.Function) *walk {
	w := &walk{Program: p}
	for _, root := range roots {
		w.functions.add(root)
	}
	for done := 0; done < len(w.functions.list); {
		for ; done < len(w.functions.list); done++ {
			w.visit(w.functions.list[done])
		}
		if p.startup != nil {
			w.inherit()
		}
		w.addMethods()
	}
	return w
}

func (w *walk) visit(fn *ssa.Function) {
	object, _ := fn.Object().(*types.Func)
	if name, ok := cgoName(fn); ok {
		w.hazards.add(name)
	} else if fn.Blocks != nil {
		for instr := range ssautil.Instructions(fn.Blocks) {
			w.visitInstruction(instr)
		}
	} else if object != nil && w.library[object.Pkg()] {
		w.visitLibrary(object)
		w.boxed.add(fn.TypeArgs()...)
	} else if object != nil { // it is in assembly, or linked by name
		w.hazards.add(nameOf(object))
	}
}

func (w *walk) visitLibrary(fn *types.Func) {
	if !isHarmless(fn) {
		w.denied.add(fn)
		w.hazards.add(nameOf(fn))
	} else if strings.HasPrefix(fn.Pkg().Path(), "log") {
		w.held.add(w.loggers...)
	}
}

func (w *walk) visitInstruction(instr ssa.Instruction) {
	var callee *ssa.Value
	switch instr := instr.(type) {
	case *ssa.MakeInterface:
		w.boxed.add(instr.X.Type())
	case *ssa.TypeAssert: // the value may come out of one of the library's, such as a context
		w.held.add(instr.AssertedType)
	case ssa.CallInstruction:
		_, isGo := instr.(*ssa.Go)
		w.spawns = w.spawns || isGo
		call := instr.Common()
		if callee = &call.Value; call.IsInvoke() {
			if w.invoked.add(call.Method.Name()); w.library[call.Method.Pkg()] {
				w.visitLibrary(call.Method)
			}
		}
	}
	for _, operand := range instr.Operands(nil) {
		switch value := (*operand).(type) {
		case *ssa.Function:
			if w.functions.add(value); operand != callee {
				w.values.add(value)
			}
		case *ssa.Global:
			w.held.add(value.Type())
		}
	}
}

// addMethods reaches the methods of boxed values that the program or the library may call.
func (w *walk) addMethods() {
	for _, t := range w.boxed.list {
		named, isNamed := t.(*types.Named)
		if _, isStruct := t.(*types.Struct); !isNamed && !isStruct || types.IsInterface(t) {
			continue
		}
		for method := range w.ssa.MethodSets.MethodSet(types.NewPointer(t)).Methods() {
			// The list of harmless functions already covers the library's calls of its own methods.
			name, isLibrary := method.Obj().Name(), w.library[method.Obj().Pkg()]
			if !w.invoked.has[name] && (isLibrary || !w.callbacks[name]) || isNamed && w.isHidden(named) {
				continue
			}
			if fn := w.ssa.MethodValue(method); fn != nil {
				w.functions.add(fn)
			}
		}
	}
}

// isHidden reports whether only the library can make and use values of a type.
func (w *walk) isHidden(t *types.Named) bool {
	pkg := t.Obj().Pkg()
	return w.library[pkg] && (!t.Obj().Exported() || strings.Contains(pkg.Path(), "internal"))
}

// inherit takes from the start-up code each value that fits in a variable that the walk has met.
func (w *walk) inherit() {
	for i := 0; i < len(w.held.list); i++ {
		switch slot := w.held.list[i].(type) {
		case *types.Signature:
			for _, fn := range w.startup.values.list {
				if types.Identical(fn.Signature, slot) {
					w.functions.add(fn)
					for _, captured := range fn.FreeVars {
						w.held.add(captured.Type())
					}
				}
			}
		case *types.Interface:
			for _, t := range w.startup.boxed.list {
				if !types.IsInterface(t) && types.Implements(t, slot) {
					w.boxed.add(t)
					w.held.add(t)
				}
			}
		case *types.Chan:
			if w.startup.spawns {
				w.hazards.add("a channel to a goroutine that start-up code has begun")
			}
		}
	}
	for _, fn := range w.startup.denied.list {
		if results := fn.Signature().Results(); results.Len() > 0 && w.holdsStream(results.At(0).Type()) {
			w.hazards.add(nameOf(fn))
		}
	}
}

// holdsStream reports whether t is like an open file or a connection, and fits in a variable that the walk has met.
func (w *walk) holdsStream(t types.Type) bool {
	has := func(method string) bool { return w.ssa.MethodSets.MethodSet(t).Lookup(nil, method) != nil }
	return (has("Read") || has("Write") || has("Close")) &&
		slices.ContainsFunc(w.held.list, func(slot types.Type) bool { return types.AssignableTo(t, slot) })
}

// A typeSet holds some types, and the types of all values that are reachable through them.
type typeSet struct {
	list []types.Type
	has  typeutil.Map
}

func (s *typeSet) add(all ...types.Type) {
	for _, t := range all {
		if t = types.Unalias(t); s.has.Set(t, true) != nil {
			continue
		}
		s.list = append(s.list, t)
		switch t := t.(type) {
		case *types.Named:
			s.add(t.Underlying())
			s.add(slices.Collect(t.TypeArgs().Types())...) // a container may hide them behind unsafe pointers
		case *types.Struct:
			for field := range t.Fields() {
				s.add(field.Type())
			}
		case *types.Map:
			s.add(t.Key(), t.Elem())
		case interface{ Elem() types.Type }:
			s.add(t.Elem())
		}
	}
}
