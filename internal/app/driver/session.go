package driver

import (
	"context"
	"go/token"
	"go/types"
	"reflect"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/app/driver/cache"
	"github.com/zonecheck/zonecheck/internal/check"
	"github.com/zonecheck/zonecheck/internal/check/options"
	"github.com/zonecheck/zonecheck/internal/explain"
	"github.com/zonecheck/zonecheck/internal/fuzz/repro"
)

// An Analysis is an analyzer that can be cancelled, and that can compute only its facts for a dependency.
type Analysis struct {
	// Analyzer has no requirements. Its facts encode themselves for gob: the first type is for
	// objects, and the second, if any, for packages. Its Run is not called.
	Analyzer *analysis.Analyzer
	// Facts analyzes a dependency.
	Facts Run
}

// A Run analyzes a package. All runs of an Analysis export the same facts.
type Run func(context.Context, *analysis.Pass) Extras

// Extras are what a run gives beside its diagnostics.
type Extras struct {
	Inputs map[token.Pos]*repro.Input // of the diagnostic at each position
	Marks  []explain.Mark
	Trace  string
	Reply  check.Reply
}

// newFact returns an empty fact about an object, or about a package if that is nil.
func (a Analysis) newFact(object types.Object) fact {
	example := a.Analyzer.FactTypes[0]
	if object == nil {
		example = a.Analyzer.FactTypes[1]
	}
	return reflect.New(reflect.TypeOf(example).Elem()).Interface().(fact)
}

// A Session analyzes packages, and remembers the latest summary of each.
// Its methods must not be called concurrently.
type Session struct {
	// AllowUnused accepts unused variables and imports, which code often has while it is being edited.
	AllowUnused bool

	analysis  Analysis
	cache     *cache.Cache
	program   []byte
	semaphore chan struct{} // bounds the packages whose syntax is in memory at once
	sums      sumCache

	fset *token.FileSet
	// adding is locked exclusively while export data adds files to fset, and shared by parsers. That way decode
	// knows which files are its own.
	adding sync.RWMutex

	mu        sync.Mutex
	summaries map[packageID]*summary
}

// A packageID is unique across graphs, which may use different versions of a module.
type packageID struct{ id, dir, target string }

func (u *unit) id() packageID { return packageID{u.pkg.ID, u.pkg.Dir, u.graph.Target} }

// NewSession returns a session that keeps results in c, which may be nil.
func NewSession(a Analysis, c *cache.Cache) *Session {
	s := &Session{
		analysis:  a,
		semaphore: make(chan struct{}, runtime.GOMAXPROCS(0)),
		sums:      sumCache{known: make(map[string]stampedSum)},
		fset:      token.NewFileSet(),
		summaries: make(map[packageID]*summary),
	}
	if c != nil {
		if program, err := ProgramSum(); err == nil {
			s.cache, s.program = c, program
		}
	}
	return s
}

// remembered returns the latest summary of a package, if it was built on these very imports. Equal imports would
// not do: decoded separately, they have distinct types.Type values.
func (s *Session) remembered(id packageID, imports []*summary) *summary {
	s.mu.Lock()
	defer s.mu.Unlock()
	if sum := s.summaries[id]; sum != nil && slices.Equal(sum.imports, imports) {
		return sum
	}
	return nil
}

// remember records a package's new summary and returns the one to use, which is the old one if
// importers could not tell them apart.
func (s *Session) remember(id packageID, sum *summary) *summary {
	s.mu.Lock()
	defer s.mu.Unlock()
	old := s.summaries[id]
	if old != nil && old.digest == sum.digest && slices.Equal(old.imports, sum.imports) {
		old.key = sum.key
		return old
	}
	if old != nil {
		s.removeFiles(old.files)
	}
	s.summaries[id] = sum
	return sum
}

func (s *Session) removeFiles(files []*token.File) {
	for _, file := range files {
		s.fset.RemoveFile(file)
	}
}

// Zonecheck returns the real Analysis; tests have others.
func Zonecheck() Analysis {
	return Analysis{Analyzer: check.NewAnalyzer(new(options.Options)), Facts: RunWith(options.Options{FactsOnly: true})}
}

// RunWith returns a Run of the real Analysis.
func RunWith(options options.Options) Run {
	options.WholeGraph = true
	return func(ctx context.Context, pass *analysis.Pass) Extras { return ExtrasOf(check.Run(ctx, pass, options)) }
}

// AskWith returns a Run that answers a query.
func AskWith(options options.Options, query check.Query) Run {
	options.WholeGraph = true
	return func(ctx context.Context, pass *analysis.Pass) Extras {
		return Extras{Reply: check.Ask(ctx, pass, options, query)}
	}
}

// ExtrasOf returns the failing inputs and the marks of an analyzed package.
func ExtrasOf(p *check.Package) Extras {
	return Extras{Inputs: p.Inputs(), Marks: p.Marks(), Trace: p.Trace()}
}
