package search

import (
	"slices"

	"github.com/zonecheck/zonecheck/internal/fuzz/interp"
)

// What an explorer tries next: the hints of an item, or random edits near them.

// Limits on following hints.
const (
	maxTries     = 8 // for one slot
	maxKeptHints = 48
	maxWords     = 400
)

func (x *explorer) followHints(it *item) {
	outcome := x.run(it.root, interp.Options{Steps: 2*it.steps + leastRunSteps, Trace: &x.trace})
	hints := append(x.spare[:0], x.trace.Hints...) // a trial traces too
	x.spare = hints
	if p := outcome.Panic; p != nil && p.Sequence != 0 && len(p.Stack) > 0 {
		// Getting past a panic shows what lies behind it.
		slot := ^uint32(p.Stack[0].Func<<12 + p.Stack[0].Instr)
		hints = append(hints, interp.Hint{Slot: slot, Origin: p.Sequence, Delta: max(p.Value-p.Limit, 0) + 1})
	}
	var edits []edit
	for i := range slices.Backward(hints) {
		h := &hints[i]
		x.learnWord(h)
		limit := uint8(maxTries)
		if h.Slot >= interp.Slots {
			limit = 2
		} else if x.seen[h.Slot] != 0 {
			continue
		}
		if x.tries[h.Slot] < limit {
			if edits = follow(edits[:0], it.input, h); len(edits) > 0 {
				x.tries[h.Slot]++
				x.tryEdits(it, edits)
			}
		}
	}
	if x.parent != nil {
		hints = x.leadingUp(hints)
	}
	if len(hints) > maxKeptHints {
		x.Shuffle(len(hints), func(i, j int) { hints[i], hints[j] = hints[j], hints[i] })
	}
	it.hints = slices.Clone(hints[:min(len(hints), maxKeptHints)])
	for _, n := range it.nodes {
		switch last := len(n.kids) - 1; {
		case it.novelty != newOwn && x.parent == nil:
		case len(n.text) > 1:
			x.samples = append(x.samples, n.text)
			x.tryEdits(it, []edit{withText(n, n.text[:len(n.text)-1])})
		case n.shape.kind == list && !n.shape.calls && last >= 0 && last < 3: // no hint asks for another round of a loop
			x.tryEdits(it, []edit{withKids(n, n.kids, []*node{n.kids[last].clone()})})
		}
	}
}

func (x *explorer) learnWord(h *interp.Hint) {
	if h.Origin.Role() == interp.Content && !h.Breaks && h.Want == int64(byte(h.Want)) {
		x.learn(string([]byte{byte(h.Want)}))
	} else if h.Text != "" {
		x.learn(h.Text)
	}
}

func (x *explorer) learn(word string) {
	if !x.knows[word] && len(x.words) < maxWords {
		x.knows[word], x.words = true, append(x.words, []byte(word))
	}
}

// havoc makes a few random edits to an item, several times over.
func (x *explorer) havoc() {
	if !x.knows[""] {
		x.knows[""] = true
		x.readAround()
		return
	}
	it := pick(x.Rand, x.kept)
	if other := pick(x.Rand, x.kept); other.novelty > it.novelty || other.novelty == it.novelty && other.steps < it.steps && x.IntN(2) == 0 {
		it = other
	}
	var made, options []edit
	for range 8 {
		for range 1 + x.IntN(1+x.IntN(3)) {
			if options = x.randomEdits(options[:0], it, len(made) == 0); len(options) > 0 {
				made = append(made, pick(x.Rand, options))
				made[len(made)-1].swap()
			}
		}
		x.try(it.root, it.steps)
		for i := range slices.Backward(made) {
			made[i].swap()
		}
		made = made[:0]
	}
}

// randomEdits appends some edits to choose from. Hints fit only an item that is as it was traced.
func (x *explorer) randomEdits(edits []edit, it *item, asTraced bool) []edit {
	n := pick(x.Rand, it.nodes)
	if x.focus = -1; len(it.hints) > 0 && x.IntN(8) > 0 {
		h := &it.hints[x.IntN(len(it.hints))]
		if asTraced && x.IntN(3) == 0 {
			return follow(edits, it.input, h)
		}
		n, x.focus = it.at(max(h.Origin.Position(), h.From)) // a place that the code has looked at
	}
	return append(edits, x.mutate(n))
}

// readAround takes words from the constants within reach.
func (x *explorer) readAround() {
	for _, o := range x.reach {
		for _, word := range o.words {
			x.learn(word)
		}
	}
}
