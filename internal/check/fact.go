package check

import (
	"go/ast"
	"go/types"
	"sync"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/memory"
)

// A summaryFact carries an exported function's summary to other packages.
type summaryFact struct{ summary *ir.Summary }

func (*summaryFact) AFact()         {}
func (*summaryFact) String() string { return "summary" }

func (f *summaryFact) GobEncode() ([]byte, error) { return f.summary.MarshalBinary() }

func (f *summaryFact) GobDecode(data []byte) error {
	f.summary = new(ir.Summary)
	return f.summary.UnmarshalBinary(data)
}

// summaries holds the summaries of declared functions, this package's and others'.
type summaries struct {
	mu    sync.Mutex
	known map[*types.Func]*ir.Summary
	// pass is nil once the run is over, when facts can no longer be asked for.
	// Those of all callees have been by then.
	pass *analysis.Pass
}

func (s *summaries) of(fn *types.Func) *ir.Summary {
	s.mu.Lock()
	defer s.mu.Unlock()
	fn = fn.Origin()
	summary, ok := s.known[fn]
	if !ok && s.pass != nil && fn.Pkg() != nil && fn.Pkg() != s.pass.Pkg {
		var fact summaryFact
		if s.pass.ImportObjectFact(fn, &fact) {
			summary = fact.summary
		}
		s.known[fn] = summary
	}
	return summary
}

// add records the summary of one of this package's functions.
func (s *summaries) add(fn *types.Func, summary *ir.Summary) {
	if s.known[fn] = summary; fn.Exported() {
		s.pass.ExportObjectFact(fn, &summaryFact{summary})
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
