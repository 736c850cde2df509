package interp

import (
	"cmp"
	"fmt"
)

// A Panic is a panic of the program.
type Panic struct {
	Fault Fault
	// Value and Limit are the operands of a range error, such as the index and the length.
	Value, Limit int64
	// In a traced run, Taint is that of Value, and Sequence is where the too short sequence ends in the input.
	Taint, Sequence Taint
	// Stack lists the calls within the program's own unit, innermost first.
	Stack []InstrID
	// Within is the package that has panicked.
	Within string

	unsigned  bool
	value     Value
	recovered bool
}

func (*Panic) isModel() {}

// A Fault is the cause of a panic.
type Fault uint8

// The faults. Those from BadIndex on are range errors.
const (
	Explicit Fault = iota // a call of panic
	Other                 // a nil pointer, a failed type assertion and the like
	ZeroDivisor
	LostValue // at a watched conversion; no panic in Go, and so nothing recovers from it
	Observed  // the same at a watched println, whose arguments are those that are looked for
	BadIndex
	BadLow  // of a slice expression: it is negative, or above the high bound or the length
	BadHigh // it is negative, or above the capacity or the max bound
	BadMax
	BadSize // of make
	BadRoom
	BadConversion // to an array
)

// IsRange reports whether an index, a slice, a make or a conversion was out of range.
func (f Fault) IsRange() bool { return f >= BadIndex }

// IsNegative reports whether Value is negative.
func (p *Panic) IsNegative() bool { return p.Value < 0 && !p.unsigned }

// ValueText formats Value as signed or unsigned, according to its type.
func (p *Panic) ValueText() string {
	if p.unsigned {
		return fmt.Sprint(uint64(p.Value))
	}
	return fmt.Sprint(p.Value)
}

// locate fills in where a panic is.
func (m *Machine) locate(p *Panic) {
	for f := m.top; f != nil; f = f.caller {
		in := &f.fn.code[f.pc]
		if f == m.top {
			if p.Within = cmp.Or(p.Within, f.fn.unit.Path); in.unsure {
				m.Stop("the order of evaluation")
			}
		}
		if f.fn.unit == m.own && !f.fn.adapter {
			p.Stack = append(p.Stack, InstrID{f.fn.index, in.source})
		}
	}
}

// throw starts a panic.
func (m *Machine) throw(p *Panic) {
	m.spendOnPanic()
	if m.locate(p); p.Fault != Explicit {
		o := m.newObject()
		o.model, p.value = p, Value{ref: o, cap: m.standIn("runtime", "error", "Error", "RuntimeError").id}
	}
	panic(p)
}

// spendOnPanic pays for unwinding the stack, and for the steps that will now reach no branch.
func (m *Machine) spendOnPanic() { m.spend(100 + 10*m.depth + m.owed()) }

func (m *Machine) nilDereference() { m.throw(&Panic{Fault: Other}) }

// panicWith implements the built-in panic.
func (m *Machine) panicWith(v Value) {
	if v.cap == 0 {
		m.throw(&Panic{Fault: Other})
	}
	if v.ref != nil {
		if first, ok := v.ref.model.(*Panic); ok { // a recovered fault is passed on
			m.spendOnPanic()
			first.recovered = false
			panic(first)
		}
	}
	m.throw(&Panic{value: v})
}

// A deferred is a call that waits for its function's end.
type deferred struct {
	fn    *function // nil for a nil function value
	cells []Value
}

// maxDeferredResults is room for the results of a deferred model, which nothing reads.
const maxDeferredResults = 4

func (*frame) isModel() {}

// executeAndDefer is execute for a function that defers calls.
func (m *Machine) executeAndDefer(f *frame, results []Value) {
	p := m.catch(f, func() { m.execute(f, 0, results) })
	if p == nil {
		return
	}
	for len(f.defers) > 0 {
		cause := p
		if p.recovered {
			cause = nil
		}
		if later := m.catch(f, func() { m.runDeferred(f, cause) }); later != nil {
			p = later
		}
	}
	if !p.recovered {
		m.spend(100)
		panic(p)
	}
	m.execute(f, f.fn.recovery, results)
}

// catch returns the panic of the program that has ended work, or nil.
func (m *Machine) catch(f *frame, work func()) (p *Panic) {
	defer func() {
		if cause := recover(); cause != nil {
			var ours bool
			if p, ours = cause.(*Panic); !ours {
				panic(cause)
			}
			m.unwind(f)
		}
	}()
	work()
	return nil
}

// runDeferred runs the last call that f has deferred.
func (m *Machine) runDeferred(f *frame, cause *Panic) {
	d := f.defers[len(f.defers)-1]
	if f.defers = f.defers[:len(f.defers)-1]; d.fn == nil {
		m.nilDereference()
	}
	m.callWith(d.fn, 0, m.Cells(maxDeferredResults), cause, d.cells)
}

// recover implements the built-in recover.
func (m *Machine) recover() Value {
	f := m.top
	for f.cause == nil && f.caller != nil && f.caller.fn.adapter {
		f = f.caller
	}
	if f.cause == nil || f.cause.recovered {
		return Value{}
	}
	f.cause.recovered = true
	return f.cause.value
}
