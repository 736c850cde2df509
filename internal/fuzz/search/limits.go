package search

// Work is counted in interpreter steps, never in time, so that results are the same on every machine. These budgets are
// for an effort of 1. A smaller one can lose a finding, but cannot make a false one.
const (
	packageSteps          = 1_000_000   // for any package
	stepsPerUnproved      = 400_000     // added for each unproved operation that an entry point may reach
	maxSteps              = 100_000_000 // caps the sum of those two
	turnSteps             = 20_000      // for one fuzzer, before the next has its turn
	underConstrainedSteps = 60_000      // for each function that is run with arbitrary arguments
)

// The limits and costs of one run, in steps.
const (
	firstRunSteps = 200_000 // the limit when no similar run predicts the cost
	leastRunSteps = 5_000   // the slack that is added to a predicted cost
	stepsPerRun   = 80      // the overhead of starting and ending a run
	stepsPerNode  = 8       // the cost of building one node of the input
	tracingFactor = 3       // how many times slower a traced run is
	stepsPerByte  = 60      // the predicted cost of one byte of text
)

// The power schedule says how much energy a fuzzer earns, in steps. One that finds no new coverage soon stops, while
// one for a parser goes on for a long time.
const (
	firstEnergy        = 10_000 // at the start
	firstRuns          = 20     // also at the start: this many times the cost of the first inputs
	energyPerEntry     = 1_000  // for each new corpus entry
	energyPerSlot      = 2_000  // for each coverage slot that no fuzzer had reached
	runsPerSlot        = 4      // also for such a slot: this many times the cost of the run
	maxPerSlot         = 12_000 // caps the sum of those two
	energyPerOperation = 30_000 // for being the first to get past an unproved operation
)

// The budgets of directed fuzzing and of triage.
const (
	campaignRuns         = 300     // the runs that one directed campaign aims to make
	minCampaignSteps     = 40_000  // what a campaign gets however cheap its runs are
	maxCampaignSteps     = 600_000 // caps what it gets on top of that
	triagesPerEntryPoint = 2       // crashes of one kind that one fuzzer examines
	maxTriages           = 10      // crashes at one operation that all fuzzers examine
	triageRuns           = 60      // edits of each sort that are tried to answer one question
	minimizeRuns         = 500     // runs for one minimization
	maxLookBack          = 64      // blocks that are searched for the test before an operation
	maxAlike             = 3       // findings about one sequence in the branches of one function
)

// The limits on inputs keep runs fast and reproducers readable.
const (
	maxDepth        = 4       // nesting of constructors, pointers and containers
	maxElements     = 32      // elements of a list
	maxText         = 4 << 10 // bytes of a text
	maxParameter    = 1 << 10 // the value of an integer that the caller chooses
	maxFields       = 24      // fields that are set in one struct
	maxAlternatives = 6       // constructors that are tried for one type
	maxCandidates   = 64      // constructors among which those are chosen
	maxPairedFlags  = 6       // flags that are tried in every pair
	maxPreparations = 10      // methods that may be called before the one under test
	maxCalls        = 3       // calls of those methods in one input
	nearby          = 12      // functions, nearest first, whose field accesses count as a method's own
	maxReach        = 400     // functions that an entry point is taken to reach
	maxFedReach     = 60      // the nearest of those, whose outside data is part of the input
	maxFeeds        = 8       // instructions whose outside data is part of one input
)

// The limits on what guides mutation.
const (
	maxTries        = 8   // attempts to reach one slot by following feedback
	maxKeptFeedback = 48  // pieces of feedback that a corpus entry keeps
	maxWords        = 400 // words in the dictionary
	maxWord         = 64  // bytes of a constant that serves as a word
	maxSeed         = 600 // bytes of a seed
	maxSeeds        = 500 // seeds for one entry point
	seedMisses      = 24  // seeds in a row without new coverage, after which no more are tried
)
