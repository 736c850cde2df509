package explain

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/zonecheck/zonecheck/internal/absint/why"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A Cause says why something is not proved, and what would mend that. It is empty if there is nothing to name.
type Cause struct {
	Text   string
	Places []Reason
	// Requires is a formula for a requires directive on the declaration around it, with which it would be proved.
	Requires string
}

// Reasons returns the places to blame. If there is only one, it gets the whole text.
func (c Cause) Reasons() []Reason {
	if len(c.Places) == 1 {
		return []Reason{{c.Places[0].Pos, c.Places[0].End, c.Text}}
	}
	return c.Places
}

// goalAt returns the goal of the operation at a check site, or of one of its claims.
func goalAt(site *ir.CheckSite, claim *ir.Claim) why.Goal {
	goal := why.Goal{Pos: site.Pos}
	if claim != nil {
		goal.Kind, goal.Claim = site.Kind, claim.Text
	}
	return goal
}

// CauseAt says, for a traced batch, why an operation is not proved, or a claim if that is not nil.
func (s *Batch) CauseAt(site *ir.CheckSite, claim *ir.Claim) Cause {
	return s.cause(site.Pos, goalAt(site, claim))
}

func (s *Batch) cause(pos token.Pos, goal why.Goal) (c Cause) {
	f := s.functionAt(pos)
	if f == nil {
		return c
	}
	found := f.Cause(goal)
	switch {
	case found.Obstacles != nil:
		return s.causeOfObstacles(found.Obstacles, pos)
	case found.Call.IsValid():
		c.Places = []Reason{{found.Call, found.Call + 1, "this call is not known to meet it"}}
		c.Text = "the call " + s.where(found.Call, pos) + " is not known to meet it"
		return c
	}
	if c = s.causeOfInputs(goal, found, pos); c.Text == "" && len(found.Sources) > 0 {
		return s.causeOfSources(found.Sources, pos)
	}
	return c
}

// where names the line of a place for a message at pos.
func (p *Package) where(place, pos token.Pos) string {
	if at := p.Fset.Position(place); at.Filename != p.Fset.Position(pos).Filename {
		return fmt.Sprintf("on line %d of %s", at.Line, filepath.Base(at.Filename))
	}
	return fmt.Sprint("on line ", p.Line(place))
}

func (p *Package) causeOfObstacles(obstacles []lower.Influence, pos token.Pos) (c Cause) {
	var texts []string
	var remedy string
	for k, i := range obstacles {
		at, ok := p.nodeOf(i)
		if !ok || k > 0 && obstacles[k-1].Pos == i.Pos && obstacles[k-1].Kind == i.Kind {
			continue
		}
		for _, next := range obstacles[k+1:] {
			if next.Pos == i.Pos && next.Name != "" {
				i.Name = strings.TrimPrefix(i.Name+" and "+next.Name, " and ")
			}
		}
		subject, verb := p.quote(at.Node()), ""
		switch i.Kind {
		case lower.Write:
			if subject, verb = "the store", "may change "+cmp.Or(i.Name, "what it reads"); isCall(at.Node()) {
				subject = "the call of " + p.Text(at.Node().(*ast.CallExpr).Fun)
			}
			if i.Name != "" {
				remedy = ": test " + i.Name + " after that, or keep it in a variable"
			}
		case lower.Overflow:
			for isPartOfStep(at) && !isArithmetic(at.Node()) { // The position of n += k is that of n.
				at = at.Parent()
			}
			subject, verb, remedy = p.quote(at.Node()), "may overflow", ": bound its operands first"
		case lower.Truncation:
			verb, remedy = "may wrap around", ": bound its operand first"
		default:
			for loop := range at.Enclosing((*ast.ForStmt)(nil), (*ast.RangeStmt)(nil)) {
				at = loop
				break
			}
			subject, verb = "the loop", "is not known to keep it after the first iteration"
		}
		place := Reason{at.Node().Pos(), at.Node().End(), subject + " " + verb}
		if text := subject + " " + p.where(place.Pos, pos) + " " + verb; !slices.Contains(texts, text) {
			texts, c.Places = append(texts, text), append(c.Places, place)
		}
	}
	if len(texts) == 1 {
		c.Text = texts[0] + remedy
	} else {
		c.Text = strings.Join(texts[:min(len(texts), maxCauses)], ", and ")
	}
	return c
}

func isArithmetic(n ast.Node) bool {
	sum, ok := n.(*ast.BinaryExpr)
	return ok && sum.Op.Precedence() >= token.ADD.Precedence()
}

// causeOfInputs names the precondition that would give a proof, if the function around pos can declare it.
func (p *Package) causeOfInputs(goal why.Goal, found why.Cause, pos token.Pos) (c Cause) {
	decl, ok := p.DeclAt(pos).(*ast.FuncDecl)
	if !ok || found.Precondition.IsTrue() {
		return c
	}
	fn := p.Info.Defs[decl.Name].(*types.Func)
	n := p.namesInSignature(fn, &ir.Summary{Paths: found.Inputs})
	if !n.canName(found.Precondition) || !isShort(found.Precondition) {
		return c
	}
	text := n.cond(found.Precondition, asInGo)
	owner := found.Inputs[slices.Collect(found.Precondition.Vars())[0]-1].Index
	if found.Precondition.Every(func(v ir.Var) bool {
		return found.Inputs[v-1].Index == owner && len(found.Inputs[v-1].Steps) > 0
	}) {
		if c.Text = "no known invariant gives " + text + " on entry"; goal.Kind != ir.Invariant {
			c.Text += ": an invariant directive on the type could"
		}
	} else if p.mayBeCalledDynamically(fn) {
		c.Text = fn.Name() + " is called through an interface or a function value, so nothing gives " + text + " on entry"
	} else {
		c.Text, c.Requires = "nothing in "+decl.Name.Name+" makes sure of it: requires "+text+" would leave that to its callers", text
	}
	c.Places = []Reason{{decl.Name.Pos(), decl.Name.End(), text + " is not known on entry"}}
	return c
}

func (p *Package) causeOfSources(sources []lower.Origin, pos token.Pos) (c Cause) {
	first := sources[0]
	nameOf := func(source lower.Origin) string {
		if source.Attribute == ir.Len || source.Attribute == ir.Cap { // What is known of a capacity is its length.
			return ir.Len.Of(p.Text(source.Expr))
		}
		return p.Text(source.Expr)
	}
	name := nameOf(first)
	switch where := p.where(first.Expr.Pos(), pos); first.Kind {
	case lower.Result:
		remedy := ": test it"
		if call, ok := first.Expr.(*ast.CallExpr); ok {
			name = "the result of " + p.Text(call.Fun)
			if fn := typeutil.StaticCallee(p.Info, call); fn != nil && fn.Pkg() == p.Types {
				remedy += ", or give " + fn.Name() + " an ensures directive"
			}
		}
		c.Text = "too little is known of " + name + " " + where + remedy
	case lower.Nonlinear:
		c.Text = name + " " + where + " is not linear: keep it in a variable, and test that"
	case lower.Element:
		c.Text = "too little is known of " + name + " " + where + ", which comes from an element"
	case lower.Other:
		c.Text = "too little is known of " + name + " " + where
	default:
		var all []string
		for _, source := range sources {
			if text := nameOf(source); !slices.Contains(all, text) && len(all) < maxCauses+1 {
				all = append(all, text)
			}
		}
		if c.Text = "no test or invariant bounds " + all[0] + " enough"; len(all) > 1 {
			c.Text = "no test or invariant relates " + all[0] + " to " + strings.Join(all[1:], " and ")
		}
	}
	c.Places = []Reason{{first.Expr.Pos(), first.Expr.End(), "too little is known of " + name}}
	return c
}
