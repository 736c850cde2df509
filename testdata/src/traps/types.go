package traps

import _ "embed"

// Each type here seems to have an invariant, and some code breaks it.

var slots [4]int

func pause() {}

type madeInLoop struct{ turn int }

func makeInLoop(n int) *madeInLoop {
	p := &madeInLoop{}
	for i := 0; i < n; i++ {
		p = &madeInLoop{turn: 9}
	}
	return p
}

func (m *madeInLoop) get() int { return slots[m.turn] } // want `unproved`

// The callers secure the first store, and not the second.
type SetTwice struct{ last int }

func (s *SetTwice) set(i, j int)  { s.last = i; pause(); s.last = j }
func (s *SetTwice) setLast(j int) { s.set(0, j) }
func (s *SetTwice) get() int      { return slots[s.last] } // want `unproved`

type offset int

func (o *offset) set(n int) { *o = offset(n) }

type Promotes struct{ offset }

func (p *Promotes) get() int { return slots[p.offset] } // want `unproved`

type offsets []int

func (o offsets) fill(n int) {
	for i := range o {
		o[i] = n
	}
}

type PromotesTable struct{ offsets }

func (p *PromotesTable) sum() (n int) {
	p.offsets = append(p.offsets, 1)
	for _, i := range p.offsets {
		n += slots[i] // want `unproved`
	}
	return n
}

// Inference gives a client a slice of a type that it cannot name.
type shade int

func Shades[S []shade]() S { return S{1} } // want Shades:"summary"

func SumShades[S []shade](all S) (n int) { // want SumShades:"summary"
	for _, s := range all {
		n += slots[s] // want `unproved`
	}
	return n
}

// go/ssa names its own variables as it does those of the source.
type namesake struct{ items []int }

var firstItem = func(n *namesake) int { return n.items[0] } // want `unproved`

func useNamesake() int {
	var varargs namesake
	return firstItem(newNamesake()) + firstItem(&varargs)
}

func newNamesake() *namesake { return &namesake{make([]int, 1)} }

//go:embed types.txt
var embeddedText []byte

func sumEmbedded() (n int) {
	embeddedText = append(embeddedText, 1)
	for _, b := range embeddedText {
		n += slots[b] // want `unproved`
	}
	return n
}

type row struct{ ones []int }

type Shelf struct{ top *row }

func (s *Shelf) add() { s.top.ones = append(s.top.ones, 1) }

// The length is another row's, and reaches the zeros in the spare capacity.
func (s *Shelf) replace(other *Shelf) (n int) {
	old := s.top
	if s.top = other.top; len(s.top.ones) <= cap(old.ones) {
		for _, one := range old.ones[:len(s.top.ones)] {
			n += slots[one-1] // want `unproved`
		}
	}
	return n
}

// No value could meet what the second index wishes for, and there is none.
type neverMade struct{ small uint8 }

func (n *neverMade) clone() *neverMade { return &neverMade{n.small} }

var readNeverMade = func(n *neverMade, s []int) int {
	if n == nil {
		return s[5] // want `unproved`
	}
	return slots[int(n.small)-300] // want `bounds|unproved`
}

//zonecheck:invariant k > 3 && k < 2 // want `no value of Impossible can meet this invariant`
type Impossible struct{ k int }

type Interrupted struct{ step int }

func interrupt[A *[2]int | []int](in *Interrupted, a A) {
	if len(a) > 0 {
		in.step = 9
		a[0] = 1 // panics for a nil pointer
		in.step = 0
	}
}

func (in *Interrupted) get() int { return slots[in.step] } // want `unproved`

// One value holds more of them than are followed.
type (
	crowded struct{ seats []int }
	eight   struct{ a, b, c, d, e, f, g, h crowded }
	crowd   struct{ a, b, c, d, e, f, g, h, i eight }
)

var firstSeat = func(c *crowded) int { return c.seats[0] } // want `unproved`

func useCrowd() int {
	firstSeat(&crowded{make([]int, 1)})
	var all crowd
	return firstSeat(&all.i.h)
}

//zonecheck:invariant N >= 0
type Decoded struct{ N int } // want N:"summary"

func decode(into func(any), d *Decoded) {
	into(d) // want `Decoded has the invariant N >= 0, which is not proved here: the field can be set`
}

//zonecheck:invariant m >= 0
type Respelt struct{ m int } // want m:"summary"

func respell[T ~struct{ m int }]() T { return T{m: -1} }

func newRespelt() Respelt {
	return respell[Respelt]() // want `Respelt has the invariant m >= 0, which is not proved here: this makes one`
}

//zonecheck:invariant offset >= 0
type Declared struct {
	offset // want offset:"summary" `Declared has the invariant offset >= 0, which is not proved here: the field can be set`
	other  int
}

//zonecheck:invariant len(some) > 0
type NotEmpty struct{ some []int } // want some:"summary"

var emptyLiteral = NotEmpty{} // want `NotEmpty has the invariant len\(some\) > 0`

// In export data this has fields of its own, of which no invariant is known.
type redefined Decoded // want `Decoded has the invariant N >= 0, which is not proved here: importers`
