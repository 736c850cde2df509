package search

import (
	"go/token"
	"hash/fnv"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/zonecheck/zonecheck/internal/fuzz/interp"
)

// An explorer looks for inputs to one entry. It keeps those that reach something
// new, follows the hints of each, and when it has none left edits them at random.
type explorer struct {
	*searcher
	*entry
	mutator

	seen    []uint8          // for each slot, a bit for each class of how often it was reached
	tries   map[uint32]uint8 // by slot
	kept    []*item
	waiting []*item // whose hints have not been followed
	knows   map[string]bool

	seeds      []string
	sown       *item // in which a seed has last led somewhere
	missed     int   // seeds since then
	freshItems int

	// An attack has a target, and keeps only the inputs that get to it. It leaves the rest to its parent.
	target token.Pos
	parent *explorer

	spent int // steps
	// credit is the steps that it may still take. It earns more by what it reaches.
	credit int
	judged map[trialKind]int
}

// An item is an input that is kept.
type item struct {
	*input
	steps   int
	hints   []interp.Hint
	returns bool
	novelty novelty
}

// A novelty says how new what an input reaches is.
type novelty uint8

const (
	known      novelty = iota
	newToEntry         // or new only within the library
	newImport          // no entry had reached this code of another package
	newOwn             // or of the package itself
)

func (s *searcher) newExplorer(e *entry) *explorer {
	seed := fnv.New64a()
	seed.Write([]byte(e.fn.FullName()))
	return &explorer{
		searcher: s, entry: e, mutator: mutator{Rand: rand.New(rand.NewPCG(seed.Sum64(), 0))},
		tries: make(map[uint32]uint8), knows: make(map[string]bool), judged: make(map[trialKind]int),
	}
}

// Costs, in steps.
const (
	firstRunSteps = 200_000 // the limit for a run with nothing to go by
	leastRunSteps = 5_000
	stepsPerRun   = 80 // what is done round it
	stepsPerNode  = 8
	tracingFactor = 3
	stepsPerByte  = 60 // that a text is expected to take
)

// run runs an input.
func (x *explorer) run(root *node, options interp.Options) interp.Outcome {
	b := builder{Machine: x.machine}
	outcome := x.machine.Run(options, func() { b.run(root) })
	cost := outcome.Steps + stepsPerRun + stepsPerNode*b.nodes
	if options.Trace != nil {
		cost *= tracingFactor
	}
	x.credit, x.left = x.credit-cost, x.left-cost
	x.spent += cost
	if outcome.Status == interp.Panicked && !b.arrived {
		outcome = interp.Outcome{Status: interp.Unknown, Steps: outcome.Steps, Reason: "a panic before the last call"}
	}
	if outcome.Status == interp.Broken && !slices.Contains(x.result.Broken, outcome.Reason) {
		x.result.Broken = append(x.result.Broken, outcome.Reason)
	}
	return outcome
}

// try runs an input that is like one that took so many steps, and keeps a copy if it shows something new.
func (x *explorer) try(root *node, steps int) {
	limit := min(leastRunSteps+4*steps, firstRunSteps)
	outcome := x.run(root, interp.Options{Steps: limit})
	if outcome.Status == interp.Exhausted && outcome.Steps == limit && len(x.kept) > 0 {
		return
	}
	if x.parent != nil && x.isFresh() {
		x.parent.keep(root, outcome)
	}
	if x.parent == nil || x.hasPassed(x.target) {
		x.keep(root, outcome)
	}
	if outcome.Doubt != nil {
		x.noteDoubt(outcome.Doubt)
	}
	if outcome.Status == interp.Panicked {
		x.consider(root, outcome)
	}
}

func (x *explorer) keep(root *node, outcome interp.Outcome) {
	if novelty := x.absorb(outcome.Steps); novelty > known || len(x.kept) == 0 {
		it := &item{input: newInput(root.clone()), steps: outcome.Steps, returns: outcome.Status == interp.Returned, novelty: novelty}
		x.kept, x.waiting = append(x.kept, it), append(x.waiting, it)
		if novelty > newToEntry {
			x.freshItems++
		}
		x.notePassed(it)
	}
}

// isFresh reports whether the last run has reached what none before it has.
func (s *searcher) isFresh() bool {
	slots, _ := s.machine.Coverage()
	return slices.ContainsFunc(slots, func(slot uint32) bool { return slot < interp.LibrarySlots && !s.everSeen[slot] })
}

// hasPassed reports whether the last run got past an operation.
func (s *searcher) hasPassed(pos token.Pos) bool {
	return slices.ContainsFunc(s.machine.Passed(), func(p interp.Place) bool { return s.posOf(p) == pos })
}

// absorb notes the coverage of the last run, and earns the credit for it.
func (x *explorer) absorb(steps int) (found novelty) {
	slots, hits := x.machine.Coverage()
	if x.seen == nil {
		x.seen = make([]uint8, interp.Slots)
	}
	credit := min(creditPerSlot+runsPerSlot*steps, maxPerSlot)
	for _, slot := range slots {
		class := uint8(1)
		if slot < interp.LibrarySlots {
			class <<= min(bits.Len8(hits[slot])-1, 2)
		}
		if x.seen[slot]&class != 0 {
			continue
		}
		x.seen[slot] |= class
		switch {
		case slot >= interp.LibrarySlots || x.everSeen[slot]:
			found = max(found, newToEntry)
		case slot >= interp.ImportedSlots:
			x.everSeen[slot], found = true, max(found, newImport)
			x.earn(credit / 2)
		default:
			x.everSeen[slot], found = true, newOwn
			x.earn(credit)
		}
	}
	if found > known && x.parent == nil {
		x.earn(creditPerItem)
	}
	return found
}

// What an explorer earns for an effort of 1, in steps and in runs. An entry that
// reaches nothing new soon drops out, and a parser goes on for long.
const (
	firstCredit        = 10_000
	firstRuns          = 20
	creditPerItem      = 1_000
	creditPerSlot      = 2_000 // that no entry has reached
	runsPerSlot        = 4
	maxPerSlot         = 12_000
	creditPerOperation = 30_000
)

func (x *explorer) earn(steps int) { x.credit += steps * x.Effort }

func (x *explorer) tryEdits(it *item, edits []edit) {
	for i := range edits {
		growth := max(edits[i].to.length()-edits[i].at.length(), 0)
		edits[i].swap()
		x.try(it.root, it.steps+stepsPerByte*growth/4)
		edits[i].swap()
	}
}

func (x *explorer) start() {
	for _, r := range [...]richness{plain, full} {
		x.try(newNode(x.shape, r), firstRunSteps)
	}
	x.earn(firstCredit + min(firstRuns*x.spent, firstRunSteps))
	for _, it := range slices.Clone(x.kept) {
		for _, n := range it.nodes {
			x.tryEdits(it, alternatives(nil, n))
		}
	}
	if !x.lead {
		x.seeds = x.chooseSeeds()
	}
}

// work goes on for about so many steps.
func (x *explorer) work(steps int) {
	if len(x.kept) == 0 {
		x.start()
	}
	for end := x.spent + steps; x.spent < end && (x.credit > 0 || x.hasSeeds()); {
		switch {
		case x.hasSeeds() && (len(x.waiting) == 0 || x.credit < turnSteps || x.spent > firstRunSteps):
			x.trySeed()
		case len(x.waiting) > 0:
			x.followHints(x.next())
		default:
			x.havoc()
		}
	}
}

func (x *explorer) hasSeeds() bool { return len(x.seeds) > 0 && x.missed < seedMisses*x.Effort }

// next takes the waiting item that is most worth following: the newest, and the cheapest.
func (x *explorer) next() *item {
	best := 0
	for i, it := range x.waiting {
		if b := x.waiting[best]; it.novelty > b.novelty || it.novelty == b.novelty && it.steps < b.steps {
			best = i
		}
	}
	it := x.waiting[best]
	x.waiting = slices.Delete(x.waiting, best, best+1)
	return it
}
