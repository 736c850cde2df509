package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/tflp"
)

// lowerSite adds what there is to prove about an instruction, if anything.
func (l *lowerer) lowerSite(instr ssa.Instruction) {
	switch x := instr.(type) {
	case *ssa.IndexAddr:
		l.indexSite(x, x.X, x.Index)
	case *ssa.Index:
		l.indexSite(x, x.X, x.Index)
	case *ssa.Slice:
		l.sliceSite(x)
	case *ssa.MakeSlice:
		l.makeSite(x, l.operand(ir.Size, x.Len), l.operand(ir.Room, x.Cap))
	case *ssa.MakeChan:
		l.makeSite(x, l.operand(ir.Size, x.Size))
	case *ssa.SliceToArrayPointer:
		required := ir.Operand{Term: l.length(x)}
		l.ascending(x, ir.Convert, ir.Term{}, required, ir.Operand{Part: ir.Length, Term: l.length(x.X)})
	case *ssa.MultiConvert:
		l.genericConvertSite(x)
		l.narrowSite(x, x.X)
	case *ssa.Convert:
		l.narrowSite(x, x.X)
	case *ssa.BinOp:
		if (x.Op == token.QUO || x.Op == token.REM) && typeset.HasInteger(x.Type()) {
			divisor := l.operand(ir.Argument, x.Y)
			l.addSite(x, ir.Divide, ir.Obligation{Cond: ir.Equal(divisor.Term, ir.Term{}).Not(), Left: divisor})
		}
		if typeset.IsBoolean(x.Type()) && typeset.IsInteger(x.X.Type()) && x.Pos() != token.NoPos {
			obligation := ir.Obligation{
				Cond: l.test(l.resolve(x)).yes, Left: l.operand(ir.Low, x.X), Right: l.operand(ir.High, x.Y),
			}
			l.emit(x, ir.Op{Site: &ir.CheckSite{Kind: ir.Compare, Pos: x.Pos(), Obligations: []ir.Obligation{obligation}}})
		}
	}
}

func (l *lowerer) operand(part ir.Part, v ssa.Value) ir.Operand {
	return ir.Operand{Part: part, Term: l.integer(v)}
}

// makeSite requires 0 <= len <= cap, and that an int can hold both.
func (l *lowerer) makeSite(instr ssa.Instruction, sizes ...ir.Operand) {
	greatest := ir.Operand{Term: ir.Term{Offset: ir.Machine(l.intBits, true).Hi}}
	l.ascending(instr, ir.Make, ir.Term{}, slices.Concat([]ir.Operand{{}}, sizes, []ir.Operand{greatest})...)
}

func (l *lowerer) indexSite(instr ssa.Instruction, x, index ssa.Value) {
	if l.without == nil && isRangeOver(instr, index, x) {
		return
	}
	if r, ok := l.rangeOf(x.Type(), ir.Len); ok {
		values, _ := l.rangeOf(index.Type(), ir.Value)
		if c, ok := ssautil.Int(index); ok && values.Contains(ir.Between(c, c)) {
			values = ir.Between(c, c)
		}
		if values.NonNegative() && values.Hi.Less(r.Lo) {
			return
		}
	}
	i, end := l.operand(ir.Subscript, index), ir.Operand{Part: ir.Length, Term: l.length(x)}
	l.addSite(instr, ir.Index,
		ir.Obligation{Cond: ir.LessEq(ir.Term{}, i.Term), Right: i},
		ir.Obligation{Cond: ir.Less(i.Term, end.Term), Left: i, Right: end, Margin: tflp.Int(1)})
}

func (l *lowerer) sliceSite(x *ssa.Slice) {
	chain := []ir.Operand{{}}
	for i, bound := range [...]ssa.Value{x.Low, x.High, x.Max} {
		if bound != nil {
			chain = append(chain, l.operand(ir.Low+ir.Part(i), bound))
		}
	}
	if len(chain) == 1 {
		return
	}
	whole := l.resolve(x.X)
	length := l.term(whole, ir.Len)
	end := ir.Operand{Part: ir.Length, Term: length}
	if r, ok := l.rangeOf(x.X.Type(), ir.Len); x.High != nil && !typeset.IsString(x.X.Type()) && (!ok || !r.IsPoint()) {
		last := chain[len(chain)-1].Term
		if l.holdsEverywhere(ir.LessEq(last, length)) {
			l.ascending(x, ir.Slice, length, chain...)
			return
		}
		end = ir.Operand{Part: ir.Capacity, Term: l.term(whole, ir.Cap)}
	}
	l.ascending(x, ir.Slice, length, append(chain, end)...)
}

// genericConvertSite covers a conversion that some type arguments make one from
// a slice to an array.
func (l *lowerer) genericConvertSite(x *ssa.MultiConvert) {
	longest := ir.Num{}
	typeset.Every(x.Type(), func(u types.Type) bool {
		if r, ok := l.lengthRange(u); ok && !typeset.IsSequence(u) {
			longest = longest.Max(r.Hi)
		}
		return true
	})
	if longest.Sign() == 0 || typeset.Every(x.X.Type(), func(u types.Type) bool { return !typeset.IsSlice(u) }) {
		return
	}
	obligation := ir.Obligation{
		Left: ir.Operand{Term: ir.Term{Offset: longest}}, Right: ir.Operand{Part: ir.Length, Term: l.length(x.X)},
	}
	obligation.Cond = ir.LessEq(obligation.Left.Term, obligation.Right.Term)
	for _, pos := range l.conversionPositions(x, x.X) {
		l.emit(x, ir.Op{
			Site: &ir.CheckSite{Kind: ir.Convert, Pos: pos, Obligations: []ir.Obligation{obligation}, Unordered: true},
		})
	}
}

// conversionPositions returns the source position of a conversion. go/ssa gives none for a generic one, so the result
// is then every conversion between the same types in the function.
func (l *lowerer) conversionPositions(x, from ssa.Value) (positions []token.Pos) {
	if _, isGeneric := x.(*ssa.MultiConvert); !isGeneric || l.source.Syntax() == nil {
		return []token.Pos{x.Pos()}
	}
	info := l.code.Info
	for n := range ast.Preorder(l.source.Syntax()) {
		call, ok := n.(*ast.CallExpr)
		if ok && info.Types[call.Fun].IsType() && types.Identical(info.TypeOf(call), x.Type()) &&
			types.Identical(info.TypeOf(call.Args[0]), from.Type()) {
			positions = append(positions, call.Lparen)
		}
	}
	return positions
}

// narrowSite requires that an integer fits every type that it may be converted to.
func (l *lowerer) narrowSite(x, from ssa.Value) {
	if l.mode != Converting || !typeset.HasInteger(x.Type()) || !typeset.HasInteger(from.Type()) {
		return
	}
	fits := l.Room(x.Type())
	if fits.Contains(l.integersOf(from.Type())) {
		return
	}
	operand := l.operand(ir.Argument, from)
	least, most := ir.Operand{Term: ir.Term{Offset: fits.Lo}}, ir.Operand{Term: ir.Term{Offset: fits.Hi}}
	for _, pos := range l.conversionPositions(x, from) {
		l.emit(x.(ssa.Instruction), ir.Op{Site: &ir.CheckSite{Kind: ir.Narrow, Pos: pos, Obligations: []ir.Obligation{
			{Cond: ir.LessEq(least.Term, operand.Term), Left: operand, Right: least},
			{Cond: ir.LessEq(operand.Term, most.Term), Left: operand, Right: most},
		}}})
	}
}

// ascending adds a site at which each operand must be at most the next.
func (l *lowerer) ascending(instr ssa.Instruction, kind ir.SiteKind, length ir.Term, chain ...ir.Operand) {
	obligations := make([]ir.Obligation, len(chain)-1)
	for i := range obligations {
		left, right := chain[i], chain[i+1]
		obligations[i] = ir.Obligation{Cond: ir.LessEq(left.Term, right.Term), Left: left, Right: right}
		if right.Part == ir.Capacity {
			obligations[i].Len = length
		}
	}
	l.addSite(instr, kind, obligations...)
}

func (l *lowerer) addSite(instr ssa.Instruction, kind ir.SiteKind, obligations ...ir.Obligation) {
	site := &ir.CheckSite{Kind: kind, Pos: ssautil.Pos(instr)}
	for _, g := range obligations {
		if !l.holdsEverywhere(g.Cond) {
			site.Obligations = append(site.Obligations, g)
		}
	}
	if len(site.Obligations) == 0 {
		return
	}
	if l.emit(instr, ir.Op{Site: site}); l.hasDirty {
		l.operations[instr] = site
	}
	if done := l.doneAt(instr); done != instr && (kind == ir.Index || kind == ir.Convert) {
		site.Unordered = true
		for _, g := range site.Obligations {
			l.assume(done, g.Cond)
		}
	}
}
