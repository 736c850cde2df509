package gen

import (
	"fmt"
	"slices"
	"strings"
)

func (g *generator) statement() {
	g.budget--
	kinds := []func(){
		g.assign, g.assign, g.assign, g.assignList, g.assignList, g.disturb, g.disturb,
		g.declare, g.callStatement, g.use, g.observe, g.observe, g.leave, pick(g, g.corners()...),
	}
	if g.depth < 4 && g.budget > 0 {
		kinds = append(kinds, g.guarded, g.guarded, g.guarded, g.guarded, g.branch, g.branch, g.loop, g.loop, g.loop,
			g.remember, g.remember, g.remember, g.closure, g.outcome, g.outcome, g.library, pick(g,
				g.jumps, g.choose, g.deferred, g.concurrent))
	}
	pick(g, kinds...)()
}

// block writes a few statements, after calling start in their scope.
func (g *generator) block(start func()) {
	outer := g.scope
	g.ints, g.lists = slices.Clone(g.ints), slices.Clone(g.lists)
	g.funcs, g.labels = slices.Clone(g.funcs), slices.Clone(g.labels)
	if g.depth++; start != nil {
		start()
	}
	for range 1 + g.IntN(2) {
		g.statement()
	}
	outer.budget = g.budget
	g.scope = outer
}

// body writes the statements of a function literal.
func (g *generator) body() { g.block(func() { g.labels, g.returns = nil, false }) }

// bind makes a new integer variable one of the favoured ones.
func (g *generator) bind(name, typ string) {
	g.linef("_ = %s", name)
	g.ints = append(g.ints, lvalue{name, typ}, lvalue{name, typ})
}

func (g *generator) assign() {
	p := g.target()
	switch g.IntN(8) {
	case 0, 1:
		g.linef("(%s)%s", p.code, pick(g, "++", "--"))
	case 2:
		g.linef("%s %s= %s", p.code, pick(g, "+", "-"), g.operand(p.typ))
	case 3:
		other := g.place()
		g.linef("%s, %s = %s, %s", p.code, other.code, convert(other, p.typ), convert(p, other.typ))
	case 4:
		g.linef("%s = %s", p.code, g.constant(p.typ))
	default:
		g.linef("%s = %s", p.code, g.expr(p.typ))
	}
}

func (g *generator) assignList() {
	list, from := pick(g, g.list(), g.list(), pick(g, memoryLists...)), g.list()
	switch g.IntN(10) {
	case 0, 1:
		g.linef("if len(%s) > 0 { %s = %[1]s[%[3]s] }", from, list,
			pick(g, "1:", ":len("+from+")-1", ":0", ":cap("+from+")"))
	case 2:
		g.linef("%s = append(%s, %s)", list, from, g.operand("int"))
	case 3:
		g.linef("%s = make([]int, min(%s, 9)%s)", list, g.expr("int"), pick(g, "", "", ", 9"))
	case 4:
		g.linef("%s = %s", list, pick(g, "nil", "[]int{1, 2}", "p.Nums[:]", "[]int{4: 0}", "table"))
	case 5:
		g.linef("%s = %s[%s]", list, from, fmt.Sprintf(pick(g, "%s:", ":%s", ":%s:%[1]s"), g.expr("int")))
	case 6:
		g.linef("%s = %s", pick(g, "str", "p.Str"),
			pick(g, "p.Str", `"abc"`, `str + "x"`, "str[len(str)/2:]", "string(rune(a))"))
	case 7:
		p := g.place()
		g.linef("%s = %s", p.code, convert(lvalue{"copy(" + list + ", " + from + ")", "int"}, p.typ))
	default:
		g.linef("%s = %s", list, from)
	}
}

// disturb changes memory by some means other than assigning to the place.
func (g *generator) disturb() {
	in, other := pick(g, inners...), pick(g, inners...)
	choices := []string{
		in + " = " + other, in + " = world.Inner{}", in + ".Step()", in + ".Drop()", "world.Call(" + in + ".Step)",
		"*p = *q", "p = q", "p, q = q, p", "p = p.Next", "p.Next = q", "p.Arr = q.Arr",
		"p.Arr[0], p.Arr[1] = p.Arr[1], p.Arr[0]",
		"p.Ptr = &" + in, "p.IP = &" + pick(g, "a", "b", "r", "count", in+".N"),
		"p.SP = &" + pick(g, in+".Buf", in+".Buf", "table"),
		"p.Hook()", "q.Step.Step()", "world.Set(p.IP, a)", "world.Set(q.SP, nil)", "world.Set(&" + in + ", " + other + ")",
		"*(*world.Twin)(q.Ptr) = world.Twin{N: b}", "*(*world.List)(p.SP) = nil",
		"*(*[2]world.Inner)(p.Rows) = [2]world.Inner{}",
		"clear(p.Rows)", "copy(p.Rows, q.Rows[1:])", "_ = append(p.Rows[:0], " + other + ")", "slices.Reverse(q.Rows)",
		"clear(" + g.list() + ")", "_ = append(" + g.list() + "[:0], -5)", "clear(p.Map)", "delete(q.Map, 0)",
		"switch v := p.Any.(type) { case *int: *v--; case *world.Inner: v.Drop(); case int: a = v }",
		"for _, " + in + " = range q.Arr {}", "ok = " + g.condition(),
	}
	for _, f := range g.funcs {
		choices = append(choices, slices.Repeat([]string{f + "()", "world.Call(" + f + ")"}, 8)...)
	}
	g.linef("%s", pick(g, choices...))
}

func (g *generator) declare() {
	name := g.fresh("v")
	switch p := g.place(); g.IntN(7) {
	case 0:
		if !strings.Contains(p.code, "Map") {
			g.linef("%s := &(%s)", name, p.code)
			g.bind("*"+name, p.typ)
		}
	case 1, 2:
		g.linef("%s := %s%s", name, pick(g, "", "&"), pick(g, append(inners, "(world.Inner{N: a, Buf: s})")...))
		g.lists = append(g.lists, name+".Buf")
		g.bind(name+".N", "int")
	case 3:
		g.linef("%s := %s\n_ = %[1]s", name, g.list())
		g.lists = append(g.lists, name)
	default:
		g.linef("%s := %s", name, g.expr(p.typ))
		g.bind(name, p.typ)
	}
}

func (g *generator) callStatement() {
	g.linef("%s, %s = %s", pick(g, "_", "a", "b", "r"), pick(g, "_", "ok"), g.call())
}

// rely writes an operation that needs the index i to be in range of list.
func (g *generator) rely(list, i string) {
	form := pick(g, "%s[%s]", "%s[%s]", "%s[%s]", "%s[%s:]", "%s[:%s+1]", "%s[%s:][0]", "%s[%s-1]",
		"%s[%s+1]", "%s[len(%[1]s)-1-(%s)]")
	g.linef("_ = "+form, list, i)
}

func (g *generator) use() {
	list := g.sequence()
	switch g.IntN(5) {
	case 0:
		g.linef("if len(%s) > 0 { _ = %[1]s[(%s) %% len(%[1]s)] }", list, g.expr("int"))
	case 1:
		g.linef("_ = p.Nums[(%s) %s]", g.expr(g.place().typ), pick(g, "& 3", "% 4", ">> 6"))
	case 2:
		g.linef("if len(%s) >= 2 { _ = [2]int(%s) }", list, g.list())
	default:
		g.rely(list, g.atom("int"))
	}
}

func (g *generator) observe() {
	if g.chance(60) {
		g.linef("//zonecheck:show %s, %s, %s", g.term(), g.term(), g.term())
	}
	for range 3 {
		g.linef("//zonecheck:assert %s", g.assertion())
	}
	g.linef("_ = a") // a check cannot follow a return
}

func (g *generator) ret() {
	if g.chance(20) {
		g.linef("return")
	} else {
		g.linef("return %s, %s", pick(g, g.operand("int"), g.expr("int")), pick(g, "true", "false", g.condition()))
	}
}

func (g *generator) leave() {
	g.linef("if %s {", g.condition())
	switch {
	case len(g.labels) > 0 && g.chance(70):
		g.linef("%s %s", pick(g, "break", "continue"), pick(g, g.labels...))
	case g.chance(15):
		g.linef(`panic("leave")`)
	case g.returns:
		g.ret()
	default:
		g.linef("return")
	}
	g.linef("}")
}

// guarded checks an index, does something else, and then uses the index.
func (g *generator) guarded() {
	list, i := g.sequence(), pick(g, convert(g.place(), "int"), convert(g.place(), "int"), "("+g.expr("int")+")")
	g.linef("if "+pick(g, "%s >= 0 && %[1]s < len(%s)", "uint(%s) < uint(len(%s))",
		"%s > 0 && %[1]s+1 <= len(%s)", "%s >= 0 && len(%s)-%[1]s > 1")+" {", i, list)
	g.block(nil)
	g.observe()
	g.rely(list, i)
	g.linef("}")
}

func (g *generator) remember() {
	g.rememberAcross(pick(g, g.disturb, g.disturb, g.disturb, g.assign, g.callStatement, g.statement))
}

// rememberAcross gives some places known values, and asks what they hold after between.
func (g *generator) rememberAcross(between func()) {
	var places, values []string
	for range 3 {
		p, list := pick(g, g.place(), pick(g, memoryInts...)), pick(g, memoryLists...)
		g.linef("%s = 2\n%s = make([]int, 5)", p.code, list)
		places = append(places, p.code, "len("+list+")")
		values = append(values, g.fresh("v"), g.fresh("v"))
	}
	between()
	names := strings.Join(values, ", ")
	g.linef("%s := %s\n//zonecheck:show %[1]s\n_, _, _, _, _, _ = %[1]s", names, strings.Join(places, ", "))
}

// outcome relies on a callee's inferred postcondition.
func (g *generator) outcome() {
	name := g.fresh("v")
	g.linef("if %s, found := %s; %s {", name, g.call(), pick(g, "found", "!found", "found || "+name+" >= 0"))
	g.linef("//zonecheck:show %s", name)
	g.block(func() { g.bind(name, "int") })
	g.linef("}")
}

// library relies on a library contract.
func (g *generator) library() {
	name, list := g.fresh("v"), g.list()
	switch g.IntN(5) {
	case 0:
		g.linef("if %s := slices.Index(%s, 1); %[1]s >= 0 {", name, list)
	case 1:
		g.linef("if %s := sort.Search(len(%s), func(int) (hit bool) {", name, list)
		g.body()
		g.linef("return ok }); %s > 0 {", name)
	case 2:
		list = "str"
		g.linef("if _, %s := utf8.DecodeRuneInString(str); %s {", name, g.condition())
	default:
		list = "str"
		g.linef("if %s := strings.%s(str, %s); %[1]s != -1 {", name, pick(g, "Index", "LastIndex", "IndexAny", "Count"),
			pick(g, `":"`, `""`, "p.Str"))
	}
	g.block(func() { g.bind(name, "int") })
	g.rely(list, name)
	g.linef("}")
}
