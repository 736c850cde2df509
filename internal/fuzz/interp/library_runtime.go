package interp

import (
	"go/types"
	"slices"
	"sort"

	"github.com/zonecheck/zonecheck/internal/fuzz/bytecode"
)

// With one goroutine, a lock is a flag and an atomic operation a plain one. Each
// model of a struct keeps its state in the struct's first cell.

func (c catalog) addRuntime() {
	c.add("runtime", "KeepAlive SetFinalizer Gosched GC", doNothing)
	c.add("internal/abi", "NoEscape", func(_ *Machine, c call) { c.results[0] = c.args[0] })
	c.add("slices", "overlaps", func(m *Machine, c call) {
		a, b, stride := c.args[0], c.args[1], uint64(c.env[0].cells)
		c.results[0] = boolean(a.ref == b.ref && a.len > 0 && b.len > 0 && a.n < b.n+uint64(b.len)*stride &&
			b.n < a.n+uint64(a.len)*stride)
	})
	c.add("maps", "Clone", func(m *Machine, c call) {
		if t := tableOf(c.args[0]); t != noTable {
			c.results[0] = m.Map(t.typ)
			c.results[0].ref.model = m.cloneTable(t)
		}
	})
	c.add("sort", "Slice", func(m *Machine, c call) { sort.Sort(m.sorter(c)) })
	c.add("sort", "SliceStable", func(m *Machine, c call) { sort.Stable(m.sorter(c)) })
	c.add("time", "now runtimeNow", func(m *Machine, c call) {
		c.results[0], c.results[1] = number(1_800_000_000+m.vary()*12_345_678), number(m.variant*77_777_777)
		c.results[2] = number(m.variant + 1)
	})
	c.add("time", "runtimeNano", func(m *Machine, c call) { c.results[0] = number(1) })
	c.add("time", "initLocal", doNothing) // so the local zone is UTC
	c.add("time", "runtimeIsBubbled", doNothing)
	c.add("image", "Decode DecodeConfig", nil) // The formats are registered by packages that are not run.
	c.add("math/rand", "Intn Int31n Int63n", random)
	c.add("math/rand/v2", "IntN Int32N Int64N N", random)
	c.addSync()
	c.addAtomic()
}

func random(m *Machine, c call) {
	n := int64(c.args[0].n)
	if n < 0 && len(c.env) > 0 && c.env[0].unsigned {
		m.Stop("a random number beyond an int64")
	}
	if n <= 0 {
		m.throw(&Panic{Within: "math/rand", value: m.Box(m.basic(types.String), m.temporary(m.text("invalid argument")))})
	}
	c.results[0].n = uint64([...]int64{0, n - 1, int64(m.variant) % n, n / 2}[min(m.vary(), 2+m.variant%2)])
}

// state returns the first cell of the struct that a call's receiver points to.
func (m *Machine) state(c call) *Value {
	if c.args[0].ref == nil {
		m.nilDereference()
	}
	m.need(c.args[0].ref.cells[c.args[0].n])
	return &m.writable(c.args[0].ref).cells[c.args[0].n]
}

func (c catalog) addSync() {
	const exclusive = 1 << 20
	lock := func(by int64, may func(held int64) bool) native {
		return func(m *Machine, c call) {
			held := m.state(c)
			if !may(int64(held.n)) {
				m.end("a deadlock, or a lock that is not held")
			}
			held.n += uint64(by)
		}
	}
	c.add("sync", "Mutex.Lock RWMutex.Lock", lock(exclusive, func(held int64) bool { return held == 0 }))
	c.add("sync", "Mutex.Unlock RWMutex.Unlock", lock(-exclusive, func(held int64) bool { return held == exclusive }))
	c.add("sync", "RWMutex.RLock", lock(1, func(held int64) bool { return held < exclusive }))
	c.add("sync", "RWMutex.RUnlock", lock(-1, func(held int64) bool { return 0 < held && held < exclusive }))
	c.add("sync", "Once.Do", func(m *Machine, c call) {
		const running, done = 1, 2
		switch state := m.state(c); state.n {
		case 0:
			state.n = running
			defer func() { state.n = done }() // also after a panic
			m.callValue(c.args[1], c.point, nil, nil)
		case running:
			m.end("a deadlock, or a lock that is not held")
		}
	})
	c.add("sync", "OnceFunc OnceValue OnceValues", func(m *Machine, c call) {
		c.results[0] = Value{ref: m.Pointer(m.temporary(m.Pointer(m.temporary(c.args[0], Value{})))).ref,
			n: m.function("sync", "once", nil).id}
	})
	c.add("sync", "once", func(m *Machine, c call) {
		if o := c.args[0].ref; o.cells[1].ref == nil {
			m.writable(o).cells[1] = m.Pointer(nil)
			m.callValue(o.cells[0], c.point, nil, c.results)
			m.writable(o).cells[1] = m.Pointer(m.temporary(append(slices.Clip(c.results), Value{})...))
		}
		// A last cell marks the results as complete.
		if len(c.args[0].ref.cells[1].ref.cells) <= len(c.results) {
			m.Stop("a function that was to run once, and has not returned")
		}
		copy(c.results, c.args[0].ref.cells[1].ref.cells)
	})
	c.add("sync", "Pool.Put", doNothing)
	c.add("sync", "Pool.Get", func(m *Machine, c call) {
		pool := m.derived(bytecode.Type{Kind: bytecode.Named, Path: "sync", Name: "Pool"}) // known from the caller
		if create := m.loaded(pool, c.args[0])[pool.cells-1]; !create.isNil() {
			m.callValue(create, c.point, nil, c.results)
		}
	})
}

func (c catalog) addAtomic() {
	load := func(m *Machine, c call) { c.results[0] = *m.state(c) }
	store := func(m *Machine, c call) { *m.state(c) = c.args[1] }
	c.add("sync/atomic", "Value.Load", load)
	c.add("sync/atomic", "Value.Store", func(m *Machine, c call) {
		if held := m.state(c); c.args[1].isNil() || !held.isNil() && held.cap != c.args[1].cap {
			m.Stop("an atomic value of another type")
		}
		store(m, c)
	})
	for name, kind := range map[string]types.BasicKind{
		"Int32": types.Int32, "Int64": types.Int64, "Uint32": types.Uint32, "Uint64": types.Uint64,
		"Uintptr": types.Uintptr, "Pointer": types.UnsafePointer,
	} {
		c.add("sync/atomic", "Load"+name, load)
		c.add("sync/atomic", "Store"+name, store)
		c.add("sync/atomic", "Swap"+name, func(m *Machine, c call) { load(m, c); store(m, c) })
		c.add("sync/atomic", "Add"+name, func(m *Machine, c call) {
			c.results[0].n = m.basic(kind).width.wrap(m.state(c).n + c.args[1].n)
			*m.state(c) = c.results[0]
		})
		c.add("sync/atomic", "CompareAndSwap"+name, func(m *Machine, c call) {
			if held := m.state(c); held.ref == c.args[1].ref && held.n == c.args[1].n {
				*held, c.results[0] = c.args[2], boolean(true)
			}
		})
	}
}

// A sorter lets the analyzer's own package sort work on a slice of the program.
type sorter struct {
	*Machine
	call  call
	slice Value
	elem  *Type
}

func (m *Machine) sorter(c call) sorter {
	if c.args[0].cap == 0 || m.byID[c.args[0].cap].kind != bytecode.Slice {
		m.Stop("sorting what is no slice")
	}
	t, cells := m.unbox(c.args[0])
	return sorter{m, c, cells[0], t.elem()}
}

func (s sorter) Len() int { return int(s.slice.len) }

func (s sorter) Less(i, j int) bool {
	less := s.Cells(1)
	s.callValue(s.call.args[1], s.call.point, s.temporary(number(i), number(j)), less)
	return less[0].n != 0
}

func (s sorter) Swap(i, j int) {
	a := Value{ref: s.slice.ref, n: s.slice.n + uint64(i*s.elem.cells)}
	b := Value{ref: s.slice.ref, n: s.slice.n + uint64(j*s.elem.cells)}
	x, y := s.loaded(s.elem, a), s.loaded(s.elem, b)
	s.store(a, y)
	s.store(b, x)
}
