package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/zonecheck/zonecheck/internal/app/driver/cache"
	"github.com/zonecheck/zonecheck/internal/testing/testmod"
)

// BenchmarkQuery compares a query about net/http with a run on that package. Each starts from its own copy of a cache
// that holds the dependencies but not its answer. Tests are left out, since a run alone would analyze the external ones.
func BenchmarkQuery(b *testing.B) {
	sh, binary := inModule(b, testmod.Files{}), build(b, commandPath)
	dir := strings.TrimSpace(sh.run(0, "go", "list", "-f", "{{.Dir}}", "net/http"))
	before, _, found := strings.Cut(testmod.Read(b, dir, "fs.go"), "r.length = size - r.start")
	if !found {
		b.Fatal("parseRange has no line to ask about")
	}
	place := fmt.Sprintf("%s:%d", filepath.Join(dir, "fs.go"), 1+strings.Count(before, "\n"))

	warm := b.TempDir()
	sh.env = []string{cache.EnvVar + "=" + warm}
	sh.run(0, binary, "query", "-test=false", place, "0")
	timed := func(args ...string) float64 {
		own := b.TempDir()
		if err := os.CopyFS(own, os.DirFS(warm)); err != nil {
			b.Fatal(err)
		}
		sh.env = []string{cache.EnvVar + "=" + own}
		return milliseconds(func() { sh.run(0, append([]string{binary}, args...)...) })
	}

	var runs, queries, whys []float64
	for b.Loop() {
		runs = append(runs, timed("-test=false", "-json", "net/http")) // With -json, findings exit with 0.
		queries = append(queries, timed("query", "-test=false", place, "size - i", "i < size"))
		whys = append(whys, timed("query", "-test=false", "-why", place, "size - i", "i < size"))
	}
	run := quantile(runs, 0.5)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(run, "run-ms")
	b.ReportMetric(quantile(queries, 0.5)/run, "query/run")
	b.ReportMetric(quantile(whys, 0.5)/run, "why/run")
}
