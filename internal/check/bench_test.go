package check_test

import (
	"os"
	"testing"

	"github.com/zonecheck/zonecheck/internal/check"
)

// withAndWithoutClauses runs a benchmark on the whole domain, and on zones alone.
func withAndWithoutClauses(b *testing.B, opts check.Options, measure func(*testing.B, check.Options)) {
	b.Helper()
	b.Run("tropical", func(b *testing.B) { measure(b, opts) })
	b.Run("zones", func(b *testing.B) { measure(b, check.ZonesOnly(opts)) })
}

func BenchmarkTightestBounds(b *testing.B) {
	withAndWithoutClauses(b, check.Options{}, func(b *testing.B, opts check.Options) {
		var shares map[string]float64
		for b.Loop() {
			shares = shareProved(b, 300, 0, opts)
		}
		for kind, share := range shares {
			b.ReportMetric(share, "%"+kind)
		}
	})
}

// BenchmarkTypicalFunctions type-checks and analyzes thirty small functions.
func BenchmarkTypicalFunctions(b *testing.B) {
	source, err := os.ReadFile("../../testdata/src/proved/proved.go")
	if err != nil {
		b.Fatal(err)
	}
	withAndWithoutClauses(b, check.Options{}, func(b *testing.B, opts check.Options) {
		b.ReportAllocs()
		for b.Loop() {
			analyze(b, string(source), opts)
		}
	})
}
