package solve

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/zonecheck/zonecheck/tflp"
)

func hiddenPoint(rng *rand.Rand, vars int) []int {
	hidden := make([]int, vars)
	for v := range hidden {
		hidden[v] = rng.IntN(1e6)
	}
	return hidden
}

// largeFile has rows with the given numbers of terms on each
// side. If planted, a hidden point satisfies every row, with little to spare.
func largeFile(vars, rows, left, right int, op string, planted bool) string {
	rng := rand.New(rand.NewPCG(1, 1))
	hidden := hiddenPoint(rng, vars)
	side := func(terms int) string {
		list, tight := make([]string, terms), rng.IntN(terms)
		for i := range list {
			v, c := i, -rng.IntN(1e6)
			if terms < vars {
				v = rng.IntN(vars)
			}
			if planted && i == tight {
				c = 0
			}
			list[i] = fmt.Sprintf("x%d%+d", v, c-hidden[v])
		}
		return "max(" + strings.Join(list, ", ") + ")"
	}
	var b strings.Builder
	for range rows {
		fmt.Fprintln(&b, side(left), op, side(right))
	}
	return b.String()
}

const threeQueries = "x0 <= 0\nmaximize x1\nminimize x2 - x3\nimplies x4 == x5\n"

func BenchmarkLargeFiles(b *testing.B) {
	for _, planted := range []bool{false, true} {
		for _, c := range [][2]string{
			{"dense400x400", largeFile(400, 400, 400, 400, "==", planted)},
			{"sparse10000x20000", largeFile(10000, 20000, 1, 2, "<=", planted)},
		} {
			b.Run(fmt.Sprintf("%s/planted=%v", c[0], planted), func(b *testing.B) {
				for b.Loop() {
					if _, errs, code := run(b, c[1]+threeQueries, "-json"); code != 0 {
						b.Fatal(errs)
					}
				}
			})
		}
	}
}

// chain has 48 rows that lead from x0 to x48, with the given slack at the hidden point of a large file.
func chain(slack int) string {
	hidden := hiddenPoint(rand.New(rand.NewPCG(1, 1)), 49)
	var b strings.Builder
	for v := range 48 {
		fmt.Fprintf(&b, "x%d - x%d <= %d\n", v+1, v, hidden[v+1]-hidden[v]+slack)
	}
	return b.String()
}

// BenchmarkExplain compares the solves of one query with and without -explain. It leaves out parsing, which both share.
func BenchmarkExplain(b *testing.B) {
	sparse, dense := largeFile(10000, 20000, 1, 2, "<=", true), largeFile(100, 100, 100, 100, "==", true)
	equations := largeFile(10000, 5000, 2, 2, "==", true)
	for _, c := range [][2]string{
		{"sparse/optimum", sparse + chain(0) + "maximize x48 - x0"},
		{"sparse/yes", sparse + chain(1) + "implies x48 <= x0 + 10000000"},
		{"sparse/infeasible", sparse + chain(0) + "x48 >= 0\nx0 <= -10000000\nmaximize x0"},
		{"sparse/negativeCycle", sparse + chain(0) + "x48 >= 0\nx0 <= x48 - 10000000\nmaximize x0"},
		{"long", largeFile(10000, 100000, 1, 2, "<=", true) + "maximize x1 - x0"},
		{"equations", equations + chain(0) + "maximize x48 - x0"},
		{"dense", dense + "maximize x1 - x0"},
	} {
		b.Run(c[0], func(b *testing.B) {
			file, err := parse(c[1])
			if err != nil {
				b.Fatal(err)
			}
			var a answer
			timed := func(explain bool) time.Duration {
				start := time.Now()
				var s tflp.Solver
				if a, err = file.answer(b.Context(), &s, file.queries[0]); err == nil && explain {
					err = file.explain(b.Context(), &s, &a)
				}
				if err != nil {
					b.Fatal(err)
				}
				return time.Since(start)
			}
			var plain, explained time.Duration
			for b.Loop() {
				plain += timed(false)
				explained += timed(true)
			}
			b.ReportMetric(float64(len(a.rows)), "rows")
			b.ReportMetric(float64(explained)/float64(plain), "explain/plain")
		})
	}
}
