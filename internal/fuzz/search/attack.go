package search

import (
	"go/token"
	"slices"

	"github.com/zonecheck/zonecheck/internal/fuzz/interp"
)

// Exploring spreads over all that an entry does. An operation that a run has got
// past then gets an attack of its own: the input is cut down to what it takes to get
// there, and explored afresh, with all runs thrown away that go elsewhere.

// A way is the cheapest input known that gets past an operation.
type way struct {
	explorer *explorer
	item     *item
	function int32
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
			x.ways[pos], x.targets = &way{explorer: owner, item: it, function: place.Func}, append(x.targets, pos)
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

// What an attack may take: so many runs, within these limits in steps.
const (
	attackRuns = 300
	minAttack  = 40_000
	maxAttack  = 600_000
)

func (s *searcher) attack(target token.Pos) {
	w, parent := s.ways[target], s.ways[target].explorer
	x := s.newExplorer(parent.entry)
	x.Rand, x.samples, x.judged, x.parent, x.target = parent.Rand, slices.Clip(parent.samples), parent.judged, parent, target
	allowance := func(it *item) int { return min(attackRuns*(it.steps+stepsPerRun), maxAttack) }
	x.credit = minAttack + allowance(w.item)/3
	root := w.item.root.clone()
	shrink(newInput(root), false, func(e edit) bool {
		if x.credit <= 0 {
			return false
		}
		e.swap()
		defer e.swap()
		x.run(root, interp.Options{Steps: w.item.steps + leastRunSteps})
		return x.hasPassed(target)
	})
	x.try(root, w.item.steps)
	s.countAttack(target)
	if len(x.kept) > 0 {
		x.credit = (minAttack + allowance(x.kept[0])) * min(s.Effort, 4)
	}
	for len(x.kept) > 0 && x.credit > 0 && s.left > 0 && s.result.Findings[target] == nil {
		x.work(turnSteps)
	}
}

// countAttack counts an attack on target, and on the operations of its function that the last run has passed too.
func (s *searcher) countAttack(target token.Pos) {
	w := s.ways[target]
	for _, place := range s.machine.Passed() {
		if other := s.ways[s.posOf(place)]; other != nil && other != w && other.attacks == w.attacks && other.function == w.function {
			other.attacks++
		}
	}
	w.attacks++
}

// leadingUp returns the last hints before the target, and those of the target itself.
func (x *explorer) leadingUp(hints []interp.Hint) []interp.Hint {
	for i, h := range slices.Backward(hints) {
		if h.Breaks && x.posOf(h.Place) == x.target {
			return hints[max(i+1-maxKeptHints/2, 0) : i+1]
		}
	}
	return hints
}
