package search

import (
	"go/token"
	"hash/fnv"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/zonecheck/zonecheck/internal/fuzz/interp"
)

// A fuzzer looks for inputs to one entry point. It keeps those that reach new coverage in its corpus, follows the
// comparison feedback of each, and mutates them at random when no feedback is left.
type fuzzer struct {
	*searcher
	*entryPoint
	mutator

	seen   slotMap
	tries  map[uint32]uint8 // by slot
	corpus []*corpusEntry
	queue  []*corpusEntry // the entries whose feedback has not been followed
	knows  map[string]bool
	costs  map[uint64]int32 // of the inputs that it has tried, by their hashes

	seeds        []string
	seeded       *corpusEntry // the entry point in which a seed last found new coverage
	missed       int          // seeds since then
	freshEntries int

	// A directed fuzzer has a target, and keeps only the inputs that reach it. It hands the rest to its parent.
	target token.Pos
	parent *fuzzer

	fed   []int // the feeds that the last run came to
	spent int   // steps
	// energy is the number of steps that it may still take. New coverage earns more.
	energy  int
	triaged map[crashKind]int
}

// A slotMap has, for each coverage slot, a bit for each bucket of hit counts. It is made a page at a time, since most
// fuzzers come to few slots.
type slotMap [interp.Slots / slotsPerPage]*[slotsPerPage]uint8

const slotsPerPage = 512

func (m *slotMap) at(slot uint32) uint8 {
	if page := m[slot/slotsPerPage]; page != nil {
		return page[slot%slotsPerPage]
	}
	return 0
}

func (m *slotMap) add(slot uint32, buckets uint8) {
	if m[slot/slotsPerPage] == nil {
		m[slot/slotsPerPage] = new([slotsPerPage]uint8)
	}
	m[slot/slotsPerPage][slot%slotsPerPage] |= buckets
}

// A corpusEntry is an input that is kept because it reached new coverage.
type corpusEntry struct {
	*input
	steps    int
	feedback []interp.Feedback
	returns  bool
	novelty  novelty
}

// A novelty says how new the coverage of an input is.
type novelty uint8

const (
	known       novelty = iota
	newToFuzzer         // new to this fuzzer only, or within the standard library
	newImport           // no fuzzer had reached this code of another package
	newOwn              // no fuzzer had reached this code of the package itself
)

func (s *searcher) newFuzzer(e *entryPoint) *fuzzer {
	seed := fnv.New64a()
	seed.Write([]byte(e.name))
	return &fuzzer{
		searcher: s, entryPoint: e,
		mutator: mutator{Rand: rand.New(rand.NewPCG(seed.Sum64(), 0)), explores: s.Aim == Observation},
		tries:   make(map[uint32]uint8), knows: make(map[string]bool), triaged: make(map[crashKind]int),
		costs: make(map[uint64]int32),
	}
}

// run runs an input, and charges its cost to the fuzzer and to the package.
func (x *fuzzer) run(root *node, options interp.Options) interp.Outcome {
	b := builder{Machine: x.machine}
	if root.calls().shape.kind == entry {
		options.Prelude = 1 + int(root.calls().n)
	}
	if options.IsLate = x.isLate; len(root.shape.feeds) > 0 {
		options.Feed = func(at interp.InstrID, cells []interp.Value) bool {
			return b.feed(root, x.index.feeds[x.Compiler.Source(at.Func, at.Instr)], cells)
		}
	}
	outcome := x.machine.Run(options, func() { b.run(root) })
	x.fed = b.fed
	cost := outcome.Steps + stepsPerRun + stepsPerNode*b.nodes
	if options.Trace != nil {
		cost *= tracingFactor
	}
	x.energy, x.spent, x.left = x.energy-cost, x.spent+cost, x.left-cost
	if outcome.Status == interp.Panicked && !b.arrived {
		outcome = interp.Outcome{Status: interp.Unknown, Steps: outcome.Steps, Reason: "a panic before the last call"}
	}
	if outcome.Status == interp.Broken && !slices.Contains(x.result.Broken, outcome.Reason) {
		x.result.Broken = append(x.result.Broken, outcome.Reason)
	}
	return outcome
}

// try runs an input that is expected to take about so many steps, and keeps a copy if it reaches new coverage.
func (x *fuzzer) try(root *node, steps int) {
	limit := min(leastRunSteps+4*steps, firstRunSteps)
	// Small inputs come up again and again. A repeat still costs energy, so that a fuzzer with few inputs stops.
	key, before := root.hash(0), x.spent
	if cost, ok := x.costs[key]; ok {
		x.energy, x.spent, x.left = x.energy-int(cost), x.spent+int(cost), x.left-stepsPerRun
		return
	}
	outcome := x.run(root, interp.Options{Steps: limit})
	if outcome.Status != interp.Panicked {
		x.costs[key] = int32(x.spent - before)
	}
	if outcome.Status == interp.Exhausted && outcome.Steps == limit && len(x.corpus) > 0 {
		return
	}
	if root.calls().shape.kind == entry && !x.underConstrained && !outcome.HasRead && len(x.fed) == 0 {
		return // It has come to no outside data, so only guesses have led it.
	}
	if x.parent != nil && x.isFresh() {
		x.parent.keep(root, outcome)
	}
	if x.parent == nil || x.hasPassed(x.target) {
		x.keep(root, outcome)
	}
	if outcome.PossiblePanic != nil {
		x.notePossiblePanic(outcome.PossiblePanic)
	}
	if outcome.Status == interp.Panicked {
		x.triageCrash(root, outcome)
	}
}

func (x *fuzzer) keep(root *node, outcome interp.Outcome) {
	if novelty := x.mergeCoverage(outcome.Steps); novelty > known || len(x.corpus) == 0 {
		entry := &corpusEntry{input: newInput(root.clone()), steps: outcome.Steps,
			returns: outcome.Status == interp.Returned, novelty: novelty}
		x.corpus, x.queue = append(x.corpus, entry), append(x.queue, entry)
		if novelty > newToFuzzer {
			x.freshEntries++
		}
		x.notePassed(entry)
	}
}

// isFresh reports whether the last run reached code outside the library that no fuzzer had reached.
func (s *searcher) isFresh() bool {
	slots, _ := s.machine.Coverage()
	return slices.ContainsFunc(slots, func(slot uint32) bool { return slot < interp.LibrarySlots && !s.everSeen[slot] })
}

// hasPassed reports whether the last run got past an operation.
func (s *searcher) hasPassed(pos token.Pos) bool {
	return slices.ContainsFunc(s.machine.Passed(), func(p interp.InstrID) bool { return s.posOf(p) == pos })
}

// mergeCoverage adds the coverage of the last run to the fuzzer's, and earns energy for what is new.
func (x *fuzzer) mergeCoverage(steps int) (found novelty) {
	slots, hits := x.machine.Coverage()
	energy := min(energyPerSlot+runsPerSlot*steps, maxPerSlot)
	for _, slot := range slots {
		class := uint8(1)
		if slot < interp.LibrarySlots {
			class <<= min(bits.Len8(hits[slot])-1, 2)
		}
		if x.seen.at(slot)&class != 0 {
			continue
		}
		x.seen.add(slot, class)
		switch {
		case slot >= interp.LibrarySlots || x.everSeen[slot]:
			found = max(found, newToFuzzer)
		case slot >= interp.ImportedSlots:
			x.everSeen[slot], found = true, max(found, newImport)
			x.earn(energy / 2)
		default:
			x.everSeen[slot], found = true, newOwn
			x.earn(energy)
		}
	}
	if found > known && x.parent == nil {
		x.earn(energyPerEntry)
	}
	return found
}

func (x *fuzzer) earn(steps int) { x.energy += steps * x.Effort }

func (x *fuzzer) tryEdits(entry *corpusEntry, edits []edit) {
	for i := range edits {
		growth := max(edits[i].to.length()-edits[i].at.length(), 0)
		edits[i].swap()
		x.try(entry.root, entry.steps+stepsPerByte*growth/4)
		edits[i].swap()
	}
}

func (x *fuzzer) start() {
	for _, r := range [...]richness{plain, full} {
		root := newNode(x.shape, r)
		x.try(root, firstRunSteps)
		for calls := root.calls(); len(x.corpus) == 0 && calls.shape.kind == entry && calls.n < interp.Variants-1; {
			calls.n++
			x.try(root, 0)
		}
		if len(x.corpus) == 0 {
			return
		}
	}
	x.earn(firstEnergy + min(firstRuns*x.spent, firstRunSteps))
	if x.explores {
		x.earn(packageSteps) // There is only one target, and a user is waiting for it.
	}
	for _, entry := range slices.Clone(x.corpus) {
		for _, n := range entry.nodes {
			x.tryEdits(entry, alternatives(nil, n))
		}
	}
	if !x.underConstrained {
		x.seeds = x.chooseSeeds()
	}
}

// work fuzzes for about so many steps.
func (x *fuzzer) work(steps int) {
	if x.spent == 0 {
		x.start()
	}
	for end := x.spent + steps; len(x.corpus) > 0 && x.spent < end && (x.energy > 0 || x.hasSeeds()); {
		switch {
		case x.hasSeeds() && (len(x.queue) == 0 || x.energy < turnSteps || x.spent > firstRunSteps):
			x.trySeed()
		case len(x.queue) > 0:
			x.followFeedback(x.next())
		default:
			x.havoc()
		}
	}
}

func (x *fuzzer) hasSeeds() bool { return len(x.seeds) > 0 && x.missed < seedMisses*x.Effort }

// next takes the most promising entry from the queue: the most novel, and of those the cheapest.
func (x *fuzzer) next() *corpusEntry {
	best := 0
	for i, entry := range x.queue {
		if b := x.queue[best]; entry.novelty > b.novelty || entry.novelty == b.novelty && entry.steps < b.steps {
			best = i
		}
	}
	entry := x.queue[best]
	x.queue = slices.Delete(x.queue, best, best+1)
	return entry
}

// followFeedback traces a corpus entry, and tries the edits that its comparisons suggest.
func (x *fuzzer) followFeedback(entry *corpusEntry) {
	outcome := x.run(entry.root, interp.Options{Steps: 2*entry.steps + leastRunSteps, Trace: &x.trace})
	feedback := append(x.spare[:0], x.trace.Feedback...) // It is copied because triage reuses the trace.
	x.spare = feedback
	if p := outcome.Panic; p != nil && p.Sequence != 0 && len(p.Stack) > 0 {
		// Getting past a panic shows what lies behind it.
		slot := ^uint32(p.Stack[0].Func<<12 + p.Stack[0].Instr)
		feedback = append(feedback, interp.Feedback{Slot: slot, Taint: p.Sequence, Delta: max(p.Value-p.Limit, 0) + 1})
	}
	var edits []edit
	for i := range slices.Backward(feedback) {
		fb := &feedback[i]
		x.learnWord(fb)
		if n, _ := entry.at(fb.Taint.Position()); n.shape.kind == parameter && isAgainstLength(fb) && !x.overflows {
			x.overflows = true
			x.earn(firstEnergy)
		}
		limit := uint8(maxTries)
		if fb.Slot >= interp.Slots {
			limit = 2
		} else if x.seen.at(fb.Slot) != 0 {
			continue
		}
		if x.tries[fb.Slot] < limit {
			if edits = follow(edits[:0], entry.input, fb); len(edits) > 0 {
				x.tries[fb.Slot]++
				x.tryEdits(entry, edits)
			}
		}
	}
	if x.parent != nil {
		feedback = x.leadingUp(feedback)
	}
	if len(feedback) > maxKeptFeedback {
		x.Shuffle(len(feedback), func(i, j int) { feedback[i], feedback[j] = feedback[j], feedback[i] })
	}
	entry.feedback = slices.Clone(feedback[:min(len(feedback), maxKeptFeedback)])
	for _, n := range entry.nodes {
		switch last := len(n.kids) - 1; {
		case entry.novelty != newOwn && x.parent == nil:
		case len(n.text) > 1:
			x.samples = append(x.samples, n.text)
			x.tryEdits(entry, []edit{withText(n, n.text[:len(n.text)-1])})
		case n.shape.kind == list && !n.shape.calls && last >= 0 && last < 3: // No feedback asks for one more iteration.
			x.tryEdits(entry, []edit{withKids(n, n.kids, []*node{n.kids[last].clone()})})
		}
	}
}

func isAgainstLength(fb *interp.Feedback) bool { return !fb.Breaks && fb.Against.Role() == interp.End }

func (x *fuzzer) learnWord(fb *interp.Feedback) {
	if fb.Taint.Role() == interp.Content && !fb.Breaks && fb.Want == int64(byte(fb.Want)) {
		x.learn(string([]byte{byte(fb.Want)}))
	} else if fb.Text != "" {
		x.learn(fb.Text)
	}
}

func (x *fuzzer) learn(word string) {
	if !x.knows[word] && len(x.dictionary) < maxWords {
		x.knows[word], x.dictionary = true, append(x.dictionary, []byte(word))
	}
}

// havoc applies a few stacked random edits to a corpus entry, several times over, like AFL's stage of that name.
func (x *fuzzer) havoc() {
	if !x.knows[""] {
		x.knows[""] = true
		x.learnConstants()
		return
	}
	entry := pick(x.Rand, x.corpus)
	if other := pick(x.Rand, x.corpus); other.novelty > entry.novelty ||
		other.novelty == entry.novelty && other.steps < entry.steps && x.IntN(2) == 0 {
		entry = other
	}
	var made, options []edit
	for range 8 {
		for range 1 + x.IntN(1+x.IntN(3)) {
			if options = x.randomEdits(options[:0], entry, len(made) == 0); len(options) > 0 {
				made = append(made, pick(x.Rand, options))
				made[len(made)-1].swap()
			}
		}
		x.try(entry.root, entry.steps)
		for i := range slices.Backward(made) {
			made[i].swap()
		}
		made = made[:0]
	}
}

// randomEdits appends some edits to choose from. Feedback applies only while the input is as it was traced.
func (x *fuzzer) randomEdits(edits []edit, entry *corpusEntry, asTraced bool) []edit {
	n := pick(x.Rand, entry.nodes)
	if x.focus = -1; len(entry.feedback) > 0 && x.IntN(8) > 0 {
		fb := &entry.feedback[x.IntN(len(entry.feedback))]
		if asTraced && x.IntN(3) == 0 {
			return follow(edits, entry.input, fb)
		}
		n, x.focus = entry.at(max(fb.Taint.Position(), fb.From)) // The code has looked at this position.
	}
	return append(edits, x.mutate(n))
}

// learnConstants adds the string constants of the reachable functions to the dictionary.
func (x *fuzzer) learnConstants() {
	for _, o := range x.reach {
		for _, word := range o.words {
			x.learn(word)
		}
	}
}
