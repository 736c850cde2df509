package interp

import (
	"go/types"
	"slices"
	"strings"
)

// A Trace is what a run has to say about its input.
type Trace struct {
	Feedback []Feedback
	// Written lists where the slices of the input start that the run has written to.
	Written []Taint

	last map[uint32]slotFeedback
}

type slotFeedback struct{ count, last int }

// A Feedback is a change to the input that may make a run reach a slot.
type Feedback struct {
	Slot uint32
	// Breaks says that the slot is an operation out of range. Otherwise the hint
	// comes from a test that the code has made.
	Breaks bool
	Instr  InstrID // of that operation

	// With an Origin, a number is to grow by Delta, after which it is Want. Each
	// step of the origin moves it by 2^Shift.
	Taint       Taint
	Delta, Want int64
	Shift       int8
	// Again says that the number has no origin, and may count how often the input has what is at Origin.
	Again bool
	// Against is the origin of what the number was compared with.
	Against Taint

	// Without, the text between two positions is to be Text.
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

// suggest keeps the first few hints for a slot, and the last.
func (m *Machine) suggest(fb Feedback) {
	t := m.trace
	so := t.last[fb.Slot]
	if so.count == feedbackPerSlot {
		t.Feedback[so.last] = fb
	} else if len(t.Feedback) < maxFeedback {
		t.last[fb.Slot], t.Feedback = slotFeedback{so.count + 1, len(t.Feedback)}, append(t.Feedback, fb)
	}
}

// suggestValue says that a number should be want.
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

// suggestText says that a part of a string or a slice of bytes should be text.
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

// traceTable offers, for a table that the input indexes, an index of each other kind of entry.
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
		indexes = indexes[:2] // it maps, and does not classify
	}
	for k, i := range indexes {
		m.suggestValue(Feedback{Slot: choice(slot, k)}, index, int64(i))
	}
}

// traceKeys offers the keys that a map has, for one that has come from the input.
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
