package search

import (
	"go/token"
	"slices"

	"github.com/zonecheck/zonecheck/internal/replay"
)

// Exploring spreads over all that an entry does. An operation that a run has got
// past then gets an attack of its own: the input is cut down to what it takes to get
// there, and explored afresh, with all runs thrown away that go elsewhere.

// A way is the cheapest input known that gets past an operation.
type way struct {
	explorer *explorer
	item     *item
	attacks  int
}

// notePassed notes the operations that the last run, that of a new item, has got past.
func (x *explorer) notePassed(it *item) {
	owner := x
	if x.parent != nil {
		owner = x.parent
	}
	for _, place := range x.machine.Passed() {
		pos := x.posOf(place)
		if !x.result.Passed[pos] {
			x.result.Passed[pos] = true
			owner.earn(creditPerOperation)
		}
		if w := x.ways[pos]; w == nil && !x.lead {
			x.ways[pos], x.targets = &way{explorer: owner, item: it}, append(x.targets, pos)
		} else if w != nil && !x.lead && it.steps < w.item.steps && (it.returns || !w.item.returns) {
			w.explorer, w.item = owner, it
		}
	}
}

// nextTarget returns the operation that has been attacked least, if one is due.
func (s *searcher) nextTarget() (best token.Pos) {
	for _, pos := range s.targets {
		if w := s.ways[pos]; s.result.Findings[pos] == nil && s.trials[pos] < maxTrials && w.attacks < 1+s.Effort/4 && (!best.IsValid() || w.attacks < s.ways[best].attacks) {
			best = pos
		}
	}
	return best
}

func (s *searcher) attack(target token.Pos) {
	w := s.ways[target]
	x := s.newExplorer(w.explorer.entry)
	x.Rand, x.parent, x.target, x.judged = w.explorer.Rand, w.explorer, target, w.explorer.judged
	x.samples = slices.Clip(w.explorer.samples)
	x.credit = min(attackRuns*(w.item.steps+stepsPerRun), maxAttack)/3 + minAttack
	in := newInput(w.item.root.clone())
	in = shrink(in, false, func(e edit) bool {
		if x.credit <= 0 {
			return false
		}
		e.swap()
		defer e.swap()
		x.run(in.root, replay.Options{Steps: w.item.steps + leastRunSteps})
		return x.hasPassed(target)
	})
	x.try(in.root, w.item.steps)
	// The other operations on its path have their turn with it.
	round := w.attacks
	for _, place := range x.machine.Passed() {
		if other := s.ways[s.posOf(place)]; other != nil && other.attacks == round && place.Func == x.funcOf(target) {
			other.attacks++
		}
	}
	if w.attacks = round + 1; len(x.kept) > 0 {
		x.credit = (min(attackRuns*(x.kept[0].steps+stepsPerRun), maxAttack) + minAttack) * min(s.Effort, 4)
		for x.credit > 0 && s.left > 0 && s.result.Findings[target] == nil {
			x.work(turnSteps)
		}
	}
}

func (x *explorer) funcOf(target token.Pos) int32 {
	for _, place := range x.machine.Passed() {
		if x.posOf(place) == target {
			return place.Func
		}
	}
	return -1
}

// leadingUp returns the last hints before the target, and those of the target itself.
func (x *explorer) leadingUp(hints []replay.Hint) []replay.Hint {
	for i, h := range slices.Backward(hints) {
		if h.Breaks && x.posOf(h.Place) == x.target {
			return hints[max(i+1-maxKeptHints/2, 0) : i+1]
		}
	}
	return hints
}
