package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/zonecheck/zonecheck/internal/app/lsp/lsptest"
	"github.com/zonecheck/zonecheck/internal/testing/testmod"
)

const gopls = "golang.org/x/tools/gopls@v0.23.0"

// Each edit of probe adds or removes one diagnostic: a finding for zonecheck, and a compile error
// for gopls, which reports those at once but delays its analyzers.
const probe = `
func Probe(b []byte) int {
	if len(b) < 3 {
		return 0 // edit 0
	}
	width := len(b)
	return int(b[2]) + width
}
`

// parserModule copies go/parser out of the standard library, and returns it with its parser.go.
func parserModule(b *testing.B) (shell, string) {
	source := filepath.Join(strings.TrimSpace(shell{t: b}.run(0, "go", "env", "GOROOT")), "src", "go")
	files := make(testmod.Files)
	for _, name := range []string{"interface.go", "parser.go", "resolver.go"} {
		files[name] = testmod.Read(b, source, "parser/"+name)
	}
	// The one use of an internal package gets a stand-in.
	files["parser.go"] = strings.Replace(files["parser.go"], `"go/internal/scannerhooks"`, `"m/scannerhooks"`, 1) + probe
	files["scannerhooks/hooks.go"] = testmod.Read(b, source, "internal/scannerhooks/hooks.go")
	return inModule(b, files), files["parser.go"]
}

// BenchmarkEditor times an edit of go/parser until its diagnostics, and a hover after it.
// With -benchtime=1000x the memory after the first tenth and at the end shows whether it is level.
func BenchmarkEditor(b *testing.B) {
	shell{t: b, env: []string{"GOBIN=" + scratch}}.run(0, "go", "install", gopls)
	for _, server := range []struct {
		name         string
		command      []string
		right, wrong string
		hasCallers   bool
	}{
		{"zonecheck", []string{build(b, commandPath), "lsp"}, "len(b) < 3", "len(b) < 2", false},
		{"zonecheck-callers", []string{build(b, commandPath), "lsp"}, "len(b) < 3", "len(b) < 2", true},
		{"gopls", []string{"gopls"}, "len(b) < 3", "len(b) < q", true},
	} {
		b.Run(server.name, func(b *testing.B) {
			sh, text := parserModule(b)
			if server.hasCallers { // Nearly every function of the parser leads to this one.
				const scan = "func (p *parser) next0() {"
				text = strings.Replace(text, scan, scan+" Probe([]byte(p.lit));", 1)
			}
			e, pid := startServer(b, sh, server.command)
			e.Initialize(nil)
			e.Open("parser.go", strings.Replace(text, server.right, server.wrong, 1))
			e.FromLine = e.Find("parser.go", "func Probe").Start.Line
			e.Diagnostics("parser.go", 1)
			at := e.Find("parser.go", "width\n}").Start

			var edits, hovers, memory []float64
			guard := func(i int) string { return []string{server.wrong, server.right}[i%2] }
			// The count makes each text new, so that no cache has it.
			lines := func(i int) string { return fmt.Sprintf("%s {\n\t\treturn 0 // edit %d", guard(i), i) }
			for i := 0; b.Loop(); i++ {
				edits = append(edits, milliseconds(func() {
					e.Replace("parser.go", lines(i), lines(i+1))
					e.Diagnostics("parser.go", i%2)
				}))
				hovers = append(hovers, milliseconds(func() {
					if e.Hover("parser.go", at) == nil {
						b.Fatal("no hover")
					}
				}))
				memory = append(memory, residentMegabytes(pid))
			}
			tenth := max(len(memory)/10, 1)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(quantile(edits, 0.5), "edit-ms")
			b.ReportMetric(quantile(edits, 0.95), "edit-p95-ms")
			b.ReportMetric(quantile(hovers, 0.5), "hover-ms")
			b.ReportMetric(quantile(memory[:tenth], 0.5), "first-MB")
			b.ReportMetric(quantile(memory[len(memory)-tenth:], 0.5), "last-MB")
		})
	}
}

func startServer(b *testing.B, sh shell, command []string) (e *lsptest.Editor, pid int) {
	cmd := sh.command(command...)
	in, _ := cmd.StdinPipe()
	out, _ := cmd.StdoutPipe()
	if err := cmd.Start(); err != nil {
		b.Fatal(err)
	}
	b.Cleanup(func() { _ = cmd.Wait() }) // it ends when the editor closes its input
	return lsptest.Connect(b, sh.dir, out, in), cmd.Process.Pid
}

func milliseconds(f func()) float64 {
	start := time.Now()
	f()
	return time.Since(start).Seconds() * 1000
}

func quantile(values []float64, q float64) float64 {
	return slices.Sorted(slices.Values(values))[int(q*float64(len(values)))]
}

var residentSize = regexp.MustCompile(`VmRSS:\s*(\d+) kB`)

// residentMegabytes is 0 on a system without /proc.
func residentMegabytes(pid int) float64 {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	match := residentSize.FindSubmatch(status)
	if match == nil {
		return 0
	}
	kilobytes, _ := strconv.ParseFloat(string(match[1]), 64)
	return kilobytes / 1024
}
