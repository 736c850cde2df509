package lsp

import (
	"context"
	"crypto/sha256"
	"fmt"
	"go/parser"
	"go/token"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"golang.org/x/tools/go/packages"

	"github.com/zonecheck/zonecheck/internal/app/driver"
)

// A listing is the go command's answer about one directory or file. Asking takes longer than
// analyzing, so it is kept until something that it rests on changes.
type listing struct {
	graph *driver.Graph // nil if the go command failed
	err   error

	dirs        []string // of the packages that may be edited
	moduleFiles []string // go.mod and the like, and the files of -overlay, whether or not they exist
	incomplete  bool     // something is missing, which may turn up anywhere
	fingerprint string
}

// list asks the go command about a target.
func list(ctx context.Context, snap *snapshot, t target) *listing {
	start := time.Now()
	l := new(listing)
	l.graph, l.err = driver.Load(ctx, driver.Query{Dir: t.dir, Patterns: []string{t.pattern},
		Target: t.port, Tags: t.tags, Tests: true, Overlay: snap.overlay()})
	l.findInputs(t.dir)
	// A file written while the go command ran may or may not have been seen.
	if fingerprint, newest := l.fingerprintNow(snap); newest.Before(start) || newest.After(time.Now()) {
		l.fingerprint = fingerprint
	}
	return l
}

func (l *listing) findInputs(dir string) {
	dirs, moduleFiles := map[string]bool{dir: true}, make(map[string]bool)
	for child := ""; dir != child; dir, child = filepath.Dir(dir), dir {
		for _, name := range []string{"go.mod", "go.sum", "go.work", "vendor/modules.txt"} {
			moduleFiles[filepath.Join(dir, name)] = true
		}
	}
	var roots []*packages.Package
	if l.incomplete = l.err != nil; !l.incomplete {
		for _, root := range l.graph.Roots {
			roots = append(roots, root.Package)
		}
		moduleFiles[l.graph.OverlayFile] = true
		for _, actual := range l.graph.Replaced {
			moduleFiles[actual] = true
		}
		delete(moduleFiles, "") // no overlay, or a file that it leaves out
	}
	for pkg := range packages.Postorder(roots) {
		l.incomplete = l.incomplete || len(pkg.Errors) > 0
		if pkg.Dir != "" && l.graph.Editable(pkg) {
			dirs[pkg.Dir] = true
			if pkg.Module != nil && pkg.Module.GoMod != "" {
				moduleFiles[pkg.Module.GoMod] = true
			}
		}
	}
	l.dirs, l.moduleFiles = slices.Sorted(maps.Keys(dirs)), slices.Sorted(maps.Keys(moduleFiles))
}

func (l *listing) upToDate(snap *snapshot) bool {
	fingerprint, _ := l.fingerprintNow(snap)
	return fingerprint == l.fingerprint
}

var sourceExtensions = []string{".go", ".s", ".S", ".c", ".h", ".cc", ".cpp", ".m"}

// fingerprintNow hashes what the listing rests on, and returns the time of the newest such file.
func (l *listing) fingerprintNow(snap *snapshot) (fingerprint string, newest time.Time) {
	hash := sha256.New()
	stamp := func(path string) {
		if info, err := os.Stat(path); err == nil {
			fmt.Fprintln(hash, path, info.Size(), info.ModTime().UnixNano())
			if info.ModTime().After(newest) {
				newest = info.ModTime()
			}
		}
	}
	if l.incomplete {
		fmt.Fprintln(hash, snap.diskEpoch)
	}
	for _, path := range l.moduleFiles {
		stamp(path)
	}
	for _, dir := range l.dirs {
		entries, _ := os.ReadDir(dir)
		for _, entry := range entries {
			if path := filepath.Join(dir, entry.Name()); snap.documents[path] == nil &&
				slices.Contains(sourceExtensions, filepath.Ext(path)) {
				stamp(path)
			}
		}
	}
	for _, path := range slices.Sorted(maps.Keys(snap.documents)) {
		if _, relevant := slices.BinarySearch(l.dirs, filepath.Dir(path)); relevant {
			fmt.Fprintln(hash, path)
			writeHeader(hash, snap.documents[path].content)
		}
	}
	return string(hash.Sum(nil)), newest
}

// writeHeader writes what the go command reads of a file: its build constraints, package name and
// imports. That is all of a file for cgo, or if those do not parse.
func writeHeader(w io.Writer, content []byte) {
	file, err := parser.ParseFile(token.NewFileSet(), "", content,
		parser.ImportsOnly|parser.ParseComments|parser.SkipObjectResolution)
	whole := err != nil
	for _, group := range file.Comments {
		for _, comment := range group.List {
			if strings.Contains(comment.Text, "go:build") || strings.Contains(comment.Text, "+build") {
				fmt.Fprintln(w, comment.Text)
			}
		}
	}
	fmt.Fprintln(w, file.Name.Name)
	for _, spec := range file.Imports {
		fmt.Fprintln(w, spec.Path.Value)
		whole = whole || spec.Path.Value == `"C"`
	}
	if whole {
		fmt.Fprintf(w, "%s", content)
	}
}

// candidates returns the packages that hold a file, the one with tests first.
func (l *listing) candidates(path string) []*packages.Package {
	if l.err != nil {
		return nil
	}
	var found []*packages.Package
	for _, root := range l.graph.Roots {
		for _, pkg := range []*packages.Package{root.Package, root.WithoutTests} {
			if pkg != nil && slices.Contains(pkg.GoFiles, path) {
				found = append(found, pkg)
			}
		}
	}
	return found
}
