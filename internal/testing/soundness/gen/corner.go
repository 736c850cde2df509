package gen

import "fmt"

// corners returns the generators of corner cases, in which the specification, the compiler and go/ssa differ.
func (g *generator) corners() []func() {
	return []func(){
		g.unsignedMake, g.arrayRange, g.sizeof, g.indexByCall, g.unsafeBesideCall,
		g.unsafeView, g.noCoreType, g.rescued, g.intrinsic,
	}
}

// show asks what is known of some integers, which must be names or paths.
func (g *generator) show(terms ...string) {
	for _, term := range terms {
		g.linef("//zonecheck:show %s\n_ = %[1]s", term)
	}
}

// value declares a variable with the value of code, and returns its name.
func (g *generator) value(code string) string {
	name := g.fresh("v")
	g.linef("%s := %s", name, code)
	return name
}

// unsignedMake asks for a size that is small, or has wrapped around past any int.
func (g *generator) unsignedMake() {
	typ := pick(g, "uint", "uint64", "uintptr")
	size := g.value(fmt.Sprintf("%s(%s&7) - %[1]s(%[3]s&3)", typ, g.atom("int"), g.atom("int")))
	g.linef("%s = make([]int, %s%s)", g.list(), pick(g, "", "0, "), size)
}

// arrayRange ranges over an operand that only some forms of the loop evaluate.
func (g *generator) arrayRange() {
	list, i := g.value(g.list()), g.value(g.atom("int"))
	grid := g.value("make([][2]int, len(" + list + "))")
	g.linef("_, _ = %s, %s", grid, i)
	for range 2 {
		operand := pick(g, grid+"["+i+"]", grid+"["+i+"]", "&"+grid+"["+i+"]", "[2]int("+list+")", grid+"["+i+"+p.Take()]")
		g.linef("for %s range %s {\n}", pick(g, "", "_ =", "r =", "r, _ =", "r, _ =", "_, _ =", "_, r ="), operand)
		g.show(i, "len("+list+")")
	}
}

// sizeof has an operand that never runs, though in generic code it is no constant.
func (g *generator) sizeof() {
	i := g.value(g.atom("int"))
	g.linef("p.Pos = 2\n_ = unsafe.Sizeof(%s)",
		fmt.Sprintf(pick(g, "[2]%s{}[%s]", "%s(s[%s])", "%s(p.Rewind()+%s)"), g.narrow, i))
	g.show(i, "p.Pos")
}

// indexByCall indexes something that the index's own call changes.
func (g *generator) indexByCall() {
	g.linef("p.Nums[0] = 2")
	g.linef("_ = %s[%s]", pick(g, "p.Str", "p.Text()", "p.Text()", "p.Text()"),
		pick(g, "p.Load()", "p.Load()", "q.Load()", "p.Load():"))
	g.show("p.Pos", "len(p.Str)")
	g.show(g.value(pick(g, "p.Nums", "p.Numbers()", "(&p.Nums)")+"[p.Rewind()]"), "p.Pos")
}

// unsafeBesideCall gives a builtin of unsafe a length that a call beside it changes.
func (g *generator) unsafeBesideCall() {
	view := g.fresh("v")
	g.linef("p.Pos = 4\n%s, _ := %s, p.Rewind()", view,
		pick(g, "unsafe.Slice(&p.Nums[0], p.Pos)", `unsafe.String(unsafe.StringData("four"), p.Pos)`))
	g.show("len(" + view + ")")
}

// unsafeView writes a number through a slice of its bytes.
func (g *generator) unsafeView() {
	number := pick(g, "p.Pos", "*p.IP", "p.In.N", "count")
	g.linef("%s = 2", number)
	view := g.value("unsafe.Slice((*byte)(unsafe.Pointer(&" + number + ")), 4)")
	g.linef(pick(g,
		"for ; len(%s) > 0; %[1]s = %[1]s[1:] { %[1]s[0] = 1 }",
		"if a > 2 { %s = %[1]s[1:] }\n%[1]s[0] = 1",
		"(*[4]byte)(%s)[0] = 1",
		"*(*[2]byte)(%s[1:]) = [2]byte{1, 1}",
	), view)
	g.show(g.value(number))
}

// noCoreType stores into what is a copy in some instances, and shared in others.
func (g *generator) noCoreType() {
	name, list := g.fresh("store"), g.list()
	other := pick(g, lvalue{"p.Nums", "[4]int"}, lvalue{"&p.Nums", "*[4]int"})
	g.declaref("func %s[M %s | ~[]int](m M, s []int) int {\nif len(m) == 0 || len(s) == 0 { return 0 }", name, other.typ)
	g.declaref("%s\n//zonecheck:show v\nreturn v\n}",
		pick(g, "s[0] = 1\nm[0] = 5\nv := s[0]", "m[0] = 1\ns[0] = 5\nv := m[0]"))
	g.show(g.value(fmt.Sprintf("%s(%s, %[2]s)", name, list)), g.value(fmt.Sprintf("%s(%s, p.Nums[:])", name, other.code)))
}

// rescue returns a defer statement that recovers from a panic without a direct call of recover.
func (g *generator) rescue() string {
	return pick(g, "defer func() { for range world.Upto(1) { defer recover() } }()",
		"defer world.Log.Write(nil)", "defer world.Net.Step()")
}

// rescued calls a function that recovers from the panic of its own check, and so returns a value that failed it.
func (g *generator) rescued() {
	name := g.fresh("rescued")
	g.declaref("func %s(a int) (r int) {\n%s\nif r = a; r < 0 || r > 2 { panic(r) }\nreturn r\n}", name, g.rescue())
	g.show(g.value(name + "(" + g.atom("int") + ")"))
}

// intrinsic calls a function whose body the compiler replaces.
func (g *generator) intrinsic() {
	call := pick(g, "ByteEq(uint8(%s), 1)", "Eq(int32(%s), 1)", "LessOrEq(%s&7, 3)",
		"Select(%s&1, a, b)", "Compare([]byte(str), []byte{byte(%s)})")
	g.show(g.value("subtle.ConstantTime" + fmt.Sprintf(call, g.atom("int"))))
}

// initializers declares variables that a method reads and writes during initialization.
// The method is reached through an interface, so the order of that takes no heed of it.
func (g *generator) initializers() {
	g.linef("type starter struct{}\nfunc (starter) Step() {")
	g.show(g.value("len(lateList)"), g.value("lateConstant"))
	g.linef("lateWritten = 9\n}\nfunc started(n int) int {")
	g.show("n")
	g.linef("return n\n}")
	declarations := []string{
		"var lateList = " + pick(g, "make([]int, 8)", "[]int{1, 2}", "append(table, 5)"),
		"var lateConstant = " + pick(g, "3", "len(table)", "world.Global.Take()"),
		"var lateWritten = " + pick(g, "1", "1", "len(table)"),
	}
	early := g.IntN(2)
	g.Shuffle(len(declarations), func(i, j int) { declarations[i], declarations[j] = declarations[j], declarations[i] })
	for i, declaration := range declarations {
		if i == early {
			g.linef("var _ = world.Start(starter{})")
		}
		g.linef("%s", declaration)
	}
	g.linef("var _ = started(lateWritten)")
}
