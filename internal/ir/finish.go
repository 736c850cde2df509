package ir

import (
	"cmp"
	"slices"
)

// Finish makes a function that has all its blocks ready for analysis. It drops
// what no question depends on and works out where each variable is needed.
func (f *Func) Finish() {
	f.dropUnneeded()
	f.numberDominators()
	f.findLastUses()
}

// uses calls use for each variable that op's obligation or assumption reads.
func (op Op) uses(use func(Var)) {
	each := func(v Var) bool { use(v); return true }
	switch {
	case op.Assume != nil:
		op.Assume.Cond.Every(each)
	case op.Site != nil:
		for _, g := range op.Site.Obligations {
			g.Cond.Every(each)
			use(g.Len.Var)
		}
	case op.Probe != nil:
		op.Probe.Given.Every(each)
		for _, p := range op.Probe.Ports {
			use(p.Term.Var)
		}
	}
}

// reads counts what reads each variable, comparisons aside.
func (f *Func) reads() []int32 {
	reads := make([]int32, len(f.Vars))
	count := func(v Var) { reads[v]++ }
	f.usesAtExit(count)
	for _, info := range f.Vars {
		if info.Def != nil {
			info.Def.Operands()(func(v Var) bool { count(v); return true })
		}
	}
	for _, b := range f.Blocks {
		for _, op := range b.Ops {
			if op.Site == nil || op.Site.Kind != Compare {
				op.uses(count)
			}
		}
		for i, e := range b.Succs {
			for _, a := range e.Args {
				count(a.Var)
			}
			e.Given.Every(func(v Var) bool { count(v); return true })
			if i == 0 {
				e.Guard.Every(func(v Var) bool { count(v); return true })
			}
		}
	}
	return reads
}

// usesAtExit calls use for each variable that a summary may mention.
func (f *Func) usesAtExit(use func(Var)) {
	if f.Summarized {
		for _, p := range slices.Concat(f.Inputs[:min(len(f.Inputs), MaxSummaryInputs)], f.Outputs) {
			use(p.Term.Var)
		}
	}
}

// MaxSummaryInputs is how many of the first inputs a summary may mention.
const MaxSummaryInputs = 8

// DropIdleGuards forgets branches on an unknown value that nothing else reads.
func (f *Func) DropIdleGuards() {
	reads := f.reads()
	idle := func(c Cond) bool {
		if len(c.Lin.Monos) != 1 {
			return false
		}
		v := c.Lin.Monos[0].Var
		r := f.LinRange(c.Lin)
		return reads[v] <= 1 && f.Vars[v].Kind >= Input && r.Lo.Sign() <= 0 && r.Hi.Sign() > 0
	}
	for _, b := range f.Blocks {
		b.Ops = slices.DeleteFunc(b.Ops, func(op Op) bool {
			return op.Site != nil && op.Site.Kind == Compare && idle(op.Site.Obligations[0].Cond)
		})
		if len(b.Succs) == 2 && idle(b.Succs[0].Guard) {
			for _, e := range b.Succs {
				e.Guard = Cond{}
			}
		}
	}
}

// dropUnneeded removes the phis and evaluations that nothing reads, and numbers
// what is left.
func (f *Func) dropUnneeded() {
	needed := f.needed()
	f.Inputs = slices.DeleteFunc(f.Inputs, func(p Port) bool { return !needed[p.Term.Var] })
	position := 0
	for _, b := range f.Blocks {
		for i := len(b.Phis) - 1; i >= 0; i-- {
			if !needed[b.Phis[i]] {
				b.Phis = slices.Delete(b.Phis, i, i+1)
				for _, e := range b.Preds {
					e.Args = slices.Delete(e.Args, i, i+1)
				}
			}
		}
		for _, e := range b.Succs {
			if e.Coarse != nil && len(b.Phis) == 0 {
				e.Guard = *e.Coarse
			}
		}
		b.Ops = slices.DeleteFunc(b.Ops, func(op Op) bool { return op.Eval != Zero && !needed[op.Eval] })
		for _, op := range b.Ops {
			if op.Site != nil {
				op.Site.Index, op.Site.Block = len(f.Sites), b.Index
				f.Sites = append(f.Sites, op.Site)
			} else if op.Probe != nil {
				op.Probe.Index, op.Probe.Block = len(f.Probes), b.Index
				f.Probes = append(f.Probes, op.Probe)
			}
		}
		b.Start = position
		position += len(b.Ops) + 2
	}
}

func (f *Func) needed() []bool {
	needed := make([]bool, len(f.Vars))
	var todo []Var
	need := func(v Var) {
		if !needed[v] {
			needed[v], todo = true, append(todo, v)
		}
	}
	for _, b := range f.Blocks {
		for _, op := range b.Ops {
			op.uses(need)
		}
		for _, e := range b.Succs {
			guard := cmp.Or(e.Coarse, &e.Guard)
			guard.Every(func(v Var) bool { need(v); return true })
			e.Given.Every(func(v Var) bool { need(v); return true })
		}
	}
	for _, p := range f.Outputs {
		need(p.Term.Var)
	}
	for len(todo) > 0 {
		v := todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		switch info := &f.Vars[v]; {
		case info.Def != nil:
			for w := range info.Def.Operands() {
				need(w)
			}
		case info.Kind == Merged:
			b := f.Blocks[info.Home]
			at := slices.Index(b.Phis, v)
			for _, e := range b.Preds {
				need(e.Args[at].Var)
			}
			for _, e := range b.Succs {
				e.Guard.Every(func(v Var) bool { need(v); return true })
			}
		}
	}
	return needed
}

// numberDominators gives each block the span of its subtree. A block comes
// after its dominator, so two passes do what a walk would.
func (f *Func) numberDominators() {
	size := make([]int, len(f.Blocks))
	for i := len(f.Blocks) - 1; i >= 0; i-- {
		if size[i]++; i > 0 {
			size[f.Blocks[i].Idom] += size[i]
		}
	}
	next := make([]int, len(f.Blocks))
	for i, b := range f.Blocks {
		if i > 0 {
			b.enter = next[b.Idom]
			next[b.Idom] += size[i]
		}
		b.exit, next[i] = b.enter+size[i], b.enter+1
	}
}

// findLastUses gives each variable one span of positions, as a linear-scan
// register allocator would. That keeps a little too much, in linear time.
func (f *Func) findLastUses() {
	f.usesAtExit(func(v Var) { f.use(v, f.Exit(), f.Exit().Start) })
	for _, b := range f.Blocks {
		position := b.Start
		use := func(v Var) { f.use(v, b, position) }
		for _, op := range b.Ops {
			position++
			op.uses(use)
			if op.Eval != Zero {
				use(op.Eval)
				for w := range f.Vars[op.Eval].Def.Operands() {
					use(w)
				}
			}
		}
		position++
		for _, e := range b.Succs {
			e.Guard.Every(func(v Var) bool { use(v); return true })
			e.Given.Every(func(v Var) bool { use(v); return true })
			for _, a := range e.Args {
				use(a.Var)
			}
		}
	}
}

// use keeps v live until position, and through every loop that contains b but not v's home. If v is defined by a
// condition, the variables of that condition stay live too.
func (f *Func) use(v Var, b *Block, position int) {
	info := &f.Vars[v]
	for head := b.Loop; head > info.Home; head = f.Blocks[head].Outer {
		position = f.Blocks[f.Blocks[head].LoopEnd].Start - 1
	}
	if position <= info.Last {
		return
	}
	info.Last = position
	if info.Def != nil && info.Def.Op == Choose && !info.Flag {
		for w := range info.Def.Operands() {
			f.use(w, b, position)
		}
	}
}
