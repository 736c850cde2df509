package interp

import (
	"go/types"
	"slices"
	"strings"
)

// A Trace is what a traced run reports about its input.
type Trace struct {
	Feedback []Feedback
	// Written lists where the slices of the input start that the run has written to.
	Written []Taint

	last map[uint32]slotFeedback
}

type slotFeedback struct{ count, last int }

// A Feedback suggests a change to the input that may flip a comparison and so reach a slot. After
//
//	if b[2] == 7 {
//
// fails on a 0, it says that the byte at b[2] should grow by 7.
type Feedback struct {
	Slot uint32
	// Breaks says that reaching the slot puts an operation out of range. Otherwise the slot is a branch of the code.
	Breaks bool
	Instr  InstrID // of that operation

	// If Taint is set, a number should grow by Delta to become Want. Adding 1 to the input there adds 2^Shift to it.
	Taint       Taint
	Delta, Want int64
	Shift       int8
	// Exact says that nothing but this value will do, however large or negative it is.
	Exact bool
	// Again says that the number is untainted, but may count how often the input repeats the element at Taint.
	Again bool
	// Against is the taint of what the number was compared with.
	Against Taint

	// If Taint is not set, the text between these positions should become Text.
	From, To int
	Text     string
	// File says that the text there is taken for the name of a file.
	File bool
}

func (t *Trace) reset() {
	if t.Feedback, t.Written = t.Feedback[:0], t.Written[:0]; t.last == nil {
		t.last = make(map[uint32]slotFeedback)
	}
	clear(t.last)
}

func (t *Trace) noteWrite(o *object) {
	if o.input != 0 && !slices.Contains(t.Written, o.input) {
		t.Written = append(t.Written, o.input)
	}
}

// suggest records feedback. For each slot it keeps the first few pieces and the last.
func (m *Machine) suggest(fb Feedback) {
	t := m.trace
	fb.Exact = m.program.Distance != nil
	so := t.last[fb.Slot]
	if so.count == feedbackPerSlot {
		t.Feedback[so.last] = fb
	} else if len(t.Feedback) < maxFeedback {
		t.last[fb.Slot], t.Feedback = slotFeedback{so.count + 1, len(t.Feedback)}, append(t.Feedback, fb)
	}
}

// suggestValue records that a number should be want.
func (m *Machine) suggestValue(fb Feedback, v Value, want int64) {
	if v.len == 0 {
		return
	}
	fb.Taint, fb.Want, fb.Delta, fb.Shift = Taint(v.len), want, want-int64(v.n), v.shift()
	if v.cap&negated != 0 {
		fb.Delta = -fb.Delta
	}
	m.suggest(fb)
}

// suggestText records that a part of a string or a slice of bytes should be text.
func (m *Machine) suggestText(slot uint32, v Value, text string) {
	if from, to, ok := v.Extent(); ok && len(text) <= maxFeedbackText {
		m.suggest(Feedback{Slot: slot, From: from, To: to, Text: strings.Clone(text)})
	}
}

func (m *Machine) traceComparison(op opcode, point uint32, outcome bool, x, y Value) {
	if m.trace == nil {
		return
	}
	slot := m.top.slot(point, !outcome)
	a, b := int64(y.n), int64(x.n) // what x and what y should be
	switch {
	case op == opIfEqual && outcome:
		a, b = a^1<<(x.cap>>8&63), b^1<<(y.cap>>8&63)
	case op != opIfEqual && !outcome:
		a, b = a-1, b+1
	}
	m.suggestValue(Feedback{Slot: slot, Against: Taint(y.len)}, x, a)
	m.suggestValue(Feedback{Slot: slot, Against: Taint(x.len)}, y, b)
}

// traceText notes that x has been compared with y.
func (m *Machine) traceText(slot uint32, same bool, x, y Value) {
	if same {
		m.suggestText(slot, x, m.view(y)+"a")
	} else {
		m.suggestText(slot, x, m.view(y))
	}
}

// choice returns the slot for one of several things that could have been looked up.
func choice(slot uint32, i int) uint32 { return Slots + slot*maxChoices + uint32(i%maxChoices) }

// traceTable suggests, for a table that the input indexes, one index for each other value in the table.
func (m *Machine) traceTable(in *instr, x, index Value) {
	slot := m.top.slot(in.point, false)
	if x.len < 8 || x.ref.taints != nil || in.n == 0 || m.trace.last[choice(slot, 1)].count > 1 {
		return
	}
	var kinds []Value
	var indexes []int
	// Printable text first, as it makes the best examples.
	for k := range min(int(x.len), 256) {
		i := (k + ' ') % min(int(x.len), 256)
		entry := x.ref.byteAt(x.n + uint64(i)*uint64(in.n))
		if entry.len = 0; !slices.Contains(kinds, entry) {
			if kinds, indexes = append(kinds, entry), append(indexes, i); len(kinds) > maxChoices {
				break
			}
		}
	}
	if len(kinds) > maxChoices {
		indexes = indexes[:2] // The table translates values, and does not classify them.
	}
	for k, i := range indexes {
		m.suggestValue(Feedback{Slot: choice(slot, k)}, index, int64(i))
	}
}

// traceKeys suggests the keys that a map has, in place of one that came from the input.
func (m *Machine) traceKeys(slot uint32, t *hashMap, key Value) {
	count := t.count()
	if count == 0 || m.trace.last[choice(slot&^1, 0)].count > 1 {
		return
	}
	for k := range min(count, maxChoices) {
		// A large map shows other keys in each run.
		_, have, _ := t.entry((k + int(m.runs)*maxChoices) % count)
		if typ := t.typ.elems[0]; typ.isString() {
			m.suggestText(choice(slot&^1, k), key, m.view(have[0]))
		} else if typ.has(types.IsInteger) {
			m.suggestValue(Feedback{Slot: choice(slot&^1, k)}, key, int64(have[0].n))
		}
	}
}
