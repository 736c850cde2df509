package report

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/explain"
)

// A tally counts operations by their verdicts, and the directives that are taken on trust.
type tally struct{ Proved, Failing, Open, Trusted int }

func (t *tally) add(marks []driver.Mark) {
	for _, m := range marks {
		switch m.Verdict {
		case explain.Proved:
			t.Proved++
		case explain.Failing:
			t.Failing++
		case explain.Open:
			t.Open++
		case explain.Trusted:
			t.Trusted++
		}
	}
}

// Share is the part that is proved. It is rounded down, so that 100% is all.
func (t tally) Share() string {
	if t.Proved+t.Failing+t.Open == 0 {
		return "-"
	}
	return fmt.Sprintf("%d%%", 100*t.Proved/(t.Proved+t.Failing+t.Open))
}

func worseFirst(a, b tally) int { return cmp.Or(b.Failing-a.Failing, b.Open-a.Open, b.Proved-a.Proved) }

// pathOf returns the import path of a result's package, or of the one that it tests.
func pathOf(result driver.Result) string {
	return cmp.Or(result.Package.ForTest, result.Package.PkgPath)
}

// Stats writes a table of the operations in each package that was analyzed, and in all.
func Stats(w io.Writer, results []driver.Result) error {
	byPath, total, width := make(map[string]tally), tally{}, len("package")
	for _, result := range results {
		if t := byPath[pathOf(result)]; !result.Failed() {
			t.add(result.Marks)
			total.add(result.Marks)
			byPath[pathOf(result)], width = t, max(width, len(pathOf(result)))
		}
	}
	var table strings.Builder
	const format = "%-*s %8v %8v %8v %6v"
	endRow := func(trusted string) {
		if total.Trusted > 0 {
			fmt.Fprintf(&table, " %8s", trusted)
		}
		table.WriteString("\n")
	}
	fmt.Fprintf(&table, format, width, "package", "proved", "failing", "open", "share")
	endRow("trusted")
	row := func(name string, t tally) {
		fmt.Fprintf(&table, format, width, name, t.Proved, t.Failing, t.Open, t.Share())
		endRow(strconv.Itoa(t.Trusted))
	}
	for _, path := range slices.Sorted(maps.Keys(byPath)) {
		row(path, byPath[path])
	}
	row("total", total)
	_, err := io.WriteString(w, table.String())
	return err
}
