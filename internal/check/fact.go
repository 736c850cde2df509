package check

import (
	"cmp"
	"go/ast"
	"go/types"
	"slices"
	"sync"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/frontend/memory"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A summaryFact carries to other packages an exported function's summary, or a struct's declared invariant. go vet
// decodes every fact of every import, and few are asked for, so one that has been read stays encoded.
type summaryFact struct {
	summary *ir.Summary
	encoded []byte
}

func (*summaryFact) AFact() {}

// String is what an analysistest comment matches. A user's want F:"summary" finds its first word.
func (f *summaryFact) String() string {
	return "summary: " + cmp.Or(f.decoded(), new(ir.Summary)).String()
}

func (f *summaryFact) GobEncode() ([]byte, error) {
	if f.summary == nil {
		return f.encoded, nil
	}
	return f.summary.MarshalBinary()
}

func (f *summaryFact) GobDecode(data []byte) error {
	f.summary, f.encoded = nil, slices.Clone(data)
	return nil
}

// decoded returns the summary. A damaged one is as good as none.
func (f *summaryFact) decoded() *ir.Summary {
	if f.summary != nil {
		return f.summary
	} else if summary := new(ir.Summary); summary.UnmarshalBinary(f.encoded) == nil {
		return summary
	}
	return nil
}

// summaries holds the summaries of declared functions and the declared invariants of structs,
// this package's and others'.
type summaries struct {
	mu    sync.Mutex
	known map[types.Object]*ir.Summary
	// pass is nil once the run is over, when facts can no longer be imported. By then every callee's fact is cached.
	pass *analysis.Pass
}

func (s *summaries) ofFunc(fn *types.Func) *ir.Summary { return s.of(fn.Origin()) }

func (s *summaries) of(object types.Object) *ir.Summary {
	s.mu.Lock()
	defer s.mu.Unlock()
	summary, ok := s.known[object]
	if !ok && s.pass != nil && object.Pkg() != nil && object.Pkg() != s.pass.Pkg {
		var fact summaryFact
		if s.pass.ImportObjectFact(object, &fact) {
			summary = fact.decoded()
		}
		s.known[object] = summary
	}
	return summary
}

// add records the summary of one of this package's functions, or the invariant of a struct by its key.
func (s *summaries) add(object types.Object, summary *ir.Summary) {
	s.known[object] = summary
	s.export(object, summary)
}

func (s *summaries) export(object types.Object, summary *ir.Summary) {
	if _, isKey := object.(*types.Var); isKey || object.Exported() {
		s.pass.ExportObjectFact(object, &summaryFact{summary: summary})
	}
}

// summarizeBodiless adds the functions that are written in assembly or
// elsewhere. Their contracts are taken on trust.
func (p *Package) summarizeBodiless() {
	for _, file := range p.pass.Files {
		for _, decl := range file.Decls {
			if decl, ok := decl.(*ast.FuncDecl); ok && decl.Body == nil {
				fn := p.pass.TypesInfo.Defs[decl.Name].(*types.Func)
				summary := new(ir.Summary)
				if declared := p.contracts[fn]; declared != nil {
					*summary = declared.Summary
				}
				summary.Effects = memory.EffectsOfOpaque(fn)
				p.summaries.add(fn, summary)
			}
		}
	}
}
