package interp

import (
	"slices"
	"strings"
	"sync"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/fuzz/bytecode"
)

// A global is a package-level variable.
type global struct {
	object *object
	unit   *unit
	name   string
	// lost says that its value is not known, since code that may set it could not be run.
	lost bool
}

// A part is where the initializer of one variable ends and the next begins.
type part struct{ pc, instr int }

func (m *Machine) global(path, name string) *global {
	key := [2]string{path, name}
	g := m.globals[key]
	if g == nil {
		g = &global{unit: m.unit(path), name: path + "." + name}
		g.lost, m.globals[key] = g.unit == nil, g
	}
	return g
}

// variable returns the global with room for a t.
func (m *Machine) variable(path, name string, t *Type) *global {
	g := m.global(path, name)
	if g.object == nil {
		m.persistently(func() {
			if g.object = m.newVariable(t); g.name == "os.Stdout" || g.name == "os.Stderr" {
				g.object.cells[0], g.lost = Value{ref: m.newCells(streamCells)}, false
			}
		})
	}
	return g
}

func (l *linker) checkGlobal(g *global) {
	l.do(func(m *Machine, _ []Value) { m.await(g) })
}

// await initializes g's package if that has been put off, and stops if g is lost.
func (m *Machine) await(g *global) {
	if g.unit != nil && !g.unit.started {
		m.initialize(g.unit)
	}
	if g.lost || g.unit != nil && g.unit.damaged {
		m.Stop("the value of " + g.name)
	}
}

// initializeImport is what a package's initializer does for each import. A package of the Go project registers nothing
// that a run could see, so it is initialized lazily.
func (m *Machine) initializeImport(path string) {
	if !ssautil.IsStandard(path) && !strings.HasPrefix(path, "golang.org/x/") {
		if u := m.unit(path); u != nil {
			m.initialize(u)
		}
	}
}

// initialize runs a package's initializer. Where a part of it cannot be run, the
// variables that it may set are lost, and the next part goes on.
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
	m.persistently(func() {
		u.damaged = m.attempt(func() { m.runInitializer(fn) }).Status != Returned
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

func (m *Machine) runInitializer(fn *function) {
	u := fn.unit
	body := sync.OnceValue(u.Funcs[fn.index].Body)
	var f *frame
	if m.attempt(func() { f = m.enter(fn, 0) }).Status != Returned {
		m.lose(u, body(), body().Instrs, make(map[functionKey]bool))
		return
	}
	seen := make(map[functionKey]bool)
	for pc := 0; !m.resume(f, pc); {
		m.loseCallees(f, seen)
		body := body()
		next, _ := slices.BinarySearchFunc(fn.parts, f.pc+1, func(p part, pc int) int { return p.pc - pc })
		from, to := int(fn.code[f.pc].source), len(body.Instrs)
		if next < len(fn.parts) && !slices.ContainsFunc(body.Instrs[from:fn.parts[next].instr], endsBlock) {
			to, pc = fn.parts[next].instr, fn.parts[next].pc
		}
		if m.lose(u, body, body.Instrs[from:to], seen); to == len(body.Instrs) {
			break
		}
	}
}

// resume runs an initializer from an instruction on, and reports whether it has come to its end.
func (m *Machine) resume(f *frame, pc int) bool {
	m.ration()
	// A frame notes only some instructions, and must not seem to have failed before its start.
	f.pc, m.depth = pc, f.depth+1
	return m.attempt(func() { m.execute(f, pc, nil) }).Status == Returned
}

func endsBlock(in bytecode.Instr) bool { return in.Edges != nil }

// loseCallees pops the frames above f, and marks as lost the variables that they might still have set.
func (m *Machine) loseCallees(f *frame, seen map[functionKey]bool) {
	for ; m.top != f; m.leave() {
		if fn := m.top.fn; !fn.unit.library || f.fn.unit.library {
			m.loseAllOf(fn.unit, fn.index, seen)
		}
	}
}

func (m *Machine) loseAllOf(u *unit, index int32, seen map[functionKey]bool) {
	if key := (functionKey{path: u.Path, index: index}); !seen[key] {
		seen[key] = true
		body := u.Funcs[index].Body()
		m.lose(u, body, body.Instrs, seen)
	}
}

// lose marks the variables that some instructions of a body may change, with
// the functions of its package that they call.
func (m *Machine) lose(u *unit, body *bytecode.Body, instrs []bytecode.Instr, seen map[functionKey]bool) {
	first := bytecode.Operand(len(body.Params) + len(body.Captured))
	loseRoot := func(a bytecode.Operand) {
		// An operand comes before its use, unless the unit is damaged.
		for use := a + 1; first <= a && a < use && slices.Contains(selectors, body.Instrs[a-first].Op); {
			use, a = a, body.Instrs[a-first].Args[0]
		}
		if a < 0 && body.Consts[^a].Kind == bytecode.Global {
			m.global(body.Consts[^a].Path, body.Consts[^a].Text).lost = true
		}
	}
	for _, in := range instrs {
		switch in.Op {
		case bytecode.Store, bytecode.MapUpdate:
			loseRoot(in.Args[0])
		case bytecode.Call, bytecode.Defer, bytecode.Unsupported:
			for _, a := range in.Args {
				if a < 0 || in.Name != "" {
					loseRoot(a) // its address is handed over
				}
				if a < 0 {
					m.loseCallee(u, &body.Consts[^a], seen)
				}
			}
		case bytecode.MakeClosure:
			m.loseCallee(u, &body.Consts[^in.Args[0]], seen)
		case bytecode.Builtin:
			if in.Name == "copy" || in.Name == "delete" || in.Name == "clear" {
				loseRoot(in.Args[0])
			}
		}
	}
}

// loseCallee loses what a constant may change, if it is a function of u.
func (m *Machine) loseCallee(u *unit, c *bytecode.Const, seen map[functionKey]bool) {
	if c.Kind == bytecode.Closure {
		m.loseAllOf(u, int32(c.Bits), seen)
	} else if index, ok := u.Find(c.Text); ok && c.Kind == bytecode.Function && c.Path == u.Path {
		m.loseAllOf(u, index, seen)
	}
}

// selectors lead from a variable to a part of it, or to what it refers to.
var selectors = []bytecode.Op{bytecode.FieldAddr, bytecode.IndexAddr, bytecode.Load, bytecode.Reslice}
