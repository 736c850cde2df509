package interp

import (
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/fuzz/bytecode"
)

// A global is a package-level variable.
type global struct {
	object *object
	unit   *unit
	name   string
	typ    *Type
	// lost says that code which may set it could not be run.
	lost bool
	// isAssigned says that a function other than an initializer may set it.
	isAssigned  bool
	forgottenIn uint32 // the last run in which it was made unknown
}

func (m *Machine) global(path, name string) *global {
	key := [2]string{path, name}
	g := m.globals[key]
	if g == nil {
		g = &global{unit: m.unit(path), name: path + "." + name}
		g.lost, m.globals[key] = g.unit == nil, g
		g.isAssigned = g.unit != m.own || m.program.IsAssigned != nil && m.program.IsAssigned(name)
	}
	return g
}

// variable returns the global with room for a t.
func (m *Machine) variable(path, name string, t *Type) *global {
	g := m.global(path, name)
	if g.object == nil {
		m.persistently(func() {
			if g.object, g.typ = m.newVariable(t), t; g.name == "os.Stdin" {
				m.fill(g.object.cells, outside)
				g.lost = false
			}
		})
	}
	return g
}

func (l *linker) checkGlobal(g *global) {
	l.do(func(m *Machine, _ []Value) { m.await(g) })
}

// await initializes g's package if that has been put off, and makes g unknown if code that was not run may have set it.
func (m *Machine) await(g *global) {
	if g.unit != nil && !g.unit.started {
		if !g.unit.library && !m.hasRegistered {
			m.register()
		}
		m.initialize(g.unit)
	}
	isUnsettled := g.unit != nil && (g.unit.damaged || g.isAssigned && m.run != 0 && g.unit.unsettledIn == m.run)
	if (g.lost || isUnsettled) && (m.run == 0 || g.forgottenIn != m.run) {
		g.forgottenIn = m.run
		m.forget(g)
	}
}

func (m *Machine) forget(g *global) { (&forgetter{Machine: m}).within(g.typ, Value{ref: g.object}, 1) }

// initializeImport is what a package's initializer does for each import. Nothing is run until a variable of a
// dependency is needed.
func (m *Machine) initializeImport(path string) {
	// A package of the Go project registers nothing that a run could see.
	if !ssautil.IsStandard(path) && !strings.HasPrefix(path, "golang.org/x/") {
		if m.imports = append(m.imports, path); m.hasRegistered {
			m.register()
		}
	}
}

// register initializes the imports so far that may change other packages.
func (m *Machine) register() {
	paths := m.imports
	m.imports, m.hasRegistered = nil, true
	for _, path := range paths {
		if u := m.unit(path); u != nil && u.Registers {
			m.initialize(u)
		}
	}
}

// initialize runs a package's initializer. A call in it that cannot be run is abandoned, and the variables that it may
// set are lost.
func (m *Machine) initialize(u *unit) {
	if u.started {
		return
	}
	u.started = true
	index, _ := u.Find("init")
	top, depth, touched := m.top, m.depth, len(m.touched)
	if !m.persistent {
		// What the run has done so far must not show in what outlasts it.
		m.swapSaved()
		defer m.swapSaved()
	}
	m.top, m.depth = nil, 0
	fn := m.closure(u, index, nil)
	fn.isInitializer = true
	m.persistently(func() {
		u.damaged = m.attempt(func() { m.finish(m.enter(fn, 0), nil) }).Status != Returned
		m.ration()
	})
	m.unwind(nil)
	// It runs once, and with a package's tables it can be larger than all the rest.
	m.codeRoom += fn.size + len(fn.initial)*cellBytes
	fn.code, fn.initial, fn.free = nil, nil, nil
	m.top, m.depth = top, depth
	m.clearCoverage(touched)
}

// ration withholds half of what is left, so that an initializer that never ends leaves some for the rest.
func (m *Machine) ration() {
	halve := func(total int) (int, int) { return total - total/2, total / 2 }
	m.fuel, m.withheld.fuel = halve(max(m.fuel, 0) + m.withheld.fuel)
	m.room, m.withheld.room = halve(m.room + m.withheld.room)
}

// unsettle notes that some of a function's code has not been run. In an initializer, that loses the variables that it
// may set for good. In a run, it loses all that its package's functions set, until the run ends.
func (m *Machine) unsettle(fn *function) {
	if m.persistent {
		m.loseAllOf(fn.unit, fn.index)
	} else {
		fn.unit.unsettledIn = m.run
	}
}

// loseAllOf marks as lost the variables that a function may change, with the functions that it may call.
func (m *Machine) loseAllOf(u *unit, index int32) {
	key := functionKey{path: u.Path, index: index}
	if m.unsettled[key] {
		return
	}
	m.unsettled[key] = true
	body := u.Funcs[index].Body()
	first := bytecode.Operand(len(body.Params) + len(body.Captured))
	loseRoot := func(a bytecode.Operand) {
		// An operand comes before its use, unless the unit is damaged.
		for use := a + 1; first <= a && a < use && slices.Contains(selectors, body.Instrs[a-first].Op); {
			use, a = a, body.Instrs[a-first].Args[0]
		}
		if a < 0 && body.Consts[^a].Kind == bytecode.Global {
			if g := m.global(body.Consts[^a].Path, body.Consts[^a].Text); g.unit != nil && (!g.unit.library || u.library) {
				if g.lost = g.object == nil; !g.lost {
					m.forget(g)
				}
			}
		}
	}
	for _, in := range body.Instrs {
		switch in.Op {
		case bytecode.Store, bytecode.MapUpdate:
			loseRoot(in.Args[0])
		case bytecode.Call, bytecode.Defer, bytecode.Unsupported, bytecode.Builtin:
			if in.Name != "len" && in.Name != "cap" {
				for _, a := range in.Args {
					loseRoot(a) // It may be a function, or be written through.
				}
			}
		}
	}
	for _, c := range body.Consts {
		if c.Kind == bytecode.Closure {
			m.loseAllOf(u, int32(c.Bits))
		} else if c.Kind == bytecode.Function && (c.Path == u.Path || !ssautil.IsStandard(c.Path)) && m.unit(c.Path) != nil {
			if callee, ok := m.unit(c.Path).Find(c.Text); ok && c.Text != "init" {
				m.loseAllOf(m.unit(c.Path), callee)
			}
		}
	}
}

// selectors lead from a variable to a part of it, or to what it refers to.
var selectors = []bytecode.Op{bytecode.FieldAddr, bytecode.IndexAddr, bytecode.Load, bytecode.Reslice}
