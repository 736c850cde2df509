package ir

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
)

// A Namer gives each variable the name under which it is printed.
type Namer func(Var) string

// Numbered names a variable by its number alone, as in v3.
func Numbered(v Var) string { return "v" + strconv.Itoa(int(v)) }

// Name returns the source's name for v and its number, as in len(s)#2, or else just the number.
func (f *Func) Name(v Var) string {
	if name := f.Names[v]; name != "" {
		return name + "#" + strconv.Itoa(int(v))
	}
	return Numbered(v)
}

// Of returns an attribute of the value with a given name, as in len(s).
func (a Attribute) Of(name string) string {
	return fmt.Sprintf([...]string{Value: "%s", Len: "len(%s)", Cap: "cap(%s)", NonNil: "nonnil(%s)"}[a], name)
}

// String returns r as in [0, 255].
func (a Interval) String() string { return fmt.Sprintf("[%v, %v]", a.Lo, a.Hi) }

// Format returns l as in 2*i - n + 1.
func (l Lin) Format(name Namer) string {
	var text strings.Builder
	add := func(negative bool, term string) {
		if negative && text.Len() == 0 {
			text.WriteString("-")
		} else if text.Len() > 0 {
			text.WriteString(map[bool]string{false: " + ", true: " - "}[negative])
		}
		text.WriteString(term)
	}
	for _, m := range l.Monos {
		add(m.Coef < 0, strings.TrimPrefix(fmt.Sprint(max(m.Coef, -m.Coef), "*", name(m.Var)), "1*"))
	}
	if l.Const.Sign() != 0 || len(l.Monos) == 0 {
		add(l.Const.Sign() < 0, l.Const.Max(l.Const.Neg()).String())
	}
	return text.String()
}

// Format returns c with the variables of each atom on the side where they are positive, as in i <= n - 1.
func (c Cond) Format(name Namer) string {
	if c.Rel > Any {
		left, right := Lin{}, Lin{Const: c.Lin.Const.Neg()}
		for _, m := range c.Lin.Monos {
			if m.Coef > 0 {
				left.Monos = append(left.Monos, m)
			} else {
				right.Monos = append(right.Monos, Mono{m.Var, -m.Coef})
			}
		}
		if len(left.Monos) == 0 {
			left.Const, right.Const = c.Lin.Const, Num{}
		}
		return left.Format(name) + [...]string{AtMost0: " <= ", Equals0: " == ", NotEqual0: " != "}[c.Rel] +
			right.Format(name)
	}
	parts := make([]string, len(c.Parts))
	for i, part := range c.Parts {
		if parts[i] = part.Format(name); part.Rel <= Any {
			parts[i] = "(" + parts[i] + ")"
		}
	}
	return cmp.Or(strings.Join(parts, [...]string{All: " && ", Any: " || "}[c.Rel]), strconv.FormatBool(c.Rel == All))
}

// String returns the name of an operator.
func (op Operator) String() string {
	return strings.Fields("linear max min choose mul quo rem and or xor andnot shl shr")[op]
}

// Format returns e as in max(a, mul(b, c)).
func (e Expr) Format(name Namer) string {
	if e.Op == Linear {
		return e.Lin.Format(name)
	}
	return e.Op.String() + "(" + formatAll(e.Args, func(arg Expr) string { return arg.Format(name) }) + ")"
}

// String returns p as in len(param0.2) for the length of the third field of the first parameter. An apostrophe
// marks memory as the call leaves it.
func (p AccessPath) String() string {
	text := [...]string{Param: "param", Result: "result", Captured: "captured"}[min(p.Root, Captured)] +
		strconv.Itoa(p.Index)
	switch p.Root {
	case Global:
		text = p.Global
	case Derived:
		return p.Expr.Format(Numbered)
	}
	for _, step := range p.Steps {
		text += "." + strings.Replace(strconv.Itoa(step), strconv.Itoa(Deref), "*", 1)
	}
	if p.After {
		text += "'"
	}
	if p.Elements != nil {
		return p.Elements.format(text)
	}
	return p.Attribute.Of(text)
}

func (s *Summary) name(v Var) string {
	if path := s.Paths[v-1]; path.Root == Derived {
		return path.Expr.Format(s.name)
	}
	return s.Paths[v-1].String()
}

// String returns s on one line. It leaves out which fields and elements a function writes.
func (s *Summary) String() string {
	var parts []string
	add := func(label string, c Cond) {
		if !c.IsTrue() {
			parts = append(parts, label+c.Format(s.name))
		}
	}
	for _, claim := range s.Requires {
		add("requires ", claim.Cond)
	}
	add("needs ", And(s.InferredPre...))
	add("ensures ", s.Ensures)
	add("returns ", s.InferredPost)
	for _, f := range s.Forms {
		text := s.name(f.Subject) + " == " + f.Value.Format(s.name)
		if !f.Given.IsTrue() {
			text += " if " + f.Given.Format(s.name)
		}
		parts = append(parts, text)
	}
	if e := s.Effects; e.All {
		parts = append(parts, "writes anything")
	} else if e.Named|e.Elements|e.Pointees != 0 || len(e.Names) > 0 {
		parts = append(parts, "writes")
	}
	return cmp.Or(strings.Join(parts, "; "), "nothing")
}

// String returns the name of a kind of check site.
func (k SiteKind) String() string {
	return strings.Fields("index slice make convert call requires invariant ensures assert divide narrow compare")[k]
}

// String returns the blocks of f, with a line for each phi, operation and edge.
func (f *Func) String() string {
	return f.Annotated(func(*Block) string { return "" }, func(Op) string { return "" })
}

// Annotated is String, with notes at the start of some blocks and before some operations.
func (f *Func) Annotated(atBlock func(*Block) string, atOp func(Op) string) string {
	var text strings.Builder
	note := func(note string) {
		if note != "" {
			fmt.Fprintf(&text, "\t{%s}\n", note)
		}
	}
	for _, b := range f.Blocks {
		fmt.Fprintf(&text, "b%d(%s):%s\n", b.Index, formatAll(b.Phis, f.Name),
			map[bool]string{true: " loop"}[b.LoopEnd > 0])
		note(atBlock(b))
		for _, op := range b.Ops {
			note(atOp(op))
			fmt.Fprintf(&text, "\t%s\n", f.formatOp(op))
		}
		for _, e := range b.Succs {
			jump := fmt.Sprintf("goto b%d(%s)", e.To.Index, formatAll(e.Args, f.formatTerm))
			if !e.Given.IsTrue() {
				jump += " given " + e.Given.Format(f.Name)
			}
			if !e.Guard.IsTrue() {
				jump = "if " + e.Guard.Format(f.Name) + " " + jump
			}
			fmt.Fprintf(&text, "\t%s\n", jump)
		}
	}
	return text.String()
}

func formatAll[T Var | Term | Port | Obligation | Expr](items []T, format func(T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = format(item)
	}
	return strings.Join(texts, ", ")
}

func (f *Func) formatTerm(t Term) string { return Of(t).Format(f.Name) }

func (f *Func) formatOp(op Op) string {
	switch {
	case op.Assume != nil:
		return "assume " + op.Assume.Cond.Format(f.Name)
	case op.Site != nil:
		return fmt.Sprint("check ", op.Site.Kind, ": ", formatAll(op.Site.Obligations, func(o Obligation) string {
			return o.Cond.Format(f.Name)
		}))
	case op.Probe != nil:
		return "probe " + formatAll(op.Probe.Ports, func(p Port) string { return f.formatTerm(p.Term) })
	}
	def, target := f.Vars[op.Eval].Def, f.Name(op.Eval)+" = "
	switch {
	case def.Op == Choose:
		return target + "any such that " + def.Cond.Format(f.Name)
	case def.Op == Linear && def.Type.Lo.IsFinite():
		return target + "wrap(" + def.Lin.Format(f.Name) + ")"
	case def.Op == Linear:
		return target + def.Lin.Format(f.Name)
	}
	return target + def.Op.String() + "(" +
		formatAll(def.Args, f.formatTerm) + ")"
}
