package search

import (
	"go/constant"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
)

// A survey is what one pass over the package's code tells the search. Of tests it has only the open operations.
type survey struct {
	functions map[*ssa.Function]*outline
	methods   []*types.Func              // the exported ones
	byName    map[string][]*ssa.Function // methods
	values    []*ssa.Function            // functions that are used as values

	read         map[*types.Var]bool   // fields
	kept         map[*types.Var]bool   // fields that the package fills itself, and whose format it knows
	filled       map[*types.Named]bool // it has such a field
	handsOutZero map[*types.Named]bool // its zero value is put in an interface
}

// An outline is what the search needs of one function.
type outline struct {
	open          []token.Pos
	divides       bool // at one of those
	callees       []*ssa.Function
	invokes       []string
	dynamic       []*types.Signature // of the function values that it calls
	words         []string           // its constant strings
	reads, writes []*types.Var       // fields
}

func (s *searcher) newSurvey() *survey {
	v := &survey{
		functions: make(map[*ssa.Function]*outline), byName: make(map[string][]*ssa.Function),
		read: make(map[*types.Var]bool), kept: make(map[*types.Var]bool), filled: make(map[*types.Named]bool), handsOutZero: make(map[*types.Named]bool),
	}
	var operands []*ssa.Value
	for _, fn := range s.Code.Functions {
		o := new(outline)
		v.functions[fn] = o
		for instr := range ssautil.Instructions(fn.Blocks) {
			if s.mayFail(instr) && s.Open[ssautil.Pos(instr)] {
				_, divides := instr.(*ssa.BinOp)
				o.open, o.divides = append(o.open, ssautil.Pos(instr)), o.divides || divides
			}
		}
		if s.inTest(fn.Pos()) {
			continue
		}
		if method, ok := fn.Object().(*types.Func); ok && fn.Signature.Recv() != nil {
			if v.byName[fn.Name()] = append(v.byName[fn.Name()], fn); method.Exported() {
				v.methods = append(v.methods, method)
			}
		}
		for instr := range ssautil.Instructions(fn.Blocks) {
			operands = instr.Operands(operands[:0])
			v.noteOperands(o, instr, operands)
			v.noteFields(o, instr)
		}
	}
	return v
}

// mayFail reports whether instr is of a kind that can be an open operation.
func (s *searcher) mayFail(instr ssa.Instruction) bool {
	switch x := instr.(type) {
	case *ssa.Convert: // as a variadic argument, it has the position of an index that go/ssa makes
		return s.Aim == OpenConversions
	case *ssa.BinOp:
		return x.Op == token.QUO || x.Op == token.REM
	case *ssa.Index, *ssa.IndexAddr, *ssa.Slice, *ssa.MakeSlice, *ssa.MakeChan, *ssa.SliceToArrayPointer, *ssa.Call:
		return true
	}
	return false
}

// maxWord is the longest constant that serves as a word.
const maxWord = 64

func (v *survey) noteOperands(o *outline, instr ssa.Instruction, operands []*ssa.Value) {
	var called *ssa.Value
	if call, ok := instr.(ssa.CallInstruction); ok {
		common := call.Common()
		if called = &common.Value; common.IsInvoke() {
			o.invokes = append(o.invokes, common.Method.Name())
		} else if common.StaticCallee() == nil && ssautil.Builtin(common) == "" {
			o.dynamic = append(o.dynamic, common.Signature())
		}
	}
	for _, operand := range operands {
		switch x := (*operand).(type) {
		case *ssa.Function:
			if fn := ssautil.Origin(x); ssautil.IsAdapter(fn) && fn.Object() != nil {
				o.invokes = append(o.invokes, fn.Object().Name())
			} else if len(fn.Blocks) > 0 {
				if o.callees = append(o.callees, fn); operand != called && !slices.Contains(v.values, fn) {
					v.values = append(v.values, fn)
				}
			}
		case *ssa.Const:
			if x.Value != nil && x.Value.Kind() == constant.String {
				// Most constants with several blanks are messages.
				if word := constant.StringVal(x.Value); word != "" && len(word) <= maxWord && strings.Count(word, " ") < 2 {
					o.words = append(o.words, word)
				}
			}
		}
	}
}

func (v *survey) noteFields(o *outline, instr ssa.Instruction) {
	switch x := instr.(type) {
	case *ssa.Field:
		if fields, ok := typeset.As[*types.Struct](x.X.Type()); ok {
			field := fields.Field(x.Field).Origin()
			v.read[field], o.reads = true, append(o.reads, field)
		}
	case *ssa.FieldAddr:
		fields, ok := typeset.As[*types.Struct](typeset.Pointee(x.X.Type()))
		if !ok {
			return
		}
		field := fields.Field(x.Field).Origin()
		for _, use := range *x.Referrers() {
			store, isStore := use.(*ssa.Store)
			if !isStore || store.Addr != ssa.Value(x) {
				v.read[field], o.reads = true, append(o.reads, field)
			} else if base := baseOf(x.X.Type()); base != nil && !isTrimmed(store.Val, x) {
				v.kept[field], v.filled[base.Origin()] = true, true
			}
			if mayWrite(use) {
				o.writes = append(o.writes, field)
			}
		}
	case *ssa.MakeInterface:
		alloc, isNew := x.X.(*ssa.Alloc)
		if _, isZero := x.X.(*ssa.Const); isZero || isNew && len(*alloc.Referrers()) == 1 {
			v.handsOutZero[baseOf(x.X.Type())] = true
		}
	}
}

// mayWrite reports whether a use of a field's address changes the field, or a map that it holds.
func mayWrite(use ssa.Instruction) bool {
	load, ok := use.(*ssa.UnOp)
	return !ok || slices.ContainsFunc(*load.Referrers(), func(use ssa.Instruction) bool { _, ok := use.(*ssa.MapUpdate); return ok })
}

// isTrimmed reports whether a value for a field is nothing, or what was there with some of it left out.
func isTrimmed(v ssa.Value, field *ssa.FieldAddr) bool {
	switch x := v.(type) {
	case *ssa.Const:
		return x.Value == nil
	case *ssa.Slice:
		return isTrimmed(x.X, field)
	case *ssa.UnOp:
		same, ok := x.X.(*ssa.FieldAddr)
		return ok && same.X == field.X && same.Field == field.Field
	case *ssa.Call:
		return ssautil.Builtin(&x.Call) == "append" && isTrimmed(x.Call.Args[0], field) && isTrimmed(x.Call.Args[1], field)
	}
	return false
}

func (v *survey) isFilled(t types.Type) bool {
	base := baseOf(t)
	return base != nil && v.filled[base.Origin()]
}

// reach returns up to so many of the functions that some others may lead to, the nearest first.
func (v *survey) reach(most int, from ...*ssa.Function) []*outline {
	var reached []*outline
	seen := make(map[*outline]bool)
	add := func(functions []*ssa.Function) {
		for _, fn := range functions {
			if o := v.functions[fn]; o != nil && !seen[o] && len(reached) < most {
				seen[o], reached = true, append(reached, o)
			}
		}
	}
	add(from)
	for i := 0; i < len(reached) && len(reached) < most; i++ {
		add(v.calleesOf(reached[i]))
	}
	return reached
}

// calleesOf takes a call through an interface for one of each method of that
// name, and one of a value for one of each such function that is used as a value.
func (v *survey) calleesOf(o *outline) []*ssa.Function {
	slices.Sort(o.invokes)
	for _, name := range slices.Compact(o.invokes) {
		o.callees = append(o.callees, v.byName[name]...)
	}
	for _, fn := range v.values {
		if slices.ContainsFunc(o.dynamic, func(s *types.Signature) bool { return types.Identical(s, fn.Signature) }) {
			o.callees = append(o.callees, fn)
		}
	}
	o.invokes, o.dynamic = nil, nil
	return o.callees
}
