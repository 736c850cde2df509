package search

import (
	"go/token"
	"slices"

	"github.com/zonecheck/zonecheck/internal/fuzz/interp"
)

// Undirected fuzzing spreads over all that an entry point does. So each operation that a run gets past also has a
// campaign of directed fuzzing: the input is minimized to what it takes to get there and fuzzed afresh, and runs that
// go elsewhere are discarded.

// An approach is the cheapest known input that gets past an operation.
type approach struct {
	fuzzer    *fuzzer
	entry     *corpusEntry
	function  int32
	campaigns int
}

// notePassed records the operations that the last run, which made a new corpus entry, got past.
func (x *fuzzer) notePassed(entry *corpusEntry) {
	owner := x
	if x.parent != nil {
		owner = x.parent
	}
	for _, id := range x.machine.Passed() {
		pos := x.posOf(id)
		if !x.result.Passed[pos] {
			x.result.Passed[pos] = true
			owner.earn(energyPerOperation)
		}
		if w := x.approaches[pos]; w == nil && !x.underConstrained {
			x.approaches[pos] = &approach{fuzzer: owner, entry: entry, function: id.Func}
			x.targets = append(x.targets, pos)
		} else if w != nil && !x.underConstrained && entry.steps < w.entry.steps && (entry.returns || !w.entry.returns) {
			w.fuzzer, w.entry = owner, entry
		}
	}
}

// nextTarget returns the operation that has had the fewest campaigns, if one is due.
func (s *searcher) nextTarget() (best token.Pos) {
	for _, pos := range s.targets {
		if w := s.approaches[pos]; s.result.Findings[pos] == nil && s.triages[pos] < maxTriages &&
			w.campaigns < 1+s.Effort/4 && (!best.IsValid() || w.campaigns < s.approaches[best].campaigns) {
			best = pos
		}
	}
	return best
}

// fuzzToward runs one campaign of directed fuzzing.
func (s *searcher) fuzzToward(target token.Pos) {
	w, parent := s.approaches[target], s.approaches[target].fuzzer
	x := s.newFuzzer(parent.entryPoint)
	x.Rand, x.samples, x.triaged = parent.Rand, slices.Clip(parent.samples), parent.triaged
	x.parent, x.target = parent, target
	allowance := func(entry *corpusEntry) int { return min(campaignRuns*(entry.steps+stepsPerRun), maxCampaignSteps) }
	x.energy = minCampaignSteps + allowance(w.entry)/3
	root := w.entry.root.clone()
	minimize(newInput(root), false, func(e edit) bool {
		if x.energy <= 0 {
			return false
		}
		e.swap()
		defer e.swap()
		x.run(root, interp.Options{Steps: w.entry.steps + leastRunSteps})
		return x.hasPassed(target)
	})
	x.try(root, w.entry.steps)
	s.countCampaign(target)
	if len(x.corpus) > 0 {
		x.energy = (minCampaignSteps + allowance(x.corpus[0])) * min(s.Effort, 4)
	}
	for len(x.corpus) > 0 && x.energy > 0 && s.left > 0 && s.result.Findings[target] == nil {
		x.work(turnSteps)
	}
}

// countCampaign counts a campaign for target, and for the operations of its function that the last run also passed.
func (s *searcher) countCampaign(target token.Pos) {
	w := s.approaches[target]
	for _, id := range s.machine.Passed() {
		if other := s.approaches[s.posOf(id)]; other != nil && other != w && other.campaigns == w.campaigns &&
			other.function == w.function {
			other.campaigns++
		}
	}
	w.campaigns++
}

// leadingUp returns the feedback from just before the target, and that of the target itself.
func (x *fuzzer) leadingUp(feedback []interp.Feedback) []interp.Feedback {
	for i, fb := range slices.Backward(feedback) {
		if fb.Breaks && x.posOf(fb.Instr) == x.target {
			return feedback[max(i+1-maxKeptFeedback/2, 0) : i+1]
		}
	}
	return feedback
}
