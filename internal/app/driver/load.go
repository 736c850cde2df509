// Package driver loads Go packages and runs an analysis over them, for the command and the
// language server.
//
// It is a modular analysis driver, like go vet's. [Load] lists packages without reading them. A [Session] then
// type-checks each from source, in dependency order and in parallel, and analyzes it at once. Only the package's
// summary (its export data and go/analysis facts) and its diagnostics outlive that step, and both are cached on
// disk. Importers see a dependency only through its summary, so a cached run gives what a first run gives.
//
//	graph, err := driver.Load(ctx, driver.Query{Patterns: []string{"./..."}})
//	results, err := driver.NewSession(driver.Zonecheck(), nil).Check(ctx, graph, driver.Request{Run: run})
package driver

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"go/types"
	"go/version"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

// A Query says which packages to load, and for which build.
type Query struct {
	Dir      string // where the go command runs; "" is the current directory
	Patterns []string
	Tags     string // comma-separated build tags
	Target   string // GOOS/GOARCH; "" is the go command's own
	Tests    bool
	Overlay  Overlay
}

// An Overlay gives the content of files that differ from the disk, by absolute path.
type Overlay map[string][]byte

// A Graph is the metadata of the packages that a Query matched, and of their dependencies.
type Graph struct {
	Roots     []Root
	Unmatched []string // the patterns that matched nothing

	OverlayFile string       // what -overlay in GOFLAGS names, or ""
	Replaced    Replacements // what that file says

	query            Query // only what selects the build
	goroot, modcache string
	Target           string      // GOOS/GOARCH
	sizes            types.Sizes // asking go/packages for them would run the go command once more
}

// A Root is a package to report on.
type Root struct {
	// Package includes its in-package test files, if tests were asked for.
	Package *packages.Package
	// WithoutTests is analyzed instead if those files do not compile. It is nil if there are none.
	WithoutTests *packages.Package
}

// Load runs the go command to answer a query.
func Load(ctx context.Context, query Query) (*Graph, error) {
	env, err := query.goCommand(ctx, "env", "GOVERSION", "GOROOT", "GOOS", "GOARCH", "GOMODCACHE", "GOFLAGS")
	if err != nil {
		return nil, err
	}
	if len(env) < 6 {
		return nil, fmt.Errorf("go env: unexpected output %q", env)
	}
	if err := CheckGoVersion(env[0]); err != nil {
		return nil, err
	}
	graph := &Graph{goroot: env[1], modcache: env[4], Target: env[2] + "/" + env[3], sizes: types.SizesFor("gc", env[3])}
	graph.query = Query{Dir: query.Dir, Tags: query.Tags, Target: query.Target}
	if graph.OverlayFile, graph.Replaced, err = readReplacements(env[5], query.Dir); err != nil {
		return nil, err
	}
	config := graph.config(ctx, query)
	if len(graph.Replaced) > 0 && len(config.Overlay) > 0 {
		scratch, err := os.MkdirTemp("", "zonecheck-overlay")
		if err != nil {
			return nil, err
		}
		defer os.RemoveAll(scratch)
		both, err := graph.Replaced.WriteWith(config.Overlay, scratch)
		if err != nil {
			return nil, err
		}
		config.Overlay, config.BuildFlags = nil, append(config.BuildFlags, "-overlay="+both)
	}
	matched, err := packages.Load(config, query.Patterns...)
	if err != nil {
		return nil, goListError(err)
	}
	graph.Roots = roots(matched)
	if graph.sizes == nil {
		return nil, fmt.Errorf("unknown GOARCH %s", env[3])
	}
	graph.Unmatched, err = unmatched(ctx, query, config.BuildFlags, len(matched))
	return graph, err
}

func (g *Graph) config(ctx context.Context, query Query) *packages.Config {
	// The go command refuses an overlay that touches the module cache.
	query.Overlay = maps.Clone(query.Overlay)
	maps.DeleteFunc(query.Overlay, func(path string, _ []byte) bool {
		return g.modcache != "" && IsWithin(g.modcache, path)
	})
	config := &packages.Config{
		Mode: packages.NeedName | packages.NeedFiles | packages.NeedCompiledGoFiles | packages.NeedImports |
			packages.NeedDeps | packages.NeedModule | packages.NeedForTest,
		Context: ctx,
		Dir:     query.Dir,
		Env:     query.environment(),
		Tests:   query.Tests,
		Overlay: query.Overlay,
	}
	if query.Tags != "" {
		config.BuildFlags = []string{"-tags=" + query.Tags}
	}
	return config
}

func (q Query) environment() []string {
	if goos, goarch, ok := strings.Cut(q.Target, "/"); ok {
		return append(os.Environ(), "GOOS="+goos, "GOARCH="+goarch)
	}
	return os.Environ()
}

// IsWithin reports whether an absolute path is in a directory, or below it.
func IsWithin(dir, path string) bool {
	relative, err := filepath.Rel(dir, path)
	return err == nil && filepath.IsLocal(relative)
}

// goCommand returns the lines that the go command prints.
func (q Query) goCommand(ctx context.Context, args ...string) ([]string, error) {
	cmd := exec.CommandContext(ctx, "go", args...)
	cmd.Dir, cmd.Env = q.Dir, q.environment()
	out, err := cmd.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && len(exit.Stderr) > 0 {
		return nil, errors.New(strings.TrimSpace(string(exit.Stderr)))
	} else if err != nil {
		return nil, fmt.Errorf("cannot run the go command: %w", err)
	}
	return strings.Split(strings.TrimSuffix(strings.ReplaceAll(string(out), "\r", ""), "\n"), "\n"), nil
}

// goListError leaves only the go command's own words of an error from go/packages.
func goListError(err error) error {
	if _, stderr, ok := strings.Cut(err.Error(), "stderr: "); ok && strings.TrimSpace(stderr) != "" {
		return errors.New(strings.TrimSpace(stderr))
	}
	return err
}

// unmatched finds the wildcards that match no package. The go command only warns of them, and
// go/packages drops the warning, so that a typing error would pass for a clean run.
func unmatched(ctx context.Context, query Query, flags []string, matched int) ([]string, error) {
	if matched == 0 {
		return query.Patterns, nil
	}
	wildcards := slices.DeleteFunc(slices.Clone(query.Patterns), func(p string) bool {
		return !strings.Contains(p, "...")
	})
	if len(query.Patterns) == 1 || len(wildcards) == 0 {
		return nil, nil
	}
	args := slices.Concat([]string{"list", "-e", "-find", "-f={{range .Match}}{{println .}}{{end}}"},
		flags, []string{"--"}, wildcards)
	used, err := query.goCommand(ctx, args...)
	return slices.DeleteFunc(wildcards, func(pattern string) bool {
		return slices.ContainsFunc(used, func(u string) bool {
			return u != "" && filepath.Clean(u) == filepath.Clean(pattern)
		})
	}), err
}

// roots picks the packages to report on so that each file is in just one, as go vet does.
func roots(matched []*packages.Package) []Root {
	tested := make(map[string]bool)
	plain := make(map[string]*packages.Package)
	withTests := make(map[string]bool)
	for _, pkg := range matched {
		if pkg.ForTest == "" {
			plain[pkg.PkgPath] = pkg
		} else {
			tested[pkg.ForTest] = true
			withTests[pkg.PkgPath] = true
		}
	}
	var roots []Root
	for _, pkg := range matched {
		subject, isTestMain := strings.CutSuffix(pkg.ID, ".test")
		switch {
		case pkg.ForTest != "":
			roots = append(roots, Root{Package: pkg, WithoutTests: plain[pkg.PkgPath]})
		case !withTests[pkg.PkgPath] && (!isTestMain || !tested[subject]):
			roots = append(roots, Root{Package: pkg})
		}
	}
	slices.SortFunc(roots, func(a, b Root) int { return cmp.Compare(a.Package.ID, b.Package.ID) })
	return roots
}

// ErrGoTooNew is what CheckGoVersion's errors wrap.
var ErrGoTooNew = errors.New("this zonecheck is too old for the go command")

// CheckGoVersion returns an error if code for the given Go version may be too new for the type
// checker in this program.
func CheckGoVersion(goVersion string) error {
	language := func(v string) string {
		v, _, _ = strings.Cut(v, " ") // experiments follow the version
		return version.Lang(v)
	}
	built, wanted := language(runtime.Version()), language(goVersion)
	if built == "" || version.Compare(wanted, built) <= 0 {
		return nil
	}
	return fmt.Errorf("%w: it was built with %s, so rebuild it with %s or later", ErrGoTooNew, built, wanted)
}

// Editable reports whether a package may change in place, as those of the standard library and
// of the module cache do not.
func (g *Graph) Editable(pkg *packages.Package) bool {
	module := pkg.Module
	if module == nil {
		return !strings.HasPrefix(pkg.Dir, g.goroot+string(filepath.Separator))
	}
	if module.Replace != nil {
		module = module.Replace
	}
	return module.Version == ""
}

// Owns reports whether zonecheck may write to a file of a package, which need not exist yet: it is in
// the main module, also once symbolic links are followed, and -overlay does not replace it.
func (g *Graph) Owns(pkg *packages.Package, file string) bool {
	root := pkg.Dir
	if !g.Editable(pkg) || g.Replaced.Has(file) || pkg.Module != nil && !pkg.Module.Main {
		return false
	} else if pkg.Module != nil {
		root = pkg.Module.Dir
	}
	root, rootErr := filepath.EvalSymlinks(root)
	dir, err := filepath.EvalSymlinks(filepath.Dir(file))
	if target, err := filepath.EvalSymlinks(file); err == nil {
		dir = filepath.Dir(target)
	}
	if err != nil || rootErr != nil || !IsWithin(root, dir) || IsWithin(filepath.Join(root, "vendor"), dir) {
		return false
	}
	for ; dir != root; dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return false
		}
	}
	return true
}
