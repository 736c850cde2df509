package memory

import (
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// Implementations returns all the methods that a call through an interface may run, or nil if they are not known. Only
// this package can declare one that has its unexported name, whatever type embeds it.
func (m *Model) Implementations(call *ssa.CallCommon) []*ssa.Function {
	if !call.IsInvoke() || call.Method.Pkg() != m.pkg.Pkg {
		return nil
	}
	return m.implementations[call.Method.Name()]
}

func (m *Model) findImplementations() {
	m.implementations = make(map[string][]*ssa.Function)
	scope := m.pkg.Pkg.Scope()
	for _, name := range scope.Names() {
		if t, ok := scope.Lookup(name).Type().(*types.Named); ok && t.Obj().Name() == name && t.Obj().Parent() == scope {
			for method := range t.Methods() {
				if fn := m.pkg.Prog.FuncValue(method); fn != nil && !method.Exported() {
					m.implementations[method.Name()] = append(m.implementations[method.Name()], fn)
				}
			}
		}
	}
	maps.DeleteFunc(m.implementations, func(_ string, all []*ssa.Function) bool { return len(all) > maxImplementations })
}

// addDispatches gives each function the methods that it calls through interfaces as callees. It gives up on those that
// can call it back, since functions in a cycle lose more than they would gain.
func (m *Model) addDispatches(invokers map[string][]*ssa.Function) {
	for _, name := range slices.Sorted(maps.Keys(m.implementations)) {
		reached := make(map[*ssa.Function]bool)
		var visit func(fn *ssa.Function)
		visit = func(fn *ssa.Function) {
			if !reached[fn] {
				reached[fn] = true
				for _, callee := range m.callees[fn] {
					visit(callee)
				}
			}
		}
		if len(invokers[name]) == 0 {
			continue
		}
		for _, method := range m.implementations[name] {
			visit(method)
		}
		if slices.ContainsFunc(invokers[name], func(fn *ssa.Function) bool { return reached[fn] }) {
			delete(m.implementations, name)
		}
		for _, fn := range invokers[name] {
			for _, method := range m.implementations[name] {
				if !slices.Contains(m.callees[fn], method) {
					m.callees[fn] = append(m.callees[fn], method)
				}
			}
		}
	}
}
