package report

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"go/format"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/aymanbagabas/go-udiff"

	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/base/textfile"
)

// Fixes are edits that are ready to be made.
type Fixes struct {
	Count int
	files []fixedFile
}

type fixedFile struct {
	name         string
	old, content []byte
}

// PlanFixes takes the first fix of each diagnostic, but for those that overlap an earlier one.
// It fails if a file has changed since it was analyzed, or would no longer parse.
func PlanFixes(diagnostics []driver.Diagnostic) (Fixes, error) {
	edits, count := chooseEdits(diagnostics)
	fixes := Fixes{Count: count}
	for _, name := range slices.Sorted(maps.Keys(edits)) {
		old, err := os.ReadFile(name)
		file := fixedFile{name: name, old: old}
		if err == nil {
			file.content, err = edited(old, edits[name])
		}
		if err != nil {
			return Fixes{}, fmt.Errorf("cannot fix %s: %w; no file was changed", name, err)
		}
		fixes.files = append(fixes.files, file)
	}
	return fixes, nil
}

// Apply writes the files.
func (f Fixes) Apply() error {
	for _, file := range f.files {
		if err := textfile.Rewrite(file.name, file.old, file.content); err != nil {
			return fmt.Errorf("cannot fix %s: %w", file.name, err)
		}
	}
	return nil
}

// Diff returns the edits as git would show them, with paths from root.
func (f Fixes) Diff(root string) string {
	var diff strings.Builder
	for _, file := range f.files {
		path := filepath.ToSlash(Relative(root, file.name))
		from, to := "a/"+path, "b/"+path
		if strings.ContainsAny(path, " \t\n\"\\") {
			from, to = strconv.Quote(from), strconv.Quote(to)
		}
		fmt.Fprintf(&diff, "diff --git %s %s\n%s", from, to, udiff.Unified(from, to, string(file.old), string(file.content)))
	}
	return diff.String()
}

// chooseEdits returns the edits to make in each file, and the number of fixes that they make up.
func chooseEdits(diagnostics []driver.Diagnostic) (map[string][]driver.Edit, int) {
	chosen, fixes := make(map[string][]driver.Edit), 0
	conflicts := func(e driver.Edit) bool {
		return slices.ContainsFunc(chosen[e.File], func(other driver.Edit) bool {
			return e != other && (e.Start == other.Start || e.Start < other.End && other.Start < e.End)
		})
	}
	for _, d := range diagnostics {
		if len(d.Fixes) == 0 || slices.ContainsFunc(d.Fixes[0].Edits, conflicts) {
			continue
		}
		fixes++
		for _, edit := range d.Fixes[0].Edits {
			if !slices.Contains(chosen[edit.File], edit) {
				chosen[edit.File] = append(chosen[edit.File], edit)
			}
		}
	}
	return chosen, fixes
}

// edited returns a file's content after the edits. The file keeps its line endings, and stays
// formatted if it was.
func edited(old []byte, edits []driver.Edit) ([]byte, error) {
	slices.SortStableFunc(edits, func(a, b driver.Edit) int { return cmp.Compare(a.Start, b.Start) })
	sum, crlf := driver.SumOf(old), bytes.Contains(old, []byte("\r\n"))
	var content []byte
	copied := 0
	for _, edit := range edits {
		if edit.Sum != sum {
			return nil, errors.New("it changed while it was analyzed")
		}
		if crlf {
			edit.New = strings.ReplaceAll(strings.ReplaceAll(edit.New, "\r\n", "\n"), "\n", "\r\n")
		}
		content = append(append(content, old[copied:edit.Start]...), edit.New...)
		copied = edit.End
	}
	content = append(content, old[copied:]...)
	formatted, err := format.Source(content)
	if err != nil {
		return nil, fmt.Errorf("the result would not parse: %w", err)
	}
	if oldFormatted, _ := format.Source(old); bytes.Equal(oldFormatted, old) {
		return formatted, nil
	}
	return content, nil
}
