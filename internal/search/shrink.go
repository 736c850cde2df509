package search

// shrinkRuns bounds the work on making one input short.
const shrinkRuns = 500

// shrink makes the input as short and plain as it can, while it panics the same way.
func (t *trial) shrink() {
	runs := shrinkRuns
	accept := func(e edit) bool {
		if runs--; runs < 0 || !t.isSame(t.after(e)) {
			return false
		}
		e.swap()
		return true
	}
	for before := -1; before != t.size && runs > 0; {
		before = t.size
		shrinkNode(t.root, accept)
		t.input = newInput(t.root)
	}
	for _, n := range t.nodes {
		makePlain(n, accept)
	}
}

func shrinkNode(n *node, accept func(edit) bool) {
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
			if kid != nil {
				accept(withKids(n, n.kids[:i], []*node{nil}, n.kids[i+1:]))
			}
		}
	case choice:
		if last := len(s.parts) - 1; int(n.n) != last && (s.parts[last].kind != zero || !accept(choose(n, last, minimal))) && n.n != 0 {
			accept(choose(n, 0, minimal))
		}
	default:
		for value := uint64(0); value < min(n.n, 3) && !accept(withNumber(n, value)); value++ {
		}
	}
	for _, kid := range n.kids {
		if kid != nil {
			shrinkNode(kid, accept)
		}
	}
}

// makePlain turns each byte that does not matter into a letter, or into a zero among other bytes that are no text.
func makePlain(n *node, accept func(edit) bool) {
	isPrintable := func(c byte) bool { return ' ' <= c && c <= '~' }
	for _, filler := range []byte{'a', 0} {
		for i := range n.text {
			if c := n.text[i]; c != 'a' && c != filler && (filler == 'a' || !isPrintable(c)) {
				accept(withText(n, n.text[:i], []byte{filler}, n.text[i+1:]))
			}
		}
	}
}
