package gen

import (
	"fmt"
	"slices"
	"strings"
)

// An lvalue is the code of an assignable integer, and its type.
type lvalue struct{ code, typ string }

// A scope is what the code at the current point may use. A block restores it.
type scope struct {
	ints    []lvalue // the few that this function favours
	lists   []string // likewise, of slices
	funcs   []string // closures
	labels  []string // of the loops around this point
	returns bool     // a return here leaves the generated function
	narrow  string   // the type of the parameter u
	depth   int
	budget  int // statements left to write
}

var (
	memoryInts = []lvalue{
		{"p.N", "int"}, {"p.Inner.N", "int"}, {"q.N", "int"}, {"p.Pos", "int"}, {"q.Pos", "int"}, {"p.In.N", "int"},
		{"q.In.N", "int"}, {"p.Ptr.N", "int"}, {"p.Next.N", "int"}, {"p.Arr[0].N", "int"}, {"p.Arr[a&1].N", "int"},
		{"p.Rows[0].N", "int"}, {"p.Nums[0]", "int"}, {"*p.IP", "int"}, {"p.Map[0]", "int"}, {"q.Map[b&1]", "int"},
		{"(*world.Twin)(p.Ptr).N", "int"}, {"*(*world.Count)(q.IP)", "world.Count"}, {"p.Small", "int8"},
		{"p.Wide", "uint64"}, {"Shared", "int"}, {"count", "int"}, {"state.N", "int"}, {"world.Global.N", "int"},
	}
	memoryLists = []string{
		"p.Buf", "p.Buf", "q.Buf", "p.In.Buf", "p.Ptr.Buf", "p.Next.Buf", "p.Arr[0].Buf", "p.Arr[a&1].Buf",
		"p.Rows[1].Buf", "(*p.SP)", "(*world.Twin)(q.Ptr).Buf", "state.Buf", "world.Global.Buf",
	}
	inners = []string{"p.Inner", "q.Inner", "p.In", "(*p.Ptr)", "p.Arr[0]", "q.Arr[b&1]",
		"p.Rows[0]", "state", "world.Global"}
)

// enter starts the scope of a function.
func (g *generator) enter(s shape, size int) {
	narrow := lvalue{"u", "uint8"}
	if s == generic {
		narrow.typ = "N"
	}
	g.scope = scope{ints: []lvalue{{"a", "int"}, pick(g, lvalue{"b", "int"}, lvalue{"r", "int"}, narrow)},
		narrow: narrow.typ, returns: true, budget: size}
	for range g.IntN(3) {
		g.ints = append(g.ints, pick(g, memoryInts...))
	}
	g.lists = []string{pick(g, "s", "s", pick(g, memoryLists...)), pick(g, memoryLists...)}
	if s == valueMethod || s == pointerMethod {
		g.ints, g.lists = append(g.ints, lvalue{"w.N", "int"}), append(g.lists, "w.Buf")
	}
}

func (g *generator) place() lvalue {
	if g.chance(85) {
		return pick(g, g.ints...)
	}
	return pick(g, memoryInts...)
}

// target returns a place to write: often one that may alias a favoured one.
func (g *generator) target() lvalue {
	if g.chance(35) {
		return pick(g, memoryInts...)
	}
	return g.place()
}

func (g *generator) list() string {
	if g.chance(88) {
		return pick(g, g.lists...)
	}
	return pick(g, memoryLists...)
}

// sequence returns something to index.
func (g *generator) sequence() string {
	if g.chance(75) {
		return g.list()
	}
	return pick(g, "str", "str", "p.Str", "table")
}

func convert(p lvalue, typ string) string {
	if p.typ == typ {
		return p.code
	}
	return typ + "(" + p.code + ")"
}

// constant returns a constant that fits typ.
func (g *generator) constant(typ string) string {
	switch {
	case typ == "int" && g.chance(10):
		return pick(g, "-1", "-1", "-2", "255", "math.MaxInt", "math.MinInt", "math.MaxInt - 1")
	case g.chance(5):
		return pick(g, "100", "127")
	}
	return pick(g, "0", "0", "1", "1", "1", "2", "3", "4")
}

// atom returns an expression that is never a constant, so cannot overflow in the compiler.
func (g *generator) atom(typ string) string {
	switch n := g.IntN(100); {
	case n < 20:
		return convert(lvalue{"len(" + g.sequence() + ")", "int"}, typ)
	case n < 24:
		// Go leaves open whether the other operands are read before or after this call.
		return convert(lvalue{pick(g, inners...) + ".Take()", "int"}, typ)
	case n < 26:
		return convert(lvalue{"cap(" + g.list() + ")", "int"}, typ)
	}
	return convert(g.place(), typ)
}

func (g *generator) operand(typ string) string {
	if g.chance(40) {
		return g.constant(typ)
	}
	return g.atom(typ)
}

func (g *generator) expr(typ string) string {
	switch n := g.IntN(100); {
	case n < 40:
		return g.atom(typ)
	case n < 72:
		return fmt.Sprintf("%s %s (%s)", g.atom(typ), pick(g, "+", "-"), g.operand(typ))
	case n < 80:
		return fmt.Sprintf("%s(%s, %s)", pick(g, "min", "max"), g.expr(typ), g.operand(typ))
	case n < 88:
		return fmt.Sprintf("(%s) %s %s", g.expr(typ), pick(g, "*", "/", "%", "&", "|", "^", "&^", "<<", ">>"),
			pick(g, "1", "2", "3", "7"))
	case n < 93:
		return fmt.Sprintf("(%s) %s (%s)", g.expr(typ), pick(g, "+", "-", "*", "/", "%", "&", "|", "^", "&^", ">>"),
			g.atom(typ))
	case n < 95:
		return pick(g, "-", "^") + "(" + g.expr(typ) + ")"
	}
	through := pick(g, "int8", "uint8", "int32", "uint32", "uint", "int64")
	return convert(lvalue{g.expr(through), through}, typ)
}

func (g *generator) relation() string { return pick(g, "<", "<", "<=", ">", ">=", ">=", "==", "!=") }

func (g *generator) condition() string {
	switch n := g.IntN(100); {
	case n < 15:
		return "(" + g.condition() + pick(g, " && ", " || ") + g.condition() + ")"
	case n < 19:
		return pick(g, "ok", "!ok", "p == q", g.list()+" == nil", `str != ""`, "str == p.Str",
			`str > "a"`, pick(g, inners...)+".Has()")
	case n < 40:
		p := g.place()
		return fmt.Sprintf("%s %s %s", p.code, g.relation(), g.constant(p.typ))
	}
	typ := pick(g, "int", "int", g.place().typ)
	return fmt.Sprintf("%s %s %s", g.expr(typ), g.relation(), g.operand(typ))
}

// term returns a term for a directive, which can name only paths.
func (g *generator) term() string {
	terms := []string{"a", "len(str)"}
	for _, p := range g.ints {
		terms = append(terms, p.code, p.code)
	}
	for _, list := range g.lists {
		terms = append(terms, "len("+list+")")
	}
	return pick(g, slices.DeleteFunc(terms, func(t string) bool { return strings.ContainsAny(t, "*[") })...)
}

func (g *generator) assertion() string {
	right := pick(g, g.term(), g.term(), "0", "max("+g.term()+", "+g.term()+")",
		"min("+g.term()+", "+g.term()+")", g.term()+" - "+g.term())
	return fmt.Sprintf("%s %s %s%s", g.term(), g.relation(), right, pick(g, "", "", " + 1", " - 1", " + 4"))
}

// call returns a call of a generated function, in one of the ways to make one.
func (g *generator) call() string {
	visible := slices.DeleteFunc(slices.Clone(g.callees), func(c callee) bool {
		return c.shape == unexported && c.pkg != g.pkgName
	})
	if len(visible) == 0 {
		return "a, ok"
	}
	c := pick(g, pick(g, visible...), pick(g, visible[:min(5, len(visible))]...), visible[len(visible)-1])
	function := c.value(g.pkgName, pick(g, "p", "q"))
	switch receiver, isMethod := strings.CutSuffix(function, ".Do"); {
	case isMethod && g.chance(30):
		function = "world.Doer" + receiver + ".Do"
	case c.shape != generic && g.chance(10):
		function = "([]world.Func{" + function + "})[0]"
	}
	args := fmt.Sprintf("%s, %s, %s, %s", g.operand("int"), g.operand("int"), g.atom("uint8"), g.list())
	return fmt.Sprintf("%s(%s, str, %s)", function, args, pick(g, "p, q", "p, q", "q, p", "p.Next, p"))
}
