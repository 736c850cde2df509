package soundness

import (
	"context"
	"errors"
	"log"
	"os"
	"path/filepath"
	"sync"
	"testing"

	_ "github.com/zonecheck/zonecheck/analyzer" // so that go test runs these again when it changes
	"github.com/zonecheck/zonecheck/internal/testing/soundness/gen"
)

// scratch holds the binary and its cache.
var scratch string

func TestMain(m *testing.M) {
	var err error
	if scratch, err = os.MkdirTemp("", "zonecheck-soundness"); err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(scratch)
	if err := os.Setenv("ZONECHECK_CACHE", filepath.Join(scratch, "cache")); err != nil {
		log.Fatal(err)
	}
	m.Run()
}

// binary builds zonecheck and has it analyze the library, which would take more
// time than the fuzzer allows for one input.
var binary = sync.OnceValues(func() (string, error) {
	path, err := Build(context.Background(), scratch)
	if err == nil {
		_, err = analyze(context.Background(), path, "probe", []string{"."})
	}
	return path, err
})

func mustBinary(tb testing.TB) string {
	if testing.Short() {
		tb.Skip("it builds and runs programs")
	}
	path, err := binary()
	if err != nil {
		tb.Fatal(err)
	}
	return path
}

// FuzzGenerated checks the claims about one seed's program and operators.
func FuzzGenerated(f *testing.F) {
	zonecheck := mustBinary(f)
	f.Add(uint64(1))
	f.Fuzz(func(t *testing.T, seed uint64) {
		dir, err := filepath.EvalSymlinks(t.TempDir())
		if err := errors.Join(err, gen.Programs(dir, seed, 1), gen.Operators(dir, seed, 2)); err != nil {
			t.Fatal(err)
		}
		report, err := Check(t.Context(), zonecheck, dir, []string{"./..."})
		if err != nil {
			t.Fatal(err)
		}
		reached := 0
		for _, c := range report.Claims {
			if c.Broken {
				t.Errorf("broken: %v", c)
			} else if c.Reached {
				reached++
			}
		}
		if reached < 50 || len(report.Faults) > 0 || len(report.Failed) > 0 {
			t.Errorf("%d claims reached, faults %q, failed tests %q", reached, report.Faults, report.Failed)
		}
		broken, passed, err := FuzzProofs(t.Context(), dir, "quick", "./...")
		if err != nil || len(broken) > 0 {
			t.Errorf("the search has got past %d proved operations, and broken %q: %v", passed, broken, err)
		}
		if t.Failed() {
			t.Logf("to keep the source: go run ./internal/testing/soundness/claims -programs 1 -operators 2 -seed %d", seed)
		}
	})
}
