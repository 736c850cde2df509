package driver_test

import (
	"flag"
	"testing"

	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/check/options"
)

var benchPattern = flag.String("packages", "go/parser", "what BenchmarkCheck analyzes, such as std")

// BenchmarkCheck is a whole run of -strict with no cache, dependencies included.
func BenchmarkCheck(b *testing.B) {
	graph, err := driver.Load(b.Context(), driver.Query{Patterns: []string{*benchPattern}})
	if err != nil {
		b.Fatal(err)
	}
	request := driver.Request{Run: driver.RunWith(options.Options{Strict: true})}
	b.ReportAllocs()
	for b.Loop() {
		if _, err := driver.NewSession(driver.Zonecheck(), nil).Check(b.Context(), graph, request); err != nil {
			b.Fatal(err)
		}
	}
}
