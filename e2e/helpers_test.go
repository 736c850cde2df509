package e2e

import (
	"log"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/zonecheck/zonecheck/internal/app/driver/cache"
	"github.com/zonecheck/zonecheck/internal/testing/testmod"
)

const (
	modulePath  = "github.com/zonecheck/zonecheck"
	commandPath = modulePath + "/cmd/zonecheck"
	header      = "package m\n"
)

// scratch holds the programs that tests build, and is first on their PATH.
var scratch string

func TestMain(m *testing.M) {
	var err error
	if scratch, err = os.MkdirTemp("", "zonecheck-e2e-"); err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(scratch)
	os.Setenv("PATH", scratch+string(filepath.ListSeparator)+os.Getenv("PATH"))
	os.Setenv(cache.EnvVar, filepath.Join(scratch, "cache"))
	m.Run()
}

var builds sync.Map // of a func() ([]byte, error) by package

// build compiles a command once, and returns its path.
func build(t testing.TB, pkg string) string {
	t.Helper()
	binary := filepath.Join(scratch, path.Base(pkg))
	cmd := exec.Command("go", "build", "-o", binary, pkg)
	if pkg == commandPath {
		cmd.Dir = ".." // with the dependencies that users get
	}
	once, _ := builds.LoadOrStore(pkg, sync.OnceValues(cmd.CombinedOutput))
	if out, err := once.(func() ([]byte, error))(); err != nil {
		t.Fatalf("building %s: %v\n%s", pkg, err, out)
	}
	return binary
}

func need(t testing.TB, program string) {
	t.Helper()
	if _, err := exec.LookPath(program); err != nil && os.Getenv("CI") != "" {
		t.Fatal(err)
	} else if err != nil {
		t.Skip(err)
	}
}

// A shell runs programs in a directory, with additions to the environment.
type shell struct {
	t   testing.TB
	dir string
	env []string
}

func inModule(t testing.TB, files testmod.Files) shell {
	files["go.mod"] = testmod.GoMod
	return shell{t: t, dir: testmod.New(t, files)}
}

func (s shell) command(args ...string) *exec.Cmd {
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Dir = s.dir
	cmd.Env = append(cmd.Environ(), s.env...)
	return cmd
}

// run returns all that a program prints. It must exit with the given code.
func (s shell) run(code int, args ...string) string {
	s.t.Helper()
	cmd := s.command(args...)
	out, err := cmd.CombinedOutput()
	if cmd.ProcessState == nil || cmd.ProcessState.ExitCode() != code {
		s.t.Fatalf("%q: %v, want exit %d\n%s", args, err, code, out)
	}
	return string(out)
}

func expectMatch(t testing.TB, text string, patterns ...string) {
	t.Helper()
	for _, pattern := range patterns {
		if !regexp.MustCompile(pattern).MatchString(text) {
			t.Errorf("no match for %#q in:\n%s", pattern, text)
		}
	}
}

// fromDocs returns the code block of a page that has the given text, so that what is tested is
// what users copy.
func fromDocs(t testing.TB, page, text string) string {
	t.Helper()
	for i, part := range strings.Split(testmod.Read(t, "../docs", page), "```") {
		if _, code, _ := strings.Cut(part, "\n"); i%2 == 1 && strings.Contains(code, text) {
			return code
		}
	}
	t.Fatalf("%s has no code block with %q", page, text)
	return ""
}
