package solve

import (
	"context"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"github.com/zonecheck/zonecheck/internal/base/textfile"
	"github.com/zonecheck/zonecheck/tflp"
)

// A file is a parsed TFLP file, of either form.
type file struct {
	names    []string // of the variables, as they first appear
	scale    scale
	system   *tflp.System
	lines    []int32 // for each inequality of the system, its line or its row of the matrices
	text     string  // of a file of lines; empty for matrices
	queries  []query
	warnings []*fileError
}

const (
	minimize = "minimize"
	maximize = "maximize"
	implies  = "implies"
)

// A relation is a ≤ b, or a = b.
type relation struct {
	a, b  tflp.Form
	equal bool
}

// A query asks whether its relations are all implied, or for an optimum of a − b in its only one.
type query struct {
	relations []relation
	verb      string
	line      int
	text      string
}

// A fileError has a line and a column, which counts characters from 1.
type fileError struct {
	line, column int
	cause        string
}

func (e *fileError) Error() string { return fmt.Sprintf("%d:%d: %s", e.line, e.column, e.cause) }

// errorAt places a cause at an offset in text, which starts at the given line.
func errorAt(line int, text string, offset int, cause string) *fileError {
	before := text[:offset]
	column := utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:]) + 1
	return &fileError{line + strings.Count(before, "\n"), column, cause}
}

func checkEncoding(line int, text string) error {
	if at := strings.IndexFunc(text, func(r rune) bool { return r == 0 || r == utf8.RuneError }); at >= 0 {
		return errorAt(line, text, at, "this is not text in UTF-8 or UTF-16: save the file as UTF-8")
	}
	return nil
}

func parse(text string) (*file, error) {
	if text = strings.TrimPrefix(text, "\ufeff"); strings.HasPrefix(strings.TrimSpace(text), "{") {
		return parseMatrices(text)
	}
	return parseLines(text)
}

func (r relation) addTo(sys *tflp.System) {
	if r.equal {
		sys.Equal(r.a, r.b)
	} else {
		sys.LessEq(r.a, r.b)
	}
}

// start makes the system, once its size is known.
func (f *file) start(inequalities, terms int) {
	f.system, f.lines = tflp.NewSystem(len(f.names)), make([]int32, 0, inequalities)
	f.system.Grow(inequalities, terms)
}

func (f *file) addRow(line int, r relation) {
	r.addTo(f.system)
	if f.lines = append(f.lines, int32(line)); r.equal {
		f.lines = append(f.lines, int32(line))
	}
}

// load reads and parses the file at path, or stdin if there is no path.
func load(ctx context.Context, path string, stdin io.Reader) (*file, error) {
	var data []byte
	done := make(chan error, 1)
	go func() { // a read from a terminal or a pipe cannot be cancelled
		var err error
		data, err = read(path, stdin)
		done <- err
	}()
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case err := <-done:
		if err != nil {
			return nil, err
		}
	}
	if len(data) > maxBytes {
		return nil, &fileError{1, 1, fmt.Sprintf("the file is larger than %d MiB", maxBytes>>20)}
	}
	return parse(textfile.Decode(data))
}

func read(path string, from io.Reader) ([]byte, error) {
	if path != "" {
		f, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer f.Close()
		from = f
	}
	return io.ReadAll(io.LimitReader(from, maxBytes+1))
}
