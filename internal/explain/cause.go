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

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/zonecheck/zonecheck/internal/absint/why"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/frontend/syntax"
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

// CauseAt puts into words why a site is not proved, if the analysis was asked that.
func (p *Package) CauseAt(site why.Site) Cause { return p.describeCause(site, p.Causes[site]) }

func (p *Package) describeCause(site why.Site, found why.Cause) (c Cause) {
	switch _, inClosure := p.functionAround(site.Pos).(*ast.FuncLit); {
	case found.Obstacles != nil:
		return p.causeOfObstacles(found.Obstacles, site.Pos)
	case found.Call.IsValid() && !inClosure:
		c.Places = []Reason{{found.Call, found.Call + 1, "this call is not known to meet it"}}
		c.Text = "the call " + p.where(found.Call, site.Pos) + " is not known to meet it"
		return c
	case !found.Precondition.IsTrue() && !inClosure:
		c = p.causeOfInputs(site, found)
	}
	if c.Text == "" && len(found.Sources) > 0 {
		return p.causeOfSources(found.Sources, site.Pos)
	}
	return c
}

// functionAround returns the declaration or the literal whose parameters the code at pos has. The body of a range over
// a function counts as a literal, which it is in go/ssa.
func (p *Package) functionAround(pos token.Pos) ast.Node {
	if c, ok := p.At(pos); ok {
		for c := range c.Enclosing((*ast.FuncDecl)(nil), (*ast.FuncLit)(nil), (*ast.BlockStmt)(nil)) {
			if _, isBlock := c.Node().(*ast.BlockStmt); !isBlock {
				return c.Node()
			} else if c.ParentEdgeKind() == edge.RangeStmt_Body &&
				typeset.Are[*types.Signature](p.Info.TypeOf(c.Parent().Node().(*ast.RangeStmt).X)) {
				break
			}
		}
	}
	return (*ast.FuncLit)(nil)
}

// where names the line of a place for a message at pos.
func (p *Package) where(place, pos token.Pos) string {
	if at := p.Fset.Position(place); at.Filename != p.Fset.Position(pos).Filename {
		return fmt.Sprintf("on line %d of %s", at.Line, filepath.Base(at.Filename))
	}
	return fmt.Sprint("on line ", p.Line(place))
}

// sourceOf returns the syntax of an origin, or nil, and what a formula would call its value.
func (p *Package) sourceOf(o lower.Origin) (node ast.Node, name string) {
	c, ok := p.At(o.Pos)
	if !ok {
		return nil, ""
	}
	if c.ParentEdgeKind() == edge.SelectorExpr_Sel {
		c = c.Parent()
	}
	for o.Kind == lower.Arithmetic && isPartOfStep(c) && !isArithmetic(c.Node()) { // The position of n += k is that of n.
		c = c.Parent()
	}
	if name = cmp.Or(o.Name, p.quote(c.Node())); o.Attribute == ir.Len || o.Attribute == ir.Cap {
		// What is known of a capacity is its length.
		name = ir.Len.Of(name)
	}
	return c.Node(), name
}

func isArithmetic(n ast.Node) bool {
	sum, ok := n.(*ast.BinaryExpr)
	return ok && sum.Op.Precedence() >= token.ADD.Precedence()
}

// writeOf names the call or the store after which a value is unknown.
func (p *Package) writeOf(o lower.Origin) string {
	if c, ok := p.At(o.Write); ok && isCall(c.Node()) {
		return "the call of " + p.Text(c.Node().(*ast.CallExpr).Fun)
	}
	return "the store"
}

func (p *Package) causeOfObstacles(obstacles []lower.Origin, pos token.Pos) (c Cause) {
	var texts []string
	var remedy string
	for _, o := range obstacles {
		node, subject := p.sourceOf(o)
		if node == nil {
			continue
		}
		var verb string
		place := Reason{Pos: node.Pos(), End: node.End()}
		switch o.Kind {
		case lower.Arithmetic:
			verb, remedy = "may overflow", ": bound its operands first"
		case lower.Conversion:
			verb, remedy = "may wrap around", ": bound its operand first"
		case lower.Counter:
			at, _ := p.At(o.Pos)
			for loop := range at.Enclosing((*ast.ForStmt)(nil), (*ast.RangeStmt)(nil)) {
				place = Reason{Pos: loop.Node().Pos(), End: loop.Node().Pos() + token.Pos(len("for"))}
				break
			}
			subject, verb = "the loop", "is not known to keep it after the first iteration"
		default:
			changed := cmp.Or(o.Name, p.quote(node))
			place, subject, verb = Reason{Pos: o.Write, End: o.Write + 1}, p.writeOf(o), "may change "+changed
			remedy = ": test " + changed + " after that, or keep it in a variable"
		}
		if text := subject + " " + p.where(place.Pos, pos) + " " + verb; place.Pos.IsValid() &&
			!slices.Contains(texts, text) {
			place.Text = subject + " " + verb
			texts, c.Places = append(texts, text), append(c.Places, place)
		}
	}
	if c.Text = strings.Join(texts[:min(len(texts), maxCauses)], ", and "); len(texts) == 1 {
		c.Text += remedy
	}
	return c
}

// causeOfInputs names the precondition that would give a proof.
func (p *Package) causeOfInputs(site why.Site, found why.Cause) (c Cause) {
	decl := p.functionAround(site.Pos).(*ast.FuncDecl)
	fn := p.Info.Defs[decl.Name].(*types.Func)
	n := p.namesInSignature(fn, &ir.Summary{Paths: found.Inputs})
	if !n.canName(found.Precondition) || !isShort(found.Precondition) {
		return c
	}
	text := n.cond(found.Precondition, asInGo)
	owner := found.Inputs[slices.Collect(found.Precondition.Vars())[0]-1].Index
	switch {
	case found.Precondition.Every(func(v ir.Var) bool { return found.Inputs[v-1].Index == owner && len(found.Inputs[v-1].Steps) > 0 }):
		if c.Text = "no known invariant gives " + text + " on entry"; site.Kind != ir.Invariant {
			c.Text += ": an invariant directive on the type could"
		}
	case p.mayBeCalledDynamically(fn):
		c.Text = fn.Name() + " is called through an interface or a function value, so nothing gives " + text + " on entry"
	default:
		c.Text, c.Requires = "nothing in "+fn.Name()+" makes sure of it: requires "+text+" would leave that to its callers", text
	}
	c.Places = []Reason{{decl.Name.Pos(), decl.Name.End(), text + " is not known on entry"}}
	return c
}

func (p *Package) causeOfSources(sources []lower.Origin, pos token.Pos) (c Cause) {
	first := sources[0]
	node, name := p.sourceOf(first)
	if node == nil {
		return c
	}
	call, isCall := node.(*ast.CallExpr)
	switch where := p.where(node.Pos(), pos); {
	case first.Kind == lower.Result && isCall:
		name = "the result of " + p.Text(call.Fun)
		c.Text = "too little is known of " + name + " " + where + ": test it"
		if fn := typeutil.StaticCallee(p.Info, call); fn != nil && fn.Pkg() == p.Types &&
			syntax.AsWritten(fn.Name()) == fn.Name() { // A C function takes no directive.
			c.Text += ", or give " + fn.Name() + " an ensures directive"
		}
	case first.Kind == lower.Nonlinear:
		c.Text = name + " " + where + " is not linear: keep it in a variable, and test that"
	case first.Kind == lower.Element:
		c.Text = "too little is known of " + name + " " + where + ", which comes from an element"
	case first.Kind >= lower.Element:
		c.Text = "too little is known of " + name + " " + where
	default:
		var others []string
		for _, source := range sources[1:] {
			if _, text := p.sourceOf(source); text != "" && text != name && !slices.Contains(others, text) &&
				len(others) < maxCauses {
				others = append(others, text)
			}
		}
		if c.Text = "no test or invariant bounds " + name + " enough"; len(others) > 0 {
			c.Text = "no test or invariant relates " + name + " to " + strings.Join(others, " and ")
		}
	}
	c.Places = []Reason{{node.Pos(), node.End(), "too little is known of " + name}}
	return c
}
