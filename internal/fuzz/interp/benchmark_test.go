package interp_test

import (
	_ "embed"
	"strings"
	"testing"
	"time"

	"github.com/zonecheck/zonecheck/internal/fuzz/interp"
	"github.com/zonecheck/zonecheck/internal/fuzz/interp/interptest"
)

//go:embed parsers_test.go
var parsersSource string

// BenchmarkMachine reports steps per second, and how many times as long a run takes as the compiled function.
func BenchmarkMachine(b *testing.B) {
	s := load(interptest.Compile(b, parsersSource))
	for _, bench := range []struct {
		name     string
		compiled func(string) int
		input    string
	}{
		{"sumTokens", sumTokens, strings.Repeat("width = (1024 + x_1) * 37;\n", 20)},
		{"sumRecords", sumRecords, strings.Repeat("\x01\x00\x05hello\x02\x00\x02\xff\x7f", 40)},
		{"sumSettings", sumSettings, strings.Repeat("# size\n width = 1024\nheight=768 \n", 16)},
	} {
		b.Run(bench.name, func(b *testing.B) {
			want := bench.compiled(bench.input)
			got, outcome := s.call(someSteps, bench.name, bench.input)
			if outcome.Status != interp.Returned || got != want {
				b.Fatalf("got %d, %+v; want %d", got, outcome, want)
			}
			for b.Loop() {
				s.call(someSteps, bench.name, bench.input)
			}
			start := time.Now()
			for range b.N {
				bench.compiled(bench.input)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(time.Since(start)), "x-native")
			b.ReportMetric(float64(outcome.Steps)*float64(b.N)/b.Elapsed().Seconds(), "steps/s")
		})
	}
}
