//go:build unix

// Compare times zonecheck beside staticcheck and beside nilness, which does little more than build
// SSA. Run it from the root of the repository, on an idle machine:
//
//	go run ./scripts/compare [-rounds N] [std] [vet] [small] [packages]
//
// The comparisons, all by default:
//
//	std       the standard library, stand-alone, without tests or cgo
//	vet       this module and its dependencies, under go vet
//	small     one short file that imports net/http, stand-alone
//	packages  100 tiny packages in layers, and then ten times as many
//
// Each tool runs first with an empty cache of its own, and then again with no change. Go's build
// cache is warm throughout, which spares the peers compiling. Tools take turns, and each figure is
// the least over the rounds. CPU time includes child processes; memory is the largest process's peak.
package main

import (
	"crypto/rand"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"
)

var tools = []string{
	"./cmd/zonecheck",
	"golang.org/x/tools/go/analysis/passes/nilness/cmd/nilness@v0.53.0",
	"honnef.co/go/tools/cmd/staticcheck@v0.8.2",
}

const smallPackage = `package small

import "net/http"

func Handle(w http.ResponseWriter, r *http.Request) {
	if path := r.URL.Path; len(path) > 1 {
		http.Redirect(w, r, path[1:], http.StatusFound)
	}
}
`

// A comparison has a command line for each tool, zonecheck first.
type comparison struct {
	name     string
	label    string // tells apart those of one name
	dir      string
	env      []string
	underVet bool
	commands [][]string
}

func comparisons(scratch string) []comparison {
	return []comparison{{
		name: "std", dir: scratch, env: []string{"CGO_ENABLED=0"},
		commands: [][]string{{"zonecheck", "-strict", "-test=false", "std"},
			{"staticcheck", "-tests=false", "std"}, {"nilness", "-test=false", "std"}},
	}, {
		name: "vet", underVet: true,
		commands: [][]string{{"zonecheck", "./..."}, {"nilness", "./..."}},
	}, {
		name: "small", dir: scratch,
		commands: [][]string{{"zonecheck", "."}, {"staticcheck", "."}},
	}, layered(scratch, 100), layered(scratch, 1000)}
}

func layered(scratch string, n int) comparison {
	pattern := fmt.Sprintf("./layers%d/...", n)
	return comparison{
		name: "packages", label: fmt.Sprint(" ", n), dir: scratch,
		commands: [][]string{{"zonecheck", pattern}, {"staticcheck", pattern}},
	}
}

// addLayers adds n packages in 20 layers. Each imports five of the layer below, and has an index to search.
func addLayers(files map[string]string, n int) {
	width := n / 20
	for i := range n {
		var imports, uses string
		for k := 0; k < 5 && i >= width; k++ {
			imports += fmt.Sprintf("import q%d \"small/layers%d/p%d\"\n", k, n, (i/width-1)*width+(5*i+k)%width)
			uses += fmt.Sprintf("var _ = q%d.F\n", k)
		}
		files[fmt.Sprintf("layers%d/p%d/a.go", n, i)] = "package p\n" + imports + uses +
			"func F(s string) byte { if s == \"\" { return 0 }; return \"abc\"[s[0]&3] }\n"
	}
}

func main() {
	log.SetFlags(0)
	rounds := flag.Int("rounds", 3, "how often to run each tool")
	flag.Parse()
	if err := compare(*rounds, flag.Args()); err != nil {
		log.Fatal(err)
	}
}

func compare(rounds int, names []string) error {
	scratch, err := os.MkdirTemp("", "zonecheck-compare-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	chosen := slices.DeleteFunc(comparisons(scratch), func(c comparison) bool {
		return len(names) > 0 && !slices.Contains(names, c.name)
	})
	if slices.ContainsFunc(names, func(name string) bool {
		return !slices.ContainsFunc(chosen, func(c comparison) bool { return c.name == name })
	}) || rounds < 1 {
		return errors.New("usage: compare [-rounds N] [std] [vet] [small] [packages]")
	}
	for _, tool := range tools {
		install := exec.Command("go", "install", tool)
		install.Env = append(os.Environ(), "GOBIN="+scratch)
		if out, err := install.CombinedOutput(); err != nil {
			return fmt.Errorf("installing %s: %w\n%s", tool, err, out)
		}
	}
	files := map[string]string{"go.mod": "module small\n\ngo 1.26\n", "small.go": smallPackage}
	addLayers(files, 100)
	addLayers(files, 1000)
	for name, content := range files {
		path := filepath.Join(scratch, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777),
			os.WriteFile(path, []byte(content), 0o666)); err != nil {
			return err
		}
	}
	fmt.Printf("%s %s/%s, %d cores\n", runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	for _, c := range chosen {
		if err := c.run(scratch, rounds); err != nil {
			return err
		}
	}
	return nil
}

type cost struct {
	wall, cpu time.Duration
	megabytes int64
}

func (c comparison) run(scratch string, rounds int) error {
	least := make([][2]cost, len(c.commands))
	for round := range rounds + 1 {
		for i, command := range c.commands {
			costs, err := c.firstAndAgain(scratch, command)
			if err != nil {
				return err
			}
			for j, now := range costs {
				if old := least[i][j]; round > 1 { // round 0 only warms the build cache
					now = cost{min(old.wall, now.wall), min(old.cpu, now.cpu), min(old.megabytes, now.megabytes)}
				}
				least[i][j] = now
			}
		}
	}
	for j, run := range []string{"first run", "again"} {
		fmt.Printf("\n%-24s %8s %8s %8s   zonecheck's share of each\n", c.name+c.label+", "+run, "wall", "CPU", "memory")
		ours := least[0][j]
		for i, command := range c.commands {
			theirs := least[i][j]
			fmt.Printf("  %-22s %6.2f s %6.2f s %5d MB", command[0], theirs.wall.Seconds(),
				theirs.cpu.Seconds(), theirs.megabytes)
			if i > 0 {
				fmt.Printf("   %.2f  %.2f  %.2f", ours.wall.Seconds()/theirs.wall.Seconds(),
					ours.cpu.Seconds()/theirs.cpu.Seconds(),
					float64(ours.megabytes)/float64(theirs.megabytes))
			}
			fmt.Println()
		}
	}
	return nil
}

func (c comparison) firstAndAgain(scratch string, command []string) (costs [2]cost, err error) {
	own, err := os.MkdirTemp(scratch, "_run-")
	if err != nil {
		return costs, err
	}
	defer os.RemoveAll(own)
	program, args := filepath.Join(scratch, command[0]), command[1:]
	if c.underVet {
		// go vet's cache is keyed by the tool's bytes, so a copy with a few more starts with none.
		fresh := filepath.Join(own, command[0])
		if err := copyWithSuffix(fresh, program, rand.Text()); err != nil {
			return costs, err
		}
		program, args = "go", append([]string{"vet", "-vettool=" + fresh}, args...)
	}
	for i := range costs {
		cmd := exec.Command(program, args...)
		cmd.Dir = c.dir
		cmd.Env = slices.Concat(cmd.Environ(), c.env, []string{"ZONECHECK_CACHE=" + own, "STATICCHECK_CACHE=" + own})
		if costs[i], err = measure(cmd); err != nil {
			return costs, err
		}
	}
	return costs, nil
}

// copyWithSuffix streams, since a child's peak memory is counted from this process's own.
func copyWithSuffix(to, from, suffix string) error {
	in, err := os.Open(from)
	if err != nil {
		return err
	}
	defer in.Close()
	out, err := os.OpenFile(to, os.O_WRONLY|os.O_CREATE, 0o777)
	if err != nil {
		return err
	}
	_, err = io.Copy(out, io.MultiReader(in, strings.NewReader(suffix)))
	return errors.Join(err, out.Close())
}

func measure(cmd *exec.Cmd) (cost, error) {
	start := time.Now()
	err := cmd.Run()
	wall, state := time.Since(start), cmd.ProcessState
	// Findings exit with 1, or with 3 from nilness.
	if state == nil || !slices.Contains([]int{0, 1, 3}, state.ExitCode()) {
		return cost{}, fmt.Errorf("%v: %w", cmd, err)
	}
	peak := int64(state.SysUsage().(*syscall.Rusage).Maxrss) >> 10 //nolint:unconvert // it is an int32 on some systems
	if runtime.GOOS == "darwin" {
		peak >>= 10 // it counts bytes, not kilobytes
	}
	return cost{wall, state.UserTime() + state.SystemTime(), peak}, nil
}
