package lsp

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/zonecheck/zonecheck/internal/app/lsp/lsptest"
	"github.com/zonecheck/zonecheck/internal/fuzz/repro"
	"github.com/zonecheck/zonecheck/internal/testing/testmod"
)

func TestUnusedNamesKeepTheResults(t *testing.T) {
	t.Parallel()
	e := editing(t, header+`import "unsafe"`+strings.Replace(testmod.Third, "\tif", "\tspare := 1\n\tif", 1))
	e.Diagnostics("a.go", 1)
	if e.Hover("a.go", e.Find("a.go", "spare").Start) == nil {
		t.Error("no hover")
	}
}

func TestFilesOfOtherBuilds(t *testing.T) {
	t.Parallel()
	e, _ := start(t, testmod.Files{"go.mod": testmod.GoMod, "none.go": header + "const none = 0\n"}, nil)
	body := header + strings.Replace(testmod.Third, "return 0", "return none", 1)
	for name, constraint := range map[string]string{"a_plan9.go": "", "b.go": "//go:build one && !two && 386\n\n"} {
		e.Open(name, constraint+body)
		e.Diagnostics(name, 1)
		e.Close(name)
	}
	e.Open("c.go", "//go:build ignore\n\n"+body)
	if message := e.Received("window/showMessage"); !strings.Contains(message, "c.go is not analyzed") {
		t.Errorf("got %s", message)
	}
}

func TestAFileOfTheModuleCacheSilencesNothing(t *testing.T) {
	modules := t.TempDir()
	t.Setenv("GOMODCACHE", modules)
	e, dir := start(t, testmod.Files{"go.mod": testmod.GoMod}, nil)
	dependency, _ := filepath.Rel(dir, filepath.Join(modules, "dep@v1.0.0", "dep.go"))
	e.Open(dependency, header)
	e.Open("a.go", header+testmod.Third)
	e.Diagnostics("a.go", 1)
}

func TestAFindingMovesToTheClientsSpellingOfItsFile(t *testing.T) {
	t.Parallel()
	e, _ := start(t, testmod.Files{"go.mod": testmod.GoMod, "a.go": header + testmod.Third}, nil)
	e.Open("b.go", header)
	e.Diagnostics("a.go", 1)
	respelt := strings.TrimSuffix(e.URI("a.go"), "a.go") + "%61.go"
	e.Notify("textDocument/didOpen", lsptest.Object{"textDocument": lsptest.Object{"uri": respelt, "text": header + testmod.Third}})
	e.Diagnostics("a.go", 0)
}

func TestAnInputBecomesAHoverAndATest(t *testing.T) {
	if testing.Short() {
		t.Skip("it loads the standard library from source")
	}
	t.Parallel()
	e, dir := start(t, testmod.Files{"go.mod": testmod.GoMod}, nil)
	e.Open("a.go", header+"\nfunc Sign(s string) byte { return s[0] }\n")
	e.Diagnostics("a.go", 1)
	if hover := e.Hover("a.go", e.Find("a.go", "[0]").Start); hover == nil || !strings.Contains(hover.Contents.Value, `Panics in Sign("")`) {
		t.Errorf("hover: %+v", hover)
	}
	actions := e.Actions("a.go", "s[0]", "quickfix")
	if edits := actions[0].Edit.Changes[e.URI(repro.FileName)]; len(edits) != 1 || !strings.Contains(edits[0].NewText, "\tSign(\"\")\n") {
		t.Errorf("actions: %+v", actions)
	}
	if err := os.WriteFile(filepath.Join(dir, repro.FileName), []byte(header), 0o666); err != nil {
		t.Fatal(err)
	}
	if again := e.Actions("a.go", "s[0]", "quickfix"); len(again) != len(actions)-1 {
		t.Errorf("it offers to replace the user's own file: %+v", again)
	}
}

func TestAHarmfulInputBecomesASkippedTest(t *testing.T) {
	if testing.Short() {
		t.Skip("it loads the standard library from source")
	}
	t.Parallel()
	e, _ := start(t, testmod.Files{"go.mod": testmod.GoMod}, nil)
	e.Open("a.go", header+"import \"os\"\nfunc Forget(s string) { if s[0] != '.' { os.Remove(s) } }\n")
	e.Diagnostics("a.go", 1)
	edits := e.Actions("a.go", "s[0]", "quickfix")[0].Edit.Changes[e.URI(repro.FileName)]
	if len(edits) != 1 || !strings.Contains(edits[0].NewText, "can reach os.Remove") {
		t.Errorf("edits: %+v", edits)
	}
}

func TestAPauseCompletesAnIncrementalAnalysis(t *testing.T) {
	t.Parallel()
	e, _ := start(t, testmod.Files{"go.mod": testmod.GoMod}, lsptest.Object{"strict": true})
	e.Open("a.go", header+"func at(b []byte) byte { return b[0] }\nfunc F() byte { return at(make([]byte, 1)) }\n")
	e.Diagnostics("a.go", 0)
	e.Replace("a.go", "make([]byte, 1)", "nil")
	if got := e.Diagnostics("a.go", 2)[0]; got.Range.Start.Line != 1 {
		t.Errorf("got %+v, want b[0], which its caller no longer secures", got)
	}
}

func TestTheSettingsFileAndTheBaseline(t *testing.T) {
	t.Parallel()
	e, dir := start(t, testmod.Files{
		"go.mod":          testmod.GoMod,
		".zonecheck.toml": "strict = true\nbaseline = 'known'\nexclude = ['old']\n",
		"known":           "# zonecheck baseline, format 1\nm/sub/a.go\tThird\tbounds\tb[2]\n",
	}, nil)
	for name, want := range map[string]int{"sub/a.go": 1, "old/a.go": 0, "a.go": 2} {
		testmod.Write(t, dir, testmod.Files{name: header})
		e.Open(name, header+testmod.Third+testmod.At)
		e.Diagnostics(name, want)
	}
	e.Replace("a.go", "b[2]", "b[2] //nolint:zonecheck")
	e.Diagnostics("a.go", 1)
	e.Notify("workspace/didChangeConfiguration", lsptest.Object{"settings": lsptest.Object{"strict": false}})
	e.Diagnostics("a.go", 0)
	testmod.Write(t, dir, testmod.Files{".zonecheck.toml": "\nexlude = []\n"})
	e.Notify("workspace/didChangeWatchedFiles", lsptest.Object{})
	if message := e.Received("window/showMessage"); !strings.Contains(message, ".zonecheck.toml:2: unknown key") {
		t.Errorf("got %s", message)
	}
}
