package interp

// Coverage is counted in a fixed map of slots, as in AFL. A point is a branch or a test, and a slot one of its
// outcomes. In the library and in small helpers, slots also depend on the calling context: that strings.Cut has found
// its separator for one caller says nothing of the others.

// The program's own slots come first, then those of other packages, and then those of the library.
const (
	ImportedSlots = 1 << 15
	LibrarySlots  = ImportedSlots + 1<<13
	Slots         = LibrarySlots + 1<<13
)

type coverage struct {
	hits    [Slots]uint8
	touched []uint32
	passed  []InstrID
}

// Coverage returns the slots that the last run has reached, and by slot how often, up to 255.
func (m *Machine) Coverage() (slots []uint32, hits *[Slots]uint8) { return m.touched, &m.hits }

// Passed returns the watched instructions that the last run got past, some of them more than once.
func (m *Machine) Passed() []InstrID { return m.passed }

func (c *coverage) cover(slot uint32) {
	switch hits := &c.hits[slot]; *hits {
	case 0:
		c.touched, *hits = append(c.touched, slot), 1
	case 255:
	default:
		*hits++
	}
}

// clearCoverage forgets all but the slots that were reached first.
func (c *coverage) clearCoverage(keep int) {
	for _, slot := range c.touched[keep:] {
		c.hits[slot] = 0
	}
	c.touched = c.touched[:keep]
}

func (l *linker) newPoint() uint32 { return l.newPoints(1) }

// newPoints returns the first of n points, which are two apart.
func (l *linker) newPoints(n uint32) uint32 {
	l.points += 2 * n
	return l.points - 2*n
}

// watchPoints returns the points for an operation that has the given number of bounds.
func (l *linker) watchPoints(bounds uint32) uint32 {
	if !l.fn.unit.library && !l.isWatched() {
		return l.newPoint()
	}
	return l.newPoints(bounds * nearness)
}

func contextAt(point uint32) uint32 { return (point + 2) * 0x9e3779b1 >> 16 &^ 1 }

func (f *frame) slot(point uint32, outcome bool) uint32 {
	if outcome {
		point++
	}
	return (point+f.context)&f.mask + f.base
}

// decide covers an outcome of a point, and returns the slot of the other.
func (m *Machine) decide(point uint32, outcome bool) uint32 {
	if m.top == nil {
		return 0
	}
	slot := m.top.slot(point, outcome)
	m.cover(slot)
	return slot ^ 1
}

// nearness is the number of points that record how near a value has come to a limit.
const nearness = 2

// approach notes that a value has stayed at least margin below a limit.
func (m *Machine) approach(point uint32, v, limit Value, margin int64) {
	gap := int64(limit.n) - int64(v.n) - margin
	if slot := m.top.slot(point+2*nearness-1, false); m.hits[slot] == 0 {
		m.cover(slot)
		m.passed = append(m.passed, m.ownInstr())
	}
	if m.top.fn.unit == m.own && gap < 2*nearness-2 {
		m.cover(m.top.slot(point+uint32(max(gap+1, 1)), false))
	}
	if m.trace != nil {
		// The first slot stands for the panic, and so is never reached.
		fb := Feedback{Slot: m.top.slot(point, false), Breaks: true, Instr: m.ownInstr()}
		m.suggestValue(fb, v, int64(v.n)+gap+1)
		m.suggestValue(fb, limit, int64(limit.n)-gap-1)
		if earlier := m.trace.Feedback; v.len == 0 && limit.len == 0 && margin > 0 && len(earlier) > 0 {
			fb.Slot, fb.Taint, fb.Delta, fb.Again = choice(fb.Slot, 0), earlier[len(earlier)-1].Taint, gap+1, true
			m.suggest(fb)
		}
	}
}

// ownInstr returns the innermost instruction of the program's own unit that is being run.
func (m *Machine) ownInstr() InstrID {
	f := m.top
	for f.fn.unit != m.own {
		f = f.caller
	}
	return InstrID{f.fn.index, f.fn.code[f.pc].source}
}
