package gen

func (g *generator) branch() {
	g.linef("if %s {", g.condition())
	if g.block(nil); g.chance(50) {
		g.linef("} else {")
		g.block(nil)
	}
	g.linef("}")
}

func (g *generator) choose() {
	g.linef("switch %s {\ncase 0, 1:", g.expr(g.place().typ))
	if g.block(nil); g.chance(40) {
		g.linef("fallthrough")
	}
	g.linef("case 3:")
	if g.block(nil); g.chance(60) {
		g.linef("default:")
		g.block(nil)
	}
	g.linef("}")
}

func (g *generator) loop() {
	label, i, list := g.fresh("L"), g.fresh("i"), g.sequence()
	g.linef("%s:", label)
	switch g.IntN(10) {
	case 0, 1:
		g.linef("for %s := %s; %[1]s %[3]s len(%s); %[1]s += %[5]s {", i, pick(g, "0", "0", "1", g.atom("int")),
			pick(g, "<", "<", "!=", "+1 <"), list, pick(g, "1", "1", "2", g.atom("int")))
	case 2:
		g.linef("for %s := len(%s) - 1; %[1]s %[3]s 0; %[1]s-- {", i, list, pick(g, ">", ">="))
	case 3:
		p := g.place()
		g.linef("for %s := 0; %s; %[1]s, %[3]s = %[1]s+1, %[3]s%s1 {", i, g.condition(), p.code, pick(g, "+", "-"))
	case 4:
		g.linef("for %s, end := 0, len(%s); %[1]s < end; %[1]s, end = %[1]s+1, (%[1]s+end)/2+1 {", i, list)
	case 5:
		g.linef("for %s := range %s {", i, pick(g, "len("+list+")", g.expr("int")))
	case 6:
		g.linef("for %s := range %s {", i, pick(g, "world.Upto(len("+list+"))", "slices.All("+g.list()+")"))
	default:
		g.linef("for %s := range %s {", i, list)
	}
	g.linef("world.Tick()")
	g.block(func() {
		g.labels = append(g.labels, label)
		g.bind(i, "int")
	})
	if g.chance(60) {
		g.rely(list, i)
	}
	g.linef("if %s { %s %s }\n}", g.condition(), pick(g, "break", "continue"), label)
}

// jumps writes an irreducible loop, that is, one with two entries.
func (g *generator) jumps() {
	top, middle := g.fresh("L"), g.fresh("L")
	g.linef("{\nif %s { goto %s }\n%s:\n{\nworld.Tick()", g.condition(), middle, top)
	g.block(nil)
	g.linef("}\n%s:\n//zonecheck:show\n{", middle)
	g.block(nil)
	g.linef("}\nif %s { goto %s }\n}", g.condition(), top)
}

func (g *generator) closure() {
	name := g.fresh("f")
	g.linef("%s := func() {\nworld.Tick()", name)
	g.body()
	g.linef("}\n%s", pick(g, "_ = "+name, "_ = "+name, name+"()", "p.Hook = "+name, "defer "+name+"()"))
	g.funcs = append(g.funcs, name)
}

func (g *generator) deferred() {
	if g.chance(25) {
		g.linef("%s", g.rescue())
		return
	}
	g.linef("defer func() {\n%s", pick(g, "_ = recover()", "if recover() != nil { r, ok = -1, true }", "r++", ""))
	g.body()
	g.linef("}()")
}

// concurrent lets another goroutine run while this one waits, so there is no race.
func (g *generator) concurrent() {
	start, done := g.fresh("start"), g.fresh("done")
	signal, wait := "close("+done+")", pick(g, "<-"+done, "for range "+done+" {}",
		"select { case <-"+done+": case <-chan int(nil): }")
	g.linef("{\n%s := make(chan int)", start)
	if g.chance(70) {
		g.linef("%s := make(chan int)", done)
	} else {
		signal, wait = done+".Done()", done+".Wait()"
		g.linef("var %s sync.WaitGroup\n%[1]s.Add(1)", done)
	}
	g.linef("go func() {\ndefer %s\ndefer func() { _ = recover() }()\n<-%s", signal, start)
	g.disturb()
	g.body()
	g.linef("}()\nif %s {", g.condition())
	g.rememberAcross(func() { g.linef("close(%s)\n%s", start, wait) })
	g.linef("}\n}")
}
