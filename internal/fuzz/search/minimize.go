package search

import (
	"bytes"
	"slices"
)

// minimize shortens an input by the edits for which serves holds, in the manner of delta debugging. It leaves out
// fields that hold data only if bare is set.
func minimize(in *input, bare bool, serves func(edit) bool) *input {
	accept := accepting(serves)
	for before := -1; before != in.size; {
		before = in.size
		minimizeNode(in.root, bare, accept)
		in = newInput(in.root)
	}
	return in
}

// minimize shortens the input while it panics in the same way. Empty fields stay, because blame needs them.
func (t *triage) minimize() { t.input = minimize(t.input, false, t.stillPanics) }

func (t *triage) stillPanics(e edit) bool {
	return t.isSame(t.after(e)) && (!t.again || t.hasPassed(t.pos))
}

// simplify makes the input as easy to read as it can.
func (t *triage) simplify() {
	t.input = minimize(t.input, true, t.stillPanics)
	accept := accepting(t.stillPanics)
	for _, n := range t.nodes {
		normalizeBytes(n, accept)
	}
}

// accepting returns a function that makes an edit if it serves, until it has tried too many.
func accepting(serves func(edit) bool) func(edit) bool {
	runs := minimizeRuns
	return func(e edit) bool {
		if runs--; runs < 0 || !serves(e) {
			return false
		}
		e.swap()
		return true
	}
}

func minimizeNode(n *node, bare bool, accept func(edit) bool) {
	switch s := n.shape; s.kind {
	case text, reader:
		for size := len(n.text); size > 0; size /= 2 {
			for end := len(n.text); end >= size; {
				if accept(withText(n, n.text[:end-size], n.text[end:])) || size > 2 {
					end -= size
				} else {
					end--
				}
			}
		}
	case list, mapping:
		for end := len(n.kids); end > 0; end -= len(s.parts) {
			accept(withKids(n, n.kids[:end-len(s.parts)], n.kids[end:]))
		}
	case structure:
		for i, kid := range n.kids {
			if kid != nil && kid.shape.kind != unknown && (bare || !kid.shape.isData()) {
				accept(withKids(n, n.kids[:i], []*node{nil}, n.kids[i+1:]))
			}
		}
	case choice:
		if last := len(s.parts) - 1; int(n.n) != last &&
			(s.parts[last].kind != zero || !accept(choose(n, last, minimal))) && n.n != 0 {
			accept(choose(n, 0, minimal))
		}
	case entry:
	default:
		for value := uint64(0); value < min(n.n, 3) && !accept(withNumber(n, value)); value++ {
		}
	}
	for _, kid := range n.kids {
		if kid != nil {
			minimizeNode(kid, bare, accept)
		}
	}
}

// normalizeBytes turns each byte that does not matter into a letter, or in binary data into a zero.
func normalizeBytes(n *node, accept func(edit) bool) {
	fillers := []byte{'a', 0}
	if n.isBytes() && len(n.text) >= longRun {
		fillers = []byte{0} // Zeros can be left out of a literal.
	}
	for _, filler := range fillers {
		var fill func(from, to int)
		fill = func(from, to int) {
			text := slices.Clone(n.text)
			for i, c := range text[from:to] {
				if filler == fillers[0] || c < ' ' || c > '~' {
					text[from+i] = filler
				}
			}
			if !bytes.Equal(text, n.text) && !accept(withText(n, text)) && to-from > 1 {
				fill(from, (from+to)/2)
				fill((from+to)/2, to)
			}
		}
		fill(0, len(n.text))
	}
}
