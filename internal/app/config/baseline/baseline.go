// Package baseline records the findings that a codebase already has, so that only new ones fail a run. It
// identifies a finding by its file, declaration, category and code, such as b[2] in Third, and never by its line
// number.
package baseline

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/base/textfile"
	"github.com/zonecheck/zonecheck/internal/check/category"
)

const (
	headerStart = "# zonecheck baseline, format "
	header      = headerStart + "1"
	maxMiB      = 256 // of a baseline file
	maxCode     = 200 // bytes of an entry's code, past which no more tokens are taken
)

// An Entry identifies a finding in a way that survives moving or formatting the code, and rewording the message.
type Entry struct {
	File     string // the module's path, followed by the file's path in the module
	Scope    string // the name of the declaration around it
	Category string
	Code     string // the tokens of the expression
}

// Entries are the content of a baseline file. A finding that occurs twice has two entries.
type Entries []Entry

// Bytes returns the file: a sorted line for each entry, so that branches merge.
func (entries Entries) Bytes() []byte {
	lines := make([]string, len(entries))
	for i, e := range entries {
		fields := []string{e.File, e.Scope, e.Category, e.Code}
		for j, field := range fields {
			if field == "" || strings.ContainsAny(field[:1], `"# `) || strings.HasSuffix(field, " ") ||
				!utf8.ValidString(field) || strings.ContainsFunc(field, unicode.IsControl) {
				fields[j] = strconv.Quote(field)
			}
		}
		lines[i] = strings.Join(fields, "\t") + "\n"
	}
	slices.Sort(lines)
	return []byte(header + "\n" + strings.Join(lines, ""))
}

// Load reads a file. An error starts with its path, and the line.
func Load(path string) (Entries, error) {
	text, err := textfile.Read(path, maxMiB)
	if err != nil {
		return nil, err
	}
	lines := strings.Split(text, "\n")
	if format, ok := strings.CutPrefix(strings.TrimSpace(lines[0]), headerStart); !ok {
		return nil, fmt.Errorf("%s:1: this is no baseline, which starts with %q", path, header)
	} else if headerStart+format != header {
		return nil, fmt.Errorf("%s:1: format %s needs a newer zonecheck", path, format)
	}
	var entries Entries
	for i, line := range lines {
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
			continue
		}
		entry, err := parseEntry(line)
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %w", path, i+1, err)
		}
		entries = append(entries, entry)
	}
	return entries, nil
}

func parseEntry(line string) (e Entry, err error) {
	if strings.HasPrefix(line, "<<<<<<<") {
		return e, errors.New("a merge has left a conflict; keep the entries of both sides")
	}
	fields := strings.Split(line, "\t")
	if len(fields) != 4 {
		return e, errors.New("an entry is a file, a declaration, a category and some code, with a tab between them")
	}
	for i, field := range fields {
		if strings.HasPrefix(field, `"`) {
			if fields[i], err = strconv.Unquote(field); err != nil {
				return e, fmt.Errorf("malformed string %s", field)
			}
		}
	}
	return Entry{fields[0], fields[1], fields[2], fields[3]}, nil
}

// Match returns the findings that the baseline holds, and the entries that match none. The findings must be sorted.
// Each entry matches one finding: in the same declaration if possible, and otherwise anywhere in its file.
func (entries Entries) Match(source *Source, findings []driver.Diagnostic) (matched []driver.Diagnostic, stale Entries) {
	found := source.Entries(findings)
	known, stale := make([]bool, len(found)), slices.Clone(entries)
	anywhere := func(e Entry) Entry { return Entry{File: e.File, Category: e.Category, Code: e.Code} }
	// An operation that was recorded as failing is not a new finding when it is now only unproved.
	milder := func(e Entry) Entry { return Entry{File: e.File, Category: category.Milder(e.Category), Code: e.Code} }
	same := func(e Entry) Entry { return e }
	// Under a //line directive, earlier releases made the entry from the place that the directive names.
	redirected := make(Entries, len(findings))
	for i, d := range findings {
		if d.Physical != (driver.Position{}) {
			d.Physical = driver.Position{}
			redirected[i] = source.Entries([]driver.Diagnostic{d})[0]
		}
	}
	for _, pass := range []struct {
		found          Entries
		stored, wanted func(Entry) Entry
	}{{found, same, same}, {found, anywhere, anywhere}, {found, milder, anywhere}, {redirected, anywhere, anywhere}} {
		waiting := make(map[Entry][]int)
		for i, e := range pass.found {
			if !known[i] {
				waiting[pass.wanted(e)] = append(waiting[pass.wanted(e)], i)
			}
		}
		stale = slices.DeleteFunc(stale, func(e Entry) bool {
			queue := waiting[pass.stored(e)]
			if len(queue) > 0 {
				known[queue[0]], waiting[pass.stored(e)] = true, queue[1:]
			}
			return len(queue) > 0
		})
	}
	for i, d := range findings {
		if known[i] {
			matched = append(matched, d)
		}
	}
	return matched, stale
}
