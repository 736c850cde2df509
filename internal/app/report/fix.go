package report

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"go/format"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/aymanbagabas/go-udiff"

	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/base/textfile"
	"github.com/zonecheck/zonecheck/internal/fuzz/repro/testfile"
)

// Fixes are edits that are ready to be made.
type Fixes struct {
	files  []fixedFile
	chosen []driver.Fix
}

type fixedFile struct {
	name         string
	old, content []byte
}

// PlanFixes takes the first fix of each diagnostic, but for those that overlap an earlier one.
// It fails if a file has changed since it was analyzed, or would no longer parse.
func PlanFixes(diagnostics []driver.Diagnostic) (Fixes, error) {
	edits, chosen := chooseEdits(diagnostics)
	fixes := Fixes{chosen: chosen}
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

// Apply writes the files, and returns how many fixes it has made. The error names each file that it had to skip.
func (f Fixes) Apply() (made int, failures error) {
	skipped := make(map[string]bool)
	for _, file := range f.files {
		if err := file.write(); err != nil {
			skipped[file.name], failures = true, errors.Join(failures, fmt.Errorf("cannot fix %s: %w", file.name, err))
		}
	}
	for _, fix := range f.chosen {
		if !slices.ContainsFunc(fix.Edits, func(e driver.Edit) bool { return skipped[e.File] }) {
			made++
		}
	}
	return made, failures
}

func (f fixedFile) write() error {
	switch now, err := os.ReadFile(f.name); {
	case err != nil:
		return err
	case bytes.Equal(now, f.content): // it was written through a link
		return nil
	case !bytes.Equal(now, f.old):
		return errChanged
	}
	return textfile.Replace(f.name, f.content)
}

var errChanged = errors.New("it changed while it was analyzed")

// Diff returns the edits as git would show them, with paths from root.
func (f Fixes) Diff(root string) string {
	var diff strings.Builder
	for _, file := range f.files {
		path := filepath.ToSlash(Relative(root, file.name))
		from, to := "a/"+path, "b/"+path
		if strings.ContainsAny(path, " \t\n\"\\") {
			from, to = strconv.Quote(from), strconv.Quote(to)
		}
		fmt.Fprintf(&diff, "diff --git %s %s\n%s", from, to,
			udiff.Unified(from, to, string(file.old), string(file.content)))
	}
	return diff.String()
}

// chooseEdits returns the edits to make in each file, and the fixes that they make up.
func chooseEdits(diagnostics []driver.Diagnostic) (chosen map[string][]driver.Edit, fixes []driver.Fix) {
	chosen = make(map[string][]driver.Edit)
	conflicts := func(e driver.Edit) bool {
		return slices.ContainsFunc(chosen[e.File], func(other driver.Edit) bool {
			return e != other && (e.Start == other.Start || e.Start < other.End && other.Start < e.End)
		})
	}
	for _, d := range diagnostics {
		if len(d.Fixes) == 0 || slices.ContainsFunc(d.Fixes[0].Edits, conflicts) {
			continue
		}
		fixes = append(fixes, d.Fixes[0])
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
			return nil, errChanged
		}
		content = append(append(content, old[copied:edit.Start]...), withLineEndings(edit.New, crlf)...)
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

func withLineEndings(text string, crlf bool) string {
	if !crlf {
		return text
	}
	return strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\n", "\r\n")
}

// WriteRepro writes a file of tests, unless the user has one of that name.
func WriteRepro(name string, content []byte) error {
	info, err := os.Lstat(name)
	if errors.Is(err, fs.ErrNotExist) {
		return textfile.Replace(name, content)
	} else if err != nil {
		return err
	}
	if info.Mode().IsRegular() {
		if old, err := os.ReadFile(name); err != nil {
			return err
		} else if testfile.IsOwn(old) {
			return textfile.Replace(name, content)
		}
	}
	return errors.New("it is there already, and zonecheck did not write it")
}
