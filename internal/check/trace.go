package check

import (
	"fmt"

	"github.com/zonecheck/zonecheck/internal/absint/interproc"
)

// Trace returns the integer programs, states and summaries of the functions that the option Debug names, and what
// the search has done with their unproved operations.
func (p *Package) Trace() string { return p.trace }

func (p *Package) addTraces(results []*interproc.Result) {
	for _, r := range results {
		if p.opts.Debug == "" || !interproc.HasName(r.Func, p.opts.Debug) {
			continue
		}
		if err := r.Summary.Check(); err != nil {
			p.trace += fmt.Sprintln("malformed:", err)
			continue
		}
		p.trace += fmt.Sprintf("%s# summary of %v\n%v\n", r.Trace, r.Func, r.Summary)
		for i, u := range r.Unproved {
			if pos := u.Site.Pos; kindOf(u.Site) != 0 && (i == 0 || r.Unproved[i-1].Site != u.Site) {
				p.trace += fmt.Sprintf("# search for the %v on line %d\n%s", u.Site.Kind,
					p.Line(pos), p.inputs.result.Describe(pos))
			}
		}
	}
}
