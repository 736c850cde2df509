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
	"strings"

	"github.com/zonecheck/zonecheck/internal/driver"
)

// ApplyFixes makes the first fix of each diagnostic, but for those that overlap an earlier one,
// and returns how many it made. It writes nothing if a file has changed since it was analyzed,
// or would no longer parse.
func ApplyFixes(diagnostics []driver.Diagnostic) (int, error) {
	edits, fixes := chooseEdits(diagnostics)
	names := slices.Sorted(maps.Keys(edits))
	contents := make([][]byte, len(names))
	for i, name := range names {
		var err error
		if contents[i], err = edited(name, edits[name]); err != nil {
			return 0, fmt.Errorf("cannot fix %s: %w; no file was changed", name, err)
		}
	}
	for i, name := range names {
		if err := replaceFile(name, contents[i]); err != nil {
			return 0, fmt.Errorf("cannot fix %s: %w", name, err)
		}
	}
	return fixes, nil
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
func edited(name string, edits []driver.Edit) ([]byte, error) {
	old, err := os.ReadFile(name)
	if err != nil {
		return nil, err
	}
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

// replaceFile writes by a rename, so that an interruption leaves the old content or the new.
func replaceFile(name string, content []byte) error {
	name, err := filepath.EvalSymlinks(name)
	if err != nil {
		return err
	}
	info, err := os.Stat(name)
	if err != nil {
		return err
	}
	if info.Mode().Perm()&0o200 == 0 {
		return errors.New("it is read-only")
	}
	f, err := os.CreateTemp(filepath.Dir(name), ".zonecheck-*")
	if err != nil {
		return err
	}
	defer os.Remove(f.Name())
	_, err = f.Write(content)
	if err := errors.Join(err, f.Chmod(info.Mode().Perm()), f.Close()); err != nil {
		return err
	}
	return os.Rename(f.Name(), name)
}
