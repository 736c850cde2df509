package tflp

// A descent finds the greatest solution below a point by strategy iteration (also called policy iteration), in the
// manner of Björklund and Vorobyov's method for mean-payoff games.
//
// propagate does what iteration (7) does, a row at a time, and notes for each
// column its owner: the row that lowered it last. The owners are a strategy.
// jump then goes at once to where the owning rows alone would lead in the end.
// A column changes owner only for a strict gain, so every cycle through owners
// has negative weight, and a cycle of weight zero is never taken for a descent.
// The point falls strictly between jumps, so no strategy comes twice, and their
// number does not depend on the constants.
type descent struct {
	sys   *System
	x     []Num
	cols  []colState
	rows  []rowState
	steps int64

	// The queue of rows to visit, linked by rowState.next.
	first, last int32

	// Used by jump alone.
	drops []Num // for each open row, the least fall of its value found so far
	uses  []use
	heap  dropHeap
}

// none is the end of a list, or the lack of an owner.
const none = -1

type colState struct {
	owner    int32 // x is the owner's value less the column's coefficient in it
	watchers int32 // the rows whose right side has its maximum here
	uses     int32 // in jump: where it stands on the right of an owning row
}

type rowState struct {
	value Num   // the right side at the last visit
	next  int32 // each row is in the queue, among one column's watchers, or −∞
	drop  int32 // in jump: its place in drops, while it is open
}

// open reports whether, in jump, the row owns a column and its drop is not yet final.
func (s *rowState) open() bool { return s.drop != none }

// A use is a term on the right of an owning row.
type use struct {
	coef      Num
	row, next int32
}

func (d *descent) start(sys *System, x []Num) {
	d.sys, d.x, d.steps = sys, x, 0
	d.cols = resize(d.cols, len(x))
	fill(d.cols, colState{owner: none, watchers: none})
	d.rows = resize(d.rows, len(sys.rows))
	d.first, d.last = none, int32(len(d.rows)-1)
	for r := range d.rows {
		d.rows[r] = rowState{value: PosInf(), next: int32(r + 1), drop: none}
	}
	if d.last != none {
		d.first, d.rows[d.last].next = 0, none
	}
}

func (d *descent) takeSteps() int64 {
	steps := d.steps
	d.steps = 0
	return steps
}

// propagate visits rows for a few sweeps' worth of work, which covers all that
// are in the queue now. It reports whether x is a solution.
func (d *descent) propagate(floor Num) bool {
	limit := d.steps + sweepsPerJump*(d.sys.size+int64(len(d.rows)+len(d.cols)))
	for d.first != none {
		if d.steps > limit || d.x[0].Less(floor) {
			return false
		}
		r := d.first
		d.first = d.rows[r].next
		d.visit(r)
	}
	return true
}

// visit lowers the left side of row r to its right side.
func (d *descent) visit(r int32) {
	state, span, x := &d.rows[r], d.sys.rows[r], d.x
	value, witness := argmax(d.sys.right(span), x)
	d.steps += int64(1 + span.right.end - span.right.start)
	if witness == none {
		state.value = NegInf()
		for _, c := range d.sys.left(span) {
			if x[c.col] != NegInf() {
				d.cols[c.col].owner = r
				d.set(c.col, NegInf())
			}
		}
		return
	}
	// The right side cannot change until its witness does.
	state.next, d.cols[witness].watchers = d.cols[witness].watchers, r
	if value == state.value {
		return
	}
	state.value = value
	d.steps += int64(span.left.end - span.left.start)
	for _, c := range d.sys.left(span) {
		if most := value.minus(c.coef); most.Less(x[c.col]) {
			d.cols[c.col].owner = r
			d.set(c.col, most)
		}
	}
}

// set lowers a column, and moves its watchers to the queue.
func (d *descent) set(col int32, value Num) {
	d.x[col] = value
	r := d.cols[col].watchers
	if r == none {
		return
	}
	d.cols[col].watchers = none
	if d.first == none {
		d.first = r
	} else {
		d.rows[d.last].next = r
	}
	for ; r != none; r = d.rows[r].next {
		d.last = r
	}
}

// jump lowers x to the greatest solution of the owning rows. That is a longest
// path from each column to one with no owner. Measured as drops from the
// present values the weights are not negative, so Dijkstra's algorithm finds
// it. A column with no such path lies on or behind negative cycles, and is −∞.
func (d *descent) jump() {
	d.drops, d.uses, d.heap = d.drops[:0], d.uses[:0], d.heap[:0]
	for col := range d.cols {
		d.cols[col].uses = none
	}
	for col, c := range d.cols {
		if c.owner != none && d.x[col] != NegInf() && !d.rows[c.owner].open() {
			d.openRow(c.owner)
		}
	}
	for len(d.heap) > 0 {
		if r := d.heap.pop(); d.rows[r].open() {
			d.settleRow(r)
		}
	}
	for col, c := range d.cols {
		if c.owner != none && d.rows[c.owner].open() {
			d.set(int32(col), NegInf())
		}
	}
	for _, c := range d.cols {
		if c.owner != none {
			d.rows[c.owner].drop = none
		}
	}
	d.steps += int64(len(d.cols) + len(d.uses))
}

// openRow gives an owning row the drop that the unowned columns allow, and has
// it wait for the others.
func (d *descent) openRow(r int32) {
	state, right := &d.rows[r], d.sys.right(d.sys.rows[r])
	drop := PosInf()
	for _, c := range right {
		switch col := &d.cols[c.col]; {
		case d.x[c.col] == NegInf():
		case col.owner == none:
			drop = drop.Min(state.value.minus(d.x[c.col].plus(c.coef)))
		default:
			d.uses = append(d.uses, use{c.coef, r, col.uses})
			col.uses = int32(len(d.uses) - 1)
		}
	}
	state.drop, d.drops = int32(len(d.drops)), append(d.drops, drop)
	if drop != PosInf() {
		d.heap.push(drop, r)
	}
	d.steps += int64(len(right))
}

// settleRow lowers the columns that r owns by its drop, which is now final.
func (d *descent) settleRow(r int32) {
	state, left := &d.rows[r], d.sys.left(d.sys.rows[r])
	value := state.value.minus(d.drops[state.drop])
	state.drop = none
	for _, c := range left {
		// Of a column's terms on the left, only the greatest is tight.
		if d.cols[c.col].owner != r || d.x[c.col].plus(c.coef) != state.value {
			continue
		}
		lowered := value.minus(c.coef)
		if lowered != d.x[c.col] {
			d.set(c.col, lowered)
		}
		for u := d.cols[c.col].uses; u != none; u = d.uses[u].next {
			waiting := &d.rows[d.uses[u].row]
			if drop := waiting.value.minus(lowered.plus(d.uses[u].coef)); waiting.open() &&
				drop.Less(d.drops[waiting.drop]) {
				d.drops[waiting.drop] = drop
				d.heap.push(drop, d.uses[u].row)
			}
		}
		d.cols[c.col].uses = none
	}
	d.steps += int64(len(left))
}

// A dropHeap yields rows by least drop. container/heap would allocate for each.
type dropHeap []rowDrop

type rowDrop struct {
	drop Num
	row  int32
}

func (h *dropHeap) push(drop Num, r int32) {
	*h = append(*h, rowDrop{})
	heap, i := *h, len(*h)-1
	for ; i > 0 && drop.Less(heap[(i-1)/2].drop); i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i] = rowDrop{drop, r}
}

func (h *dropHeap) pop() int32 {
	heap, n := *h, len(*h)-1
	least, moved, i := heap[0].row, heap[n], 0
	for child := 1; child < n; i, child = child, 2*child+1 {
		if child+1 < n && heap[child+1].drop.Less(heap[child].drop) {
			child++
		}
		if !heap[child].drop.Less(moved.drop) {
			break
		}
		heap[i] = heap[child]
	}
	heap[i], *h = moved, heap[:n]
	return least
}
