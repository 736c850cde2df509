// Package types is safe by invariants of its types and tables, and by products. // want package:"code"
//
//zonecheck:strict
package types

import (
	"errors"
	"sort"
)

type ring struct {
	slots      [8]int
	head, size int
}

func (r *ring) push(v int) {
	if r.size == len(r.slots) {
		return
	}
	r.slots[(r.head+r.size)%len(r.slots)] = v
	r.size++
}

func (r *ring) pop() int {
	if r.size == 0 {
		return 0
	}
	v := r.slots[r.head]
	r.head, r.size = (r.head+1)%len(r.slots), r.size-1
	return v
}

type pairs struct {
	keys   []string
	values []int
}

func (p *pairs) add(key string, v int) {
	p.keys = append(p.keys, key)
	p.values = append(p.values, v)
}

func (p *pairs) remove(key string) {
	for i, k := range p.keys {
		if k == key {
			p.keys = append(p.keys[:i], p.keys[i+1:]...)
			p.values = append(p.values[:i], p.values[i+1:]...)
			return
		}
	}
}

func (p *pairs) find(key string) int {
	for i := len(p.keys) - 1; i >= 0; i-- {
		if p.keys[i] == key {
			return p.values[i]
		}
	}
	return 0
}

type lexer struct {
	text       string
	start, pos int
}

func (l *lexer) atEnd() bool { return l.pos >= len(l.text) }

func (l *lexer) advance(n int) { l.pos += n }

func (l *lexer) word() string {
	for !l.atEnd() && l.text[l.pos] != ' ' {
		l.advance(1)
	}
	word := l.text[l.start:l.pos]
	l.start = l.pos
	return word
}

type wheel struct {
	spokes []int
	next   uint
}

func newWheel(n int) (*wheel, error) {
	if n < 1 || n > 1<<20 {
		return nil, errors.New("bad size")
	}
	w := new(wheel)
	w.spokes = make([]int, n)
	return w, nil
}

func (w *wheel) turn() int {
	w.next++
	return w.spokes[w.next%uint(len(w.spokes))]
}

type page struct {
	lines []string
	row   int
}

func (p *page) init() { p.lines = []string{""} }

func newPage() *page {
	p := &page{}
	p.init()
	return p
}

func (p *page) newLine() {
	p.lines = append(p.lines, "")
	p.row = len(p.lines) - 1
}

func (p *page) current() string { return p.lines[p.row] }

type window struct {
	data     []byte
	from, to int
}

func (w *window) reset(data []byte) {
	w.data = data
	w.rewind()
}

func (w *window) rewind() { w.from, w.to = 0, 0 }

func (w *window) widen() {
	if w.to < len(w.data) {
		w.to++
	}
}

func (w *window) view() []byte { return w.data[w.from:w.to] }

type grid struct {
	width, height int
	cells         []byte
}

func newGrid(width, height uint8) *grid {
	return &grid{int(width), int(height), make([]byte, int(width)*int(height))}
}

func (g *grid) sum() (n int) {
	for y := 0; y < g.height; y++ {
		for x := 0; x < g.width; x++ {
			n += int(g.cells[y*g.width+x])
		}
	}
	return n
}

func transposed(rows, columns int) []int {
	if rows < 0 || rows > 1000 || columns < 0 || columns > 1000 {
		return nil
	}
	cells := make([]int, rows*columns)
	for y := range rows {
		for x := range columns {
			cells[x*rows+y] = cells[y*columns+x]
		}
	}
	return cells
}

func records(b []byte, size int) (all [][]byte) {
	if size <= 0 {
		return nil
	}
	for i := 0; i < len(b)/size; i++ {
		all = append(all, b[i*size:(i+1)*size], b[i*size:i*size+size])
	}
	return all
}

var (
	ranks  = map[string]int{"ace": 1, "king": 2}
	titles = [...]string{"none", "first", "second"}
	moves  = [2][3]uint8{{0, 1, 2}, {2, 1, 0}}
)

func title(name string, odd bool) string {
	row := 0
	if odd {
		row = 1
	}
	return titles[moves[row][ranks[name]]]
}

type tally struct{ byName map[string]int }

func (t *tally) set(name string, place int) {
	if 0 <= place && place < len(titles) {
		t.byName[name] = place
	}
}

func (t *tally) each(show func(string)) {
	for _, place := range t.byName {
		show(titles[place])
	}
}

type suit uint8

const (
	clubs suit = iota
	hearts
	spades
)

var hand = []suit{spades, clubs, hearts}

func count(of []suit) (counts [3]int) {
	for _, s := range append(of, hand...) {
		counts[s]++
	}
	return counts
}

type shelf struct{ books []string }

func (s *shelf) tidy(title string) bool {
	sort.SliceStable(s.books, func(i, j int) bool { return s.books[i] < s.books[j] })
	i := sort.Search(len(s.books), func(i int) bool { return s.books[i] >= title })
	return i < len(s.books) && s.books[i] == title
}

var (
	_ = []any{(*ring).push, (*ring).pop, (*pairs).add, (*pairs).remove, (*pairs).find, (*lexer).word, (*wheel).turn, newWheel}
	_ = []any{new(ring), new(pairs), &lexer{text: "a b"}, new(window), new(tally), (*window).reset}

	_, _ = (*page).newLine, (*page).current
)
