package lsp

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/zonecheck/zonecheck/internal/app/lsp/lsptest"
	"github.com/zonecheck/zonecheck/internal/testing/testmod"
)

const header = "package m\n"

// start serves an editor on a new directory, and checks at the end that it shuts down cleanly.
func start(t *testing.T, files testmod.Files, options lsptest.Object) (*lsptest.Editor, string) {
	t.Helper()
	dir := testmod.New(t, files)
	fromEditor, toServer := io.Pipe()
	fromServer, toEditor := io.Pipe()
	served := make(chan error)
	go func() { served <- Serve(context.Background(), nil, "test", fromEditor, toEditor) }()
	e := lsptest.Connect(t, dir, fromServer, toServer)
	t.Cleanup(func() {
		if err := e.Call("shutdown", nil, nil); err != nil {
			t.Error(err)
		}
		e.Notify("exit", nil)
		if err := <-served; err != nil {
			t.Error(err)
		}
	})
	e.Initialize(options)
	return e, dir
}

// editing opens a.go in a module, without saving it.
func editing(t *testing.T, source string) *lsptest.Editor {
	t.Helper()
	e, _ := start(t, testmod.Files{"go.mod": testmod.GoMod}, nil)
	e.Open("a.go", source)
	return e
}

func TestDiagnosticsFollowTheBuffer(t *testing.T) {
	t.Parallel()
	source := header + strings.Replace(testmod.Third, "return b[2]", "return /* é😀 */ b[2]", 1)
	e := editing(t, strings.ReplaceAll(source, "\n", "\r\n"))
	got, want := e.Diagnostics("a.go", 1)[0], e.Find("a.go", "b[2]")
	within := got.Range.Start.Line == want.Start.Line && got.Range.Start.Character >= want.Start.Character && got.Range.End == want.End
	if !within || got.Code != "bounds" || got.Severity != levelWarning {
		t.Errorf("got %+v, want a bounds warning in %v", got, want)
	}
	e.Replace("a.go", "b[2]", "b[2")
	e.Diagnostics("a.go", 0)
	if hover, hints := e.Hover("a.go", want.Start), e.Hints("a.go"); hover != nil || hints != nil {
		t.Errorf("code that does not compile has %v and %v", hover, hints)
	}
	e.Replace("a.go", "b[2", "b[2]")
	e.Diagnostics("a.go", 1)
	e.Replace("a.go", "< 2", "< 3")
	e.Diagnostics("a.go", 0)
	e.Replace("a.go", "< 3", "< 1")
	e.Diagnostics("a.go", 1)
	e.Close("a.go")
	e.Diagnostics("a.go", 0)
}

func TestInputsComeAfterTheRestAndOutlastEdits(t *testing.T) {
	t.Parallel()
	e := editing(t, header+"\nfunc Sign(s string) byte { return s[0] }\n")
	if got := e.Diagnostics("a.go", 1)[0].Message; !strings.Contains(got, `in Sign("")`) {
		t.Errorf("got %q, want an input", got)
	}
	e.Replace("a.go", "func Sign(s string) byte {", "func Sign(s string) byte {\n//zonecheck:asert\n")
	if got := e.Diagnostics("a.go", 2); !strings.Contains(got[1].Message, `in Sign("")`) {
		t.Errorf("after an edit, got %+v", got)
	}
	e.Replace("a.go", "func Sign", "// Sign panics on an empty text.\nfunc Sign")
	e.Diagnostics("a.go", 1)
}

func TestHoverAndHints(t *testing.T) {
	t.Parallel()
	e := editing(t, header+strings.Replace(testmod.Fill, "return n", "return /*😀*/ n // end", 1)+
		strings.Replace(testmod.Third, "b[2]", "/*😀*/ b[1] // last", 1))
	n := e.Find("a.go", "n // end").Start
	hover := e.Hover("a.go", n)
	if hover == nil || !strings.Contains(hover.Contents.Value, testmod.FillInvariant) || hover.Range.Start != n {
		t.Errorf("hover at %v: %+v", n, hover)
	}
	test := e.Hover("a.go", e.Find("a.go", "[n] =").Start)
	if link := "/a.go#L5>): the test n < len(dst)"; !strings.Contains(test.Contents.Value, link) {
		t.Errorf("the hover lacks %s:\n%s", link, test.Contents.Value)
	}
	hints := e.Hints("a.go")
	if len(hints) != 4 {
		t.Fatalf("hints %+v, want four", hints)
	}
	if loop := hints[1]; loop.Position != e.Find("a.go", "len(src) {").End || !strings.Contains(loop.Tooltip.Value, "n < len(dst)") {
		t.Errorf("hint of the loop: %+v", loop)
	}
	if end := hints[3]; end.Position != e.Find("a.go", "// last").End || end.Label != hintMark+"len(b) >= 2" {
		t.Errorf("hint of the return: %+v", end)
	}
}

func TestQuickFixes(t *testing.T) {
	t.Parallel()
	e := editing(t, header+testmod.Third+testmod.NearMiss)
	e.Diagnostics("a.go", 2)
	actions := e.Actions("a.go", "// zonecheck", "quickfix")
	if len(actions) != 1 {
		t.Fatalf("actions on a near miss: %+v, want only its fix", actions)
	}
	e.Apply("a.go", actions[0])
	e.Diagnostics("a.go", 1)
	actions = e.Actions("a.go", "b[2]", "quickfix")
	e.Apply("a.go", actions[len(actions)-1])
	e.Diagnostics("a.go", 0)
	e.Find("a.go", "\n\t//zonecheck:ignore TODO: say why this is right\n\treturn b[2]")
}

func TestInsertedAssertionsAreProved(t *testing.T) {
	t.Parallel()
	const oneLine = "\nfunc f(s []int) (n int) {\n\tfor i := range s { n += s[i] }\n\treturn\n}\n"
	source := header + strings.Replace(testmod.Fill, "\treturn", "\t//zonecheck:ignore stays\n\treturn", 1) + oneLine
	e := editing(t, strings.ReplaceAll(source, "\n", "\r\n"))
	for _, at := range []string{"return n", "dst[n] =", "n += s[i]"} {
		actions := e.Actions("a.go", at, "refactor")
		if len(actions) != 1 {
			t.Fatalf("actions at %s: %+v, want one", at, actions)
		}
		e.Apply("a.go", actions[0])
		e.Diagnostics("a.go", 0)
		if again := e.Actions("a.go", at, "refactor"); len(again) != 0 || e.Hints("a.go") == nil {
			t.Errorf("after asserting at %s: actions %+v in\n%s", at, again, e.Text("a.go"))
		}
	}
	e.Find("a.go", "\t//zonecheck:assert "+testmod.FillInvariant+"\r\n\t//zonecheck:ignore stays\r\n\treturn n")
}

func TestEditReachesImporters(t *testing.T) {
	t.Parallel()
	const lib = "package lib\n" + testmod.Shorter
	e, dir := start(t, testmod.Files{"go.mod": testmod.GoMod, "lib/lib.go": lib}, nil)
	e.Open("a.go", header+testmod.UseShorter)
	e.Diagnostics("a.go", 0)
	e.Open("lib/lib.go", lib)
	e.Replace("lib/lib.go", "min", "max")
	e.Diagnostics("a.go", 1)
	e.Received("workspace/inlayHint/refresh")
	e.Close("lib/lib.go")
	e.Diagnostics("a.go", 0)

	e.Received("client/registerCapability")
	testmod.Write(t, dir, testmod.Files{"lib/lib.go": strings.Replace(lib, "min", "max", 1)})
	e.Notify("workspace/didChangeWatchedFiles", lsptest.Object{"changes": []lsptest.Object{{"uri": e.URI("lib/lib.go"), "type": 2}}})
	e.Diagnostics("a.go", 1)
}

func TestProjectChanges(t *testing.T) {
	t.Parallel()
	e, dir := start(t, testmod.Files{"go.mod": testmod.GoMod}, nil)
	saved := func() {
		e.Notify("textDocument/didSave", lsptest.Object{"textDocument": lsptest.Object{"uri": e.URI("a.go")}})
	}
	e.Open("a.go", header+testmod.Fill)
	e.Diagnostics("a.go", 0)

	testmod.Write(t, dir, testmod.Files{"new.go": header + testmod.Third})
	saved()
	e.Diagnostics("new.go", 1)
	if err := os.Remove(filepath.Join(dir, "new.go")); err != nil {
		t.Fatal(err)
	}
	saved()
	e.Diagnostics("new.go", 0)

	// The import resolves only once its directory exists, and only under this module's name.
	e.Replace("a.go", header, header+testmod.UseShorter+testmod.Third)
	e.Diagnostics("a.go", 0)
	testmod.Write(t, dir, testmod.Files{"lib/lib.go": "package lib\n" + testmod.Shorter})
	saved()
	e.Diagnostics("a.go", 1)
	for _, broken := range []string{"module other\n\ngo 1.26\n", "modul"} {
		testmod.Write(t, dir, testmod.Files{"go.mod": broken})
		saved()
		e.Diagnostics("a.go", 0)
		testmod.Write(t, dir, testmod.Files{"go.mod": testmod.GoMod})
		saved()
		e.Diagnostics("a.go", 1)
	}
}

func TestKindsOfFile(t *testing.T) {
	t.Parallel()
	e, _ := start(t, testmod.Files{"one/go.mod": testmod.GoMod, "two/go.mod": testmod.GoMod, "loose/a.go": header}, nil)
	e.Notify("textDocument/didOpen", lsptest.Object{"textDocument": lsptest.Object{"uri": "untitled:Untitled-1", "text": header}})
	e.Open("one/go.mod", testmod.GoMod)
	for name, head := range map[string]string{
		"loose/a.go":     header,
		"one/a.go":       header,
		"one/x_test.go":  "package m_test\n",
		"one/ignored.go": "//go:build ignore\n\npackage main\n",
		"two/a_test.go":  header,
	} {
		e.Open(name, head+testmod.Third)
		defer e.Diagnostics(name, 1)
	}
	e.Open("one/broken_test.go", header+"var _ = missing\n")
	e.Diagnostics("one/broken_test.go", 0)
}

func TestSettings(t *testing.T) {
	t.Parallel()
	tagged := testmod.Files{"go.mod": testmod.GoMod, "b.go": "//go:build extra\n\n" + header + testmod.Third}
	e, _ := start(t, tagged, lsptest.Object{"strict": true})
	configure := func(settings lsptest.Object) {
		e.Notify("workspace/didChangeConfiguration", lsptest.Object{"settings": settings})
	}
	e.Open("a.go", header+testmod.At+testmod.Fill)
	e.Diagnostics("a.go", 1)

	configure(lsptest.Object{"zonecheck": lsptest.Object{"disable": []string{"unproved"}, "hints": false, "tags": []string{"extra"}}})
	e.Diagnostics("a.go", 0)
	e.Diagnostics("b.go", 1)
	if hints := e.Hints("a.go"); hints != nil {
		t.Errorf("hints are off, but got %+v", hints)
	}
	for want, wrong := range map[string]lsptest.Object{
		"strict": {"strcit": true}, "bounds": {"disable": []string{"bonds"}}, "true or false": {"hints": "no"},
		"an object": {"zonecheck": true}, "a space": {"tags": []string{"a b"}},
	} {
		configure(wrong)
		if message := e.Received("window/showMessage"); !strings.Contains(message, want) {
			t.Errorf("%v: message %s lacks %q", wrong, message, want)
		}
	}
	configure(lsptest.Object{"gopls": lsptest.Object{}})
	if configure(nil); e.Hints("a.go") != nil {
		t.Error("the settings of others have replaced ours")
	}
	configure(lsptest.Object{"zonecheck": lsptest.Object{}})
	e.Diagnostics("a.go", 1)
	e.Diagnostics("b.go", 0)
}

func TestEditsLeaveNothingBehind(t *testing.T) {
	const lib = "package lib\n" + testmod.Shorter
	e, _ := start(t, testmod.Files{"go.mod": testmod.GoMod, "lib/lib.go": lib}, nil)
	e.Open("a.go", header+testmod.UseShorter)
	e.Open("lib/lib.go", lib)
	objectsAfter := func(edits int) int {
		for i := range edits {
			from, to := []string{"min", "max"}[i%2], []string{"max", "min"}[i%2]
			e.Replace("lib/lib.go", from, to)
			e.Diagnostics("a.go", 1-i%2)
		}
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC() // pools take two
		runtime.ReadMemStats(&stats)
		return int(stats.HeapObjects)
	}
	const edits = 400
	if before, after := objectsAfter(10), objectsAfter(edits); after-before >= edits {
		t.Errorf("%d edits left %d objects", edits, after-before)
	}
}

// frames puts each message in a frame, but for those that start with "!".
func frames(messages ...string) io.Reader {
	var all strings.Builder
	for _, message := range messages {
		if raw, ok := strings.CutPrefix(message, "!"); ok {
			all.WriteString(raw)
		} else {
			fmt.Fprintf(&all, "content-length: %d\r\nContent-Type: application/vscode-jsonrpc\r\n\r\n%s", len(message), message)
		}
	}
	return strings.NewReader(all.String())
}

func TestLifecycleAndMalformedMessages(t *testing.T) {
	t.Parallel()
	var out strings.Builder
	err := Serve(t.Context(), nil, "test", frames(
		`{"id":1,"method":"textDocument/hover"}`,
		`{"method":"textDocument/didOpen"}`,
		`{"id":2,"method":"initialize","params":7}`,
		`{"id":"3","method":"initialize","params":{"capabilities":{},"initializationOptions":[]}}`,
		`{"id":4,"method":"initialize","params":{}}`,
		`{"id":5,`, `[]`, `{"id":6}`, `{"id":true,"method":"shutdown"}`, ``,
		"!Content-Length: many\r\n\r\n{}", "!Content-Length: 9999999999\r\n\r\n{}",
		`{"id":7,"method":"no/such"}`,
		`{"method":"$/no/such"}`,
		`{"id":8,"method":"textDocument/hover","params":{"position":"here"}}`,
		`{"method":"textDocument/didChange","params":{"textDocument":{"uri":"file:///closed.go"}}}`,
		`{"id":9,"method":"shutdown"}`,
		`{"id":10,"method":"textDocument/hover"}`,
		`{"method":"exit"}`,
	), &out)
	want := []string{
		`1 -32002`, `2 -32602`, `"3" 0`, `4 -32600`,
		`null -32700`, `null -32600`, `6 -32600`, `null -32600`, `null -32700`, `null -32700`, `null -32600`,
		`7 -32601`, `8 -32602`, `9 0`, `10 -32600`,
	}
	if diff := cmp.Diff(want, responses(t, out.String())); diff != "" || err != nil {
		t.Errorf("error %v; IDs and error codes (-want +got):\n%s", err, diff)
	}
	if Serve(t.Context(), nil, "test", frames(`{"method":"exit"}`), io.Discard) == nil {
		t.Error("exit without shutdown is no error")
	}
}
