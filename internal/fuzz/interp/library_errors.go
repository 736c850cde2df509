package interp

import "github.com/zonecheck/zonecheck/internal/fuzz/bytecode"

// A failure stands for an error that a model has made. Its object's cell is the error that it wraps.
type failure struct{ text func() string }

func (failure) isModel() {}

func (m *Machine) newError(path string, wrapped Value, text func() string) Value {
	o := m.newCells(1)
	o.cells[0], o.model = wrapped, failure{text}
	if path == "strconv" || !wrapped.isNil() {
		return Value{ref: o, cap: m.standIn(path, "wrapper", "Error", "Unwrap").id}
	}
	return Value{ref: o, cap: m.standIn(path, "failure", "Error").id}
}

func (c catalog) addErrors() {
	c.add("fmt strconv", "failure.Error wrapper.Error", func(m *Machine, c call) {
		c.results[0] = m.text(c.args[0].ref.model.(failure).text())
	})
	c.add("fmt", "wrapper.Unwrap", func(_ *Machine, c call) { c.results[0] = c.args[0].ref.cells[0] })
	c.add("errors", "Is", func(m *Machine, c call) {
		target := c.args[1:]
		if target[0].isNil() {
			c.results[0] = boolean(c.args[0].isNil())
			return
		}
		c.results[0] = boolean(m.inChain(c, func(err Value) bool {
			same := err.cap == target[0].cap && !m.byID[err.cap].incomparable &&
				m.equal(m.derived(bytecode.Type{Kind: bytecode.Interface}), m.temporary(err), target)
			return same || m.asks(c, err, "Is", bytecode.IsShape, target)
		}))
	})
	c.add("errors", "As", func(m *Machine, c call) {
		if c.args[1].cap == 0 || m.byID[c.args[1].cap].kind != bytecode.Pointer {
			m.Stop("a target that is no pointer")
		}
		pointer, target := m.unbox(c.args[1])
		if target[0].ref == nil || !pointer.elem().isInterface() && m.methodOf(pointer.elem(), "Error") == nil {
			m.Stop("a target that cannot hold an error")
		}
		c.results[0] = boolean(m.inChain(c, func(err Value) bool {
			if !m.assert(err, pointer.elem()) {
				return m.asks(c, err, "As", bytecode.AsShape, c.args[1:])
			}
			cells := m.temporary(err)
			if !pointer.elem().isInterface() {
				_, cells = m.unbox(err)
			}
			m.store(target[0], cells)
			return true
		}))
	})
}

// inChain reports whether the first argument, or an error that it wraps, passes the test.
func (m *Machine) inChain(c call, test func(Value) bool) bool {
	for err := m.temporary(c.args[0]); !err[0].isNil(); {
		m.need(err...)
		if m.spend(10); test(err[0]) {
			return true
		}
		t := m.byID[err[0].cap]
		unwrap := m.methodOf(t, "Unwrap")
		if unwrap == nil || t.isStandIn && t.path != "fmt" { // the library's own causes cannot be named
			break
		}
		if !unwrap.owner.isStandIn && unwrap.Shape != bytecode.ErrorShape {
			m.Stop("a tree of errors")
		}
		m.invoke(err[0], "Unwrap", c.point, nil, err)
	}
	return false
}

// asks calls an error's Is or As method, if it has one, and returns the answer.
func (m *Machine) asks(c call, err Value, name string, shape uint32, args []Value) bool {
	method := m.methodOf(m.byID[err.cap], name)
	if method != nil && method.Shape == 0 {
		m.Stop("the signature of a generic method")
	}
	if method == nil || method.Shape != shape {
		return false
	}
	answer := m.Cells(1)
	m.invoke(err, name, c.point, args, answer)
	return answer[0].n != 0
}
