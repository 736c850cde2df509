package interp_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/zonecheck/zonecheck/internal/fuzz/interp/interptest"
	"github.com/zonecheck/zonecheck/internal/testing/soundness/gen"
)

// A module is the directory of module m: generated programs, the corpus, and a driver for both.
type module string

// writeModule returns a module with the programs of so many seeds, from the first on.
func writeModule(t *testing.T, first uint64, programs int) module {
	m := module(t.TempDir())
	if err := os.CopyFS(string(m), os.DirFS("testdata")); err != nil {
		t.Fatal(err)
	}
	if err := gen.Programs(string(m), first, programs); err != nil {
		t.Fatal(err)
	}
	m.write(t, "world/world.go", strings.Replace(m.read(t, "world/world.go"), `"math/rand/v2"`, `"m/rand"`, 1))
	for i := range uint64(programs) {
		m.addEntries(t, fmt.Sprint("seed", first+i), "lib")
		m.addEntries(t, fmt.Sprint("seed", first+i), "app")
	}
	return m
}

func (m module) read(t *testing.T, name string) string {
	content, err := os.ReadFile(filepath.Join(string(m), name))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func (m module) write(t *testing.T, name, content string) {
	if err := os.WriteFile(filepath.Join(string(m), name), []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
}

// addEntries gives a generated package an entry for each of its functions that the
// program's own test lists. The driver is one process, so each resets the variables.
func (m module) addEntries(t *testing.T, root, pkg string) {
	source := "package " + pkg + "\nimport \"m/world\"\n"
	reset := "count, table, state = 0, []int{1, 2, 3, 4}, world.Inner{}; return []*int{&Shared}"
	if pkg == "app" {
		source += fmt.Sprintf("import %q\n", "m/"+root+"/lib")
		reset = strings.Replace(reset, "[]*int{&Shared}", "append(lib.Reset(), &Shared)", 1)
	}
	source += "func Reset() []*int { " + reset + " }\n"
	listed := regexp.MustCompile(`(?m)^\t\t\t(.*)\b` + pkg + `\.(.*),$`)
	for i, parts := range listed.FindAllStringSubmatch(m.read(t, root+"/app/app_test.go"), -1) {
		source += fmt.Sprintf("func Try%d(_ string, seed int) string { return world.Observe(seed, Reset(), func(p *world.T) world.Func { return %s }) }\n",
			i, parts[1]+parts[2])
	}
	m.write(t, root+"/"+pkg+"/entries.go", source)
}

// source returns the package in a directory. Its positions name the files.
func (m module) source(t *testing.T, dir string) interptest.Source {
	files, err := os.ReadDir(filepath.Join(string(m), dir))
	if err != nil {
		t.Fatal(err)
	}
	source := interptest.Source{Path: "m/" + dir}
	for _, file := range files {
		if name := file.Name(); !strings.HasSuffix(name, "_test.go") {
			source.Files = append(source.Files, "//line "+name+":1:1\n"+m.read(t, dir+"/"+name))
		}
	}
	return source
}

// An entry is a function that takes an input and a number, and returns a string.
type entry struct {
	path, name string
	input      string // its type, as written
}

var entryDeclaration = regexp.MustCompile(`(?m)^func (Try\w+)\(\w+ (\S+), \w+ int\) \(?(?:\w+ )?string`)

func entriesOf(source interptest.Source) (entries []entry) {
	for _, parts := range entryDeclaration.FindAllStringSubmatch(strings.Join(source.Files, "\n"), -1) {
		entries = append(entries, entry{source.Path, parts[1], parts[2]})
	}
	return entries
}

// A testCall is a call of an entry.
type testCall struct {
	entry
	text string
	n    int
}

// startDriver builds and runs the driver in the background. The result waits
// for that, and returns how each testCall has ended.
func (m module) startDriver(t *testing.T, testCalls []testCall) (wait func() []string) {
	var table, input strings.Builder
	imports, last := "package main\n", entry{}
	for _, tr := range testCalls {
		alias := strings.ReplaceAll(tr.path, "/", "_")
		if tr.path != last.path {
			imports += fmt.Sprintf("import %s %q\n", alias, tr.path)
		}
		if tr.entry != last {
			fmt.Fprintf(&table, "functions[%q] = %s.%s\n", tr.path+"."+tr.name, alias, tr.name)
		}
		last = tr.entry
		fmt.Fprintf(&input, "%s %s %q %d\n", tr.path, tr.name, tr.text, tr.n)
	}
	m.write(t, "driver/functions.go", imports+"func init() {\n"+table.String()+"}\n")

	var output, errors strings.Builder
	// Without its paths, the build is the same in each directory, and so is cached.
	cmd := exec.CommandContext(t.Context(), "go", "run", "-trimpath", "./driver")
	cmd.Dir, cmd.Env = string(m), append(os.Environ(), "GOWORK=off", "GOFLAGS=")
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(input.String()), &output, &errors
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	return func() []string {
		err := cmd.Wait()
		ends := strings.Split(strings.TrimSuffix(output.String(), "\n"), "\n")
		if err != nil || len(ends) != len(testCalls) {
			t.Fatalf("the driver has ended %d of %d calls: %v\n%s", len(ends), len(testCalls), err, &errors)
		}
		return ends
	}
}
