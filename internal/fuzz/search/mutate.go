package search

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
)

// A mutator makes random edits.
type mutator struct {
	*rand.Rand
	dictionary [][]byte // words that the code looks for
	samples    [][]byte // whole texts: of other inputs, and of the package's tests
	focus      int      // the offset in the text to edit near, or -1
	// explores says that any integer will do as an argument, and not only one that a client might sensibly choose.
	explores bool
	// overflows says that the code checks an argument against the data, and so should cope with a huge one.
	overflows bool
}

func pick[T any](r *rand.Rand, choices []T) T { return choices[r.IntN(len(choices))] }

// offset returns an offset in a text, preferring those near the focus and the end.
func (mu *mutator) offset(text []byte) int {
	switch choice := mu.IntN(8); {
	case choice < 4 && mu.focus >= 0:
		return min(max(mu.focus+mu.IntN(5)-2, 0), len(text))
	case choice >= 6:
		return len(text)
	}
	return mu.IntN(len(text) + 1)
}

func (mu *mutator) inside(text []byte) int { return min(mu.offset(text), max(len(text)-1, 0)) }

// span returns a part of a text, mostly a short one.
func (mu *mutator) span(text []byte) (from, to int) {
	from = mu.inside(text)
	return from, min(from+1+mu.IntN(1<<mu.IntN(5)), len(text))
}

var interestingBytes = []byte("\x00\x01\x02\x7f\x80\xff \n\\\"'-:=,/.01aA")

func (mu *mutator) word() []byte {
	if len(mu.dictionary) == 0 || mu.IntN(6) == 0 {
		i := mu.IntN(len(interestingBytes))
		return interestingBytes[i : i+1]
	}
	return pick(mu.Rand, mu.dictionary)
}

func (mu *mutator) sample(n *node) []byte {
	if len(mu.samples) == 0 {
		return n.text
	}
	return pick(mu.Rand, mu.samples)
}

// textEdits lists the mutations of a text. Repeating one makes it likelier to be chosen.
var textEdits = []func(*mutator, *node) edit{
	(*mutator).insertWord, (*mutator).insertWord, (*mutator).insertWord, (*mutator).insertWord, (*mutator).overwrite,
	(*mutator).truncate, (*mutator).truncate, (*mutator).remove, (*mutator).remove, (*mutator).repeat,
	(*mutator).changeByte, (*mutator).changeByte, (*mutator).splice, (*mutator).embed, (*mutator).insertExtreme,
}

func (mu *mutator) insertWord(n *node) edit {
	at := mu.offset(n.text)
	return withText(n, n.text[:at], mu.word(), n.text[at:])
}

// extremes are the largest numbers, in decimal and as varints, and a varint that overflows.
var extremes = []string{
	"9223372036854775807", strings.Repeat("\xff", 8) + "\x7f", strings.Repeat("\xff", 9) + "\x01", strings.Repeat("\xff", 11),
}

func (mu *mutator) insertExtreme(n *node) edit {
	at := mu.inside(n.text)
	return withText(n, n.text[:at], []byte(pick(mu.Rand, extremes)), n.text[min(at+1, len(n.text)):])
}

func (mu *mutator) overwrite(n *node) edit {
	at, word := mu.offset(n.text), mu.word()
	return withText(n, n.text[:at], word, n.text[min(at+len(word), len(n.text)):])
}

func (mu *mutator) truncate(n *node) edit { return withText(n, n.text[:mu.inside(n.text)]) }

func (mu *mutator) remove(n *node) edit {
	from, to := mu.span(n.text)
	return withText(n, n.text[:from], n.text[to:])
}

func (mu *mutator) repeat(n *node) edit {
	from, to := mu.span(n.text)
	times := 1
	if mu.IntN(16) == 0 {
		times = 1 << mu.IntN(9)
	}
	return withText(n, n.text[:to], slices.Repeat(n.text[from:to], times), n.text[to:])
}

func (mu *mutator) changeByte(n *node) edit {
	if len(n.text) == 0 {
		return mu.insertWord(n)
	}
	e := withText(n, n.text)
	switch b := &e.to.text[mu.inside(n.text)]; mu.IntN(4) {
	case 0:
		*b ^= 1 << mu.IntN(8)
	case 1:
		*b += byte(mu.IntN(9) - 4)
	case 2:
		*b = byte(mu.IntN(1 << (1 + mu.IntN(8))))
	default:
		*b = pick(mu.Rand, interestingBytes[:6])
	}
	return e
}

func (mu *mutator) splice(n *node) edit {
	other := mu.sample(n)
	return withText(n, n.text[:mu.offset(n.text)], other[mu.IntN(2)*mu.IntN(len(other)+1):])
}

func (mu *mutator) embed(n *node) edit {
	other, at := mu.sample(n), mu.offset(n.text)
	from, to := mu.span(other)
	return withText(n, n.text[:at], other[from:to], n.text[at:])
}

// mutate returns an edit of n, which may change nothing.
func (mu *mutator) mutate(n *node) edit {
	s := n.shape
	switch s.kind {
	case text, reader:
		return pick(mu.Rand, textEdits)(mu, n)
	case boolean:
		return withNumber(n, n.n^1)
	case parameter, float:
		if step := uint64(mu.IntN(1 << mu.IntN(4))); mu.explores {
			return withNumber(n, pick(mu.Rand, []uint64{n.n + step, n.n - step, step, -step, -n.n}))
		} else if s.kind == float && mu.IntN(3) == 0 {
			return withNumber(n, notANumber)
		} else if s.kind == parameter && mu.overflows && s.run.Wrap(math.MaxInt64) == math.MaxInt64 && mu.IntN(3) == 0 {
			return withNumber(n, math.MaxInt64)
		}
		return withNumber(n, uint64(mu.IntN(1<<mu.IntN(7))))
	case datum:
		return withNumber(n, pick(mu.Rand, []uint64{n.n + 1, max(n.n, 1) - 1, uint64(mu.IntN(8)), uint64(mu.word()[0])}))
	case enumeration:
		return withNumber(n, uint64(mu.IntN(len(s.options))))
	case list, mapping:
		return mu.mutateList(n)
	case choice:
		return choose(n, mu.IntN(len(s.parts)), richness(1+mu.IntN(2)))
	case structure:
		if len(n.kids) > 0 {
			i := mu.IntN(len(n.kids))
			return withKids(n, n.kids[:i], []*node{newNode(s.parts[i], richness(1+mu.IntN(2)))}, n.kids[i+1:])
		}
	}
	return edit{n, *n}
}

func choose(n *node, alternative int, r richness) edit {
	e := withKids(n, []*node{newNode(n.shape.parts[alternative], r)})
	e.to.n = uint64(alternative)
	return e
}

func (mu *mutator) mutateList(n *node) edit {
	s, width := n.shape, len(n.shape.parts)
	at := width * mu.IntN(n.length()+1)
	switch isFull := n.length() >= maxElements || s.calls && n.length() >= maxCalls; {
	case at < len(n.kids) && (isFull || mu.IntN(3) == 0):
		return withKids(n, n.kids[:at], n.kids[at+width:])
	case isFull:
		return edit{n, *n}
	case at < len(n.kids) && width == 1 && mu.IntN(2) == 0:
		return withKids(n, n.kids[:at], []*node{n.kids[at].clone()}, n.kids[at:])
	}
	added := newElement(s, richness(1+mu.IntN(2)))
	if first := added[0]; first.shape.kind == choice || first.isText() || first.shape.kind == datum {
		e := mu.mutate(first)
		e.swap()
	}
	if call := added[0].chosen(); s.calls && len(call.kids) > 0 { // A repeated call seldom does anything new.
		e := mu.mutate(pick(mu.Rand, call.kids))
		e.swap()
	}
	return withKids(n, n.kids[:at], added, n.kids[at:])
}

// alternatives appends the edits that feedback cannot suggest: flipping a boolean, taking another alternative of a
// choice, or adding a call before the last.
func alternatives(edits []edit, n *node) []edit {
	switch n.shape.kind {
	case boolean:
		return append(edits, withNumber(n, n.n^1))
	case float:
		return append(edits, withNumber(n, notANumber))
	case list:
		for i := 1; n.shape.calls && len(n.kids) == 0 && i < len(n.shape.parts[0].parts); i++ {
			before := choose(&node{shape: n.shape.parts[0]}, i, full).to
			edits = append(edits, withKids(n, []*node{&before}))
		}
	case choice:
		for i := range n.shape.parts {
			if uint64(i) != n.n {
				edits = append(edits, choose(n, i, plain))
			}
		}
	}
	return edits
}
