package solve

import (
	"fmt"
	"io"
	"strconv"
	"strings"
)

// list prints a point, with a format for a name and its value.
func (f *file) list(a answer, format string) string {
	entries := make([]string, len(a.point))
	for v, value := range a.point {
		entries[v] = fmt.Sprintf(format, f.names[v], f.scale.format(value))
	}
	return strings.Join(entries, ", ")
}

// writeJSON needs no escapes, as names are letters and digits.
func (f *file) writeJSON(out io.Writer, q query, a answer) {
	fmt.Fprintf(out, `{"line": %d, "answer": "%s"`, q.line, a.text)
	if a.point != nil {
		fmt.Fprintf(out, `, "point": {%s}`, f.list(a, `"%s": "%s"`))
	}
	if a.rows != nil {
		rows := make([]string, len(a.rows))
		for i, row := range a.rows {
			rows[i] = strconv.Itoa(row)
		}
		fmt.Fprintf(out, `, "rows": [%s]`, strings.Join(rows, ", "))
	}
	fmt.Fprintln(out, "}")
}

func (f *file) writeText(out io.Writer, q query, a answer) {
	if !f.isMatrices() {
		fmt.Fprintf(out, "line %d: ", q.line)
	}
	fmt.Fprintf(out, "%s: %s\n", q.text, a.text)
	if len(a.point) > 0 {
		fmt.Fprintf(out, "  at %s\n", f.list(a, "%s = %s"))
	}
	if a.rows != nil && len(a.rows) == 0 {
		fmt.Fprintln(out, "  whatever the rows")
	}
	if f.isMatrices() {
		for _, row := range a.rows {
			fmt.Fprintf(out, "  by row %d\n", row)
		}
		return
	}
	n, rows := 0, a.rows
	for line := range strings.Lines(f.text) {
		if len(rows) == 0 {
			break
		}
		if n++; n == rows[0] {
			fmt.Fprintf(out, "  by line %d: %s\n", n, tidy(line))
			rows = rows[1:]
		}
	}
}

func (f *file) isMatrices() bool { return f.text == "" }
