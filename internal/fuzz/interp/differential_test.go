package interp_test

import (
	"flag"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/fuzz/interp"
	"github.com/zonecheck/zonecheck/internal/fuzz/interp/interptest"
)

var (
	firstSeed = flag.Uint64("seed", 1, "the seed of the first generated program")
	programs  = flag.Int("programs", 2, "how many generated programs to compare")
)

const trialsPerGenerated = 20

// The least percentages of runs with a verdict.
const (
	leastOfCorpus = 100
	// The generator aims at goroutines, unsafe and what the order of evaluation leaves open.
	leastOfGenerated = 45
)

var (
	corpusTexts   = []string{"", "a", "12", "-7", "key=value; b = 2", " Go,go,,GO\n", "é\xff😀z", "3.5e2", "one two\r\nthree\n\nfour", `"q\n"`}
	corpusNumbers = []int{-1, 0, 1, 2, 3, 5, 9, 64}
)

// A group is the testCalls of one package.
type group struct {
	sources   []interptest.Source // it comes last
	testCalls []testCall
}

func corpusGroup(t *testing.T, m module) group {
	g := group{sources: []interptest.Source{m.source(t, "corpus")}}
	for _, e := range entriesOf(g.sources[0]) {
		for _, text := range corpusTexts {
			for _, n := range corpusNumbers {
				g.testCalls = append(g.testCalls, testCall{e, text, n})
			}
		}
	}
	return g
}

func generatedGroups(t *testing.T, m module, seed uint64) (groups []group) {
	sources := []interptest.Source{m.source(t, "rand"), m.source(t, "world"), m.source(t, fmt.Sprintf("seed%d/extrema", seed))}
	for _, pkg := range []string{"lib", "app"} {
		sources = append(sources, m.source(t, fmt.Sprintf("seed%d/%s", seed, pkg)))
		g := group{sources: sources}
		for _, e := range entriesOf(sources[len(sources)-1]) {
			for range trialsPerGenerated {
				g.testCalls = append(g.testCalls, testCall{entry: e, n: len(g.testCalls)})
			}
		}
		groups = append(groups, g)
	}
	return groups
}

// TestAgainstCompiler compares results, and the kind, the operands and the line of panics.
func TestAgainstCompiler(t *testing.T) {
	if testing.Short() || strconv.IntSize != 64 {
		t.Skip("it builds and runs a 64-bit program")
	}
	m := writeModule(t, *firstSeed, *programs)
	groups := []group{corpusGroup(t, m)}
	for i := range uint64(*programs) {
		groups = append(groups, generatedGroups(t, m, *firstSeed+i)...)
	}
	var testCalls []testCall
	for _, g := range groups {
		testCalls = append(testCalls, g.testCalls...)
	}
	wait := m.startDriver(t, testCalls)
	var got []ending
	for _, g := range groups {
		s := load(interptest.CompileAll(t, g.sources...))
		for i, tr := range g.testCalls {
			got = append(got, s.try(tr, i))
		}
	}
	compare(t, testCalls, got, wait())

	corpus, each := len(groups[0].testCalls), len(corpusTexts)*len(corpusNumbers)
	for i := 0; i < corpus; i += each {
		tallyOf(got[i:][:each]).require(t, testCalls[i].name, leastOfCorpus)
	}
	tallyOf(got[corpus:]).require(t, "the generated programs", leastOfGenerated)
	t.Logf("corpus of %d functions: %+v", corpus/each, tallyOf(got[:corpus]))
	t.Logf("%d generated programs: %+v", *programs, tallyOf(got[corpus:]))
}

// compare reports the first wrong testCall of each entry.
func compare(t *testing.T, testCalls []testCall, got []ending, want []string) {
	var reported entry
	for i, tr := range testCalls {
		isCompared := got[i].verdict != "" && (!got[i].HasSkipped || strings.HasPrefix(want[i], `"`))
		if wrong := got[i].Status == interp.Broken || isCompared && got[i].verdict != want[i]; wrong && tr.entry != reported {
			reported = tr.entry
			t.Errorf("%s.%s(%q, %d)\n machine: %s%s\ncompiled: %s", tr.path, tr.name, tr.text, tr.n, got[i].verdict, got[i].Reason, want[i])
		}
	}
}

// An ending is an outcome, with its verdict in the driver's words if it has one.
type ending struct {
	interp.Outcome
	verdict string
}

// try runs a testCall. Neither the variant nor a trace may change a verdict, so they take turns.
func (s subject) try(tr testCall, turn int) (end ending) {
	options := interp.Options{Steps: someSteps, Variant: turn % interp.Variants &^ 1} // An odd one has other capacities.
	if turn%7 == 0 {
		options.Trace = new(interp.Trace)
	}
	end.Outcome = s.machine.Run(options, func() {
		input, result := s.text(tr.text), s.machine.Cells(1)
		switch tr.input {
		case "io.Reader":
			input = s.machine.Reader([]byte(tr.text), 0)
		case "File":
			input = s.machine.FileName([]byte(tr.text), 0)
		}
		s.machine.Call(s.function(tr.name), []interp.Value{input, s.number(tr.n)}, result)
		end.verdict = strconv.Quote(s.machine.StringOf(result[0]))
	})
	if end.Status == interp.Panicked {
		end.verdict = faultOf(end.Panic) + " at " + s.lineOf(end.Panic.Stack[0])
	}
	// What was skipped may have panicked first, and a guess may have been wrong.
	if end.HasSkipped && (end.HasVaried || end.Status == interp.Panicked) {
		end.Status, end.verdict = interp.Unknown, ""
	}
	return end
}

func (s subject) lineOf(place interp.InstrID) string {
	instr := s.Compiler.Source(place.Func, place.Instr)
	if pointer, ok := instr.(*ssa.SliceToArrayPointer); ok && !pointer.Pos().IsValid() {
		instr = (*pointer.Referrers())[0] // the load, which completes a conversion to an array
	}
	at := instr.Parent().Prog.Fset.Position(instr.Pos())
	return fmt.Sprint(filepath.Base(at.Filename), ":", at.Line)
}

var faultNames = map[interp.Fault]string{
	interp.Explicit: "explicit", interp.Other: "other", interp.ZeroDivisor: "divisor", interp.BadIndex: "index", interp.BadLow: "low",
	interp.BadHigh: "high", interp.BadMax: "max", interp.BadSize: "size", interp.BadRoom: "room", interp.BadConversion: "conversion",
}

// faultOf returns the kind of a panic, with the numbers that the runtime's message has.
func faultOf(p *interp.Panic) string {
	name, numbers := faultNames[p.Fault], []string{p.ValueText(), fmt.Sprint(p.Limit)}
	switch {
	case !p.Fault.IsRange() || p.Fault == interp.BadSize || p.Fault == interp.BadRoom:
		return name
	case p.Fault == interp.BadConversion:
		slices.Reverse(numbers)
	case p.IsNegative():
		numbers = numbers[:1]
	}
	return fmt.Sprint(name, numbers)
}

// A tally counts runs, and those with no verdict by their reason.
type tally struct {
	returned, panicked, runs int
	without                  map[string]int
}

func tallyOf(ends []ending) tally {
	sum := tally{runs: len(ends), without: make(map[string]int)}
	for _, end := range ends {
		switch end.Status {
		case interp.Returned:
			sum.returned++
		case interp.Panicked:
			sum.panicked++
		case interp.Exhausted:
			sum.without["exhausted"]++
		default:
			sum.without[end.Reason]++
		}
	}
	return sum
}

func (sum tally) require(t *testing.T, name string, percent int) {
	t.Helper()
	if sum.returned == 0 || 100*(sum.returned+sum.panicked) < percent*sum.runs {
		t.Errorf("too few runs of %s return, or have a verdict: %+v", name, sum)
	}
}
