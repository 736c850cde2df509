// Package soundness tests the analyzer's soundness by run-time assertion checking: no real run may contradict a
// claim. For example, if s[i] is proved, the index is wrapped in a check that 0 <= i < len(s).
//
// It runs the zonecheck command as a user does, turns each claim into a run-time
// check in a copy of the source, and runs the packages' own tests on that copy
// through "go test -overlay". The claims are each printed invariant and
// summary, each assertion that is not reported, each comparison called constant,
// each statement taken for never reached, and each index, slice, make, division
// and conversion that is called proved.
package soundness

import (
	"bufio"
	"bytes"
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/testing/soundness/probe"
)

// A Kind is a kind of claim.
type Kind string

// The kinds of claim.
const (
	Invariant Kind = "invariant"
	Summary   Kind = "summary"
	Assertion Kind = "assertion"
	Condition Kind = "condition"
	InRange   Kind = "in range"
	NotZero   Kind = "divisor"
	Kept      Kind = "value kept"
	// Unreachable is broken by being reached.
	Unreachable Kind = "unreachable"
)

// A Claim is one statement about every run, and what the runs showed.
type Claim struct {
	Kind     Kind
	Package  string
	Position string // file:line:column
	Text     string
	Checked  bool // it could be written as a check
	Reached  bool
	Broken   bool
}

func (c *Claim) String() string { return fmt.Sprintf("%s: %s: %s", c.Position, c.Kind, c.Text) }

// IsAboutElements reports whether c is a formula about each element of something, or about their extreme.
func (c *Claim) IsAboutElements() bool {
	return (c.Kind == Invariant || c.Kind == Summary || c.Kind == Assertion) &&
		(strings.Contains(c.Text, "[_]") || strings.Contains(c.Text, "...)"))
}

// A Report is the outcome of Check.
type Report struct {
	Claims []*Claim
	// Faults are internal diagnostics, and invariants or summaries that are not formulas
	// about the names in scope.
	Faults []string
	// Failed are the tests that failed, and their packages. That breaks no claim:
	// the checks disturb tests that watch inlining, allocation or a child's output.
	Failed []string
}

// Check tests the claims that the command at path zonecheck makes about the
// packages that match patterns in dir.
func Check(ctx context.Context, zonecheck, dir string, patterns []string) (*Report, error) {
	reported, err := analyze(ctx, zonecheck, dir, patterns)
	if err != nil {
		return nil, err
	}
	pkgs, err := load(ctx, dir, patterns)
	if err != nil {
		return nil, err
	}
	if err := findUnreachable(ctx, zonecheck, dir, patterns, pkgs, reported); err != nil {
		return nil, err
	}
	if err := findLossy(ctx, dir, patterns, reported); err != nil {
		return nil, err
	}
	return checkClaims(ctx, pkgs, reported, dir, patterns)
}

func checkClaims(ctx context.Context, pkgs []*packages.Package, reported map[string][]diagnostic,
	dir string, patterns []string) (*Report, error) {
	report, files := new(Report), make(map[string][]byte)
	for _, pkg := range pkgs {
		if err := instrument(pkg, reported, report, files); err != nil {
			return nil, err
		}
	}
	if len(report.Claims) > probe.MaxClaims {
		return nil, fmt.Errorf("more than %d claims: name fewer packages", probe.MaxClaims)
	}
	return report, report.runTests(ctx, dir, patterns, files)
}

// environment leaves out cgo, whose files the go command rewrites.
func environment() []string { return append(os.Environ(), "CGO_ENABLED=0") }

func command(ctx context.Context, dir, name string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Dir, cmd.Env = dir, environment()
	return cmd
}

func output(cmd *exec.Cmd) ([]byte, error) {
	out, err := cmd.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return nil, fmt.Errorf("%s: %w\n%s%.2000s", cmd.Path, err, exit.Stderr, out)
	}
	return out, err
}

// Build builds the zonecheck command of the module in the current directory, or
// above it, into the directory to, and returns its path.
func Build(ctx context.Context, to string, flags ...string) (string, error) {
	path := filepath.Join(to, "zonecheck.exe")
	args := slices.Concat([]string{"build", "-o", path}, flags, []string{"github.com/zonecheck/zonecheck/cmd/zonecheck"})
	_, err := output(exec.CommandContext(ctx, "go", args...))
	return path, err
}

type diagnostic struct{ Category, Posn, Message string }

// text returns the message without its first word, the category.
func (d diagnostic) text() string { return strings.TrimPrefix(d.Message, d.Category+": ") }

// analyze returns the diagnostics of each package, by its ID.
func analyze(ctx context.Context, zonecheck, dir string, patterns []string) (map[string][]diagnostic, error) {
	args := append([]string{"-json", "-invariants", "-prove=bounds,divide", "-generated"}, patterns...)
	return diagnosticsOf(command(ctx, dir, zonecheck, args...))
}

// diagnosticsOf runs a zonecheck command that has -json.
func diagnosticsOf(cmd *exec.Cmd) (map[string][]diagnostic, error) {
	out, err := output(cmd)
	if err != nil {
		return nil, err
	}
	var tree map[string]struct{ Zonecheck []diagnostic }
	if err := json.Unmarshal(out, &tree); err != nil {
		return nil, fmt.Errorf("reading the diagnostics: %w", err)
	}
	reported := make(map[string][]diagnostic)
	for id, pkg := range tree {
		reported[id] = pkg.Zonecheck
	}
	return reported, nil
}

// load returns the packages that zonecheck reports on: where a package has
// tests of its own, the variant with those.
func load(ctx context.Context, dir string, patterns []string) ([]*packages.Package, error) {
	pkgs, err := packages.Load(&packages.Config{
		Context: ctx, Dir: dir, Env: environment(), Tests: true, Mode: packages.LoadSyntax,
	}, patterns...)
	if err != nil {
		return nil, err
	}
	ids := make(map[string]bool)
	for _, pkg := range pkgs {
		if ids[pkg.ID] = true; len(pkg.Errors) > 0 {
			return nil, pkg.Errors[0]
		}
	}
	return slices.DeleteFunc(pkgs, func(pkg *packages.Package) bool {
		return strings.HasSuffix(pkg.ID, ".test") || ids[pkg.ID+" ["+pkg.ID+".test]"]
	}), nil
}

//go:embed probe/probe.go
var probeSource []byte

// probePath is where the overlay puts package probe in the standard library.
const probePath = "zonecheckprobe"

// skippedTests matches the tests of bufio, bytes and io whose Reader or Writer
// returns a count out of range on purpose. Nothing is claimed of such runs.
const skippedTests = "^(TestNegativeRead|TestReadFromNegativeReader|TestCopyLargeWriter)$"

// runTests runs the tests with files in place of those on disk, and notes in r
// what the checks print.
func (r *Report) runTests(ctx context.Context, dir string, patterns []string, files map[string][]byte) error {
	goroot, err := output(command(ctx, dir, "go", "env", "GOROOT"))
	if err != nil {
		return err
	}
	files[filepath.Join(strings.TrimSpace(string(goroot)), "src", probePath, "probe.go")] = probeSource
	scratch, err := os.MkdirTemp("", "zonecheck-claims")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	overlay, err := driver.Replacements{}.WriteWith(files, scratch)
	if err != nil {
		return err
	}
	args := append([]string{"test", "-overlay", overlay, "-vet=off", "-count=1", "-short", "-v",
		"-timeout=5m", "-skip", skippedTests}, patterns...)
	cmd := command(ctx, dir, "go", args...)
	var buildErrors bytes.Buffer
	cmd.Stderr = &buildErrors
	out, err := cmd.StdoutPipe()
	if err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	built := r.read(out)
	if err := cmd.Wait(); !built || err != nil && len(r.Failed) == 0 {
		return fmt.Errorf("go test: %w\n%s", err, &buildErrors)
	}
	return nil
}

// read reads the output of go test, and reports whether every package built.
func (r *Report) read(out io.Reader) (built bool) {
	built = true
	for lines := bufio.NewReader(out); ; {
		line, err := lines.ReadString('\n')
		if err != nil {
			return built
		}
		if c := r.marked(line, probe.MarkHeld); c != nil {
			c.Reached = true
		} else if c := r.marked(line, probe.MarkBroken); c != nil {
			c.Reached, c.Broken = true, true
		} else if rest, ok := strings.CutPrefix(line, "--- FAIL: "); ok {
			r.Failed = append(r.Failed, strings.Fields(rest)[0])
		} else if rest, ok := strings.CutPrefix(line, "FAIL\t"); ok {
			r.Failed = append(r.Failed, strings.Fields(rest)[0])
			built = built && !strings.HasSuffix(rest, "failed]\n")
		}
	}
}

// marked returns the claim whose number ends line after mark, if any.
func (r *Report) marked(line, mark string) *Claim {
	_, number, _ := strings.Cut(line, mark)
	if n, err := strconv.Atoi(strings.TrimSpace(number)); err == nil && 0 <= n && n < len(r.Claims) {
		return r.Claims[n]
	}
	return nil
}
