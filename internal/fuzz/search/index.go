package search

import (
	"go/constant"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
)

// A codeIndex is what one pass over the package's code tells the search. Of tests it has only the unproved operations.
type codeIndex struct {
	functions map[*ssa.Function]*funcInfo
	methods   map[*types.Named][]*types.Func // the exported ones, by their products
	byName    map[string][]*ssa.Function     // methods
	values    typeutil.Map                   // from a signature to the []*ssa.Function that are used as values
	isValue   map[*ssa.Function]bool
	searches  int // counts the calls of reach

	read         map[*types.Var]bool   // fields
	managed      map[*types.Var]bool   // fields that the package sets itself, and whose format it knows
	filled       map[*types.Named]bool // types that have a managed field
	handsOutZero map[*types.Named]bool // types whose zero value is put in an interface

	feeds    map[ssa.Instruction]*feed
	parsers  []*ssa.Function // see parserAt
	isParser map[*ssa.Function]bool
	assigned map[string]bool // the variables that a function other than an initializer may change
}

// A funcInfo is what the search needs to know of one function.
type funcInfo struct {
	unproved      []token.Pos
	divides       bool // one of those operations is a division
	guards        bool // one comes after a test of its sequence's length
	feeds         []*feed
	stream        string // the name of the outside stream that it can read from
	callees       []*ssa.Function
	invokes       []string
	dynamic       []*types.Signature // of the function values that it calls
	words         []string           // its constant strings
	reachedIn     int                // the last of those searches that came to it
	reads, writes []*types.Var       // fields
}

func (s *searcher) newCodeIndex() *codeIndex {
	v := &codeIndex{
		functions: make(map[*ssa.Function]*funcInfo), byName: make(map[string][]*ssa.Function),
		read: make(map[*types.Var]bool), managed: make(map[*types.Var]bool), filled: make(map[*types.Named]bool),
		methods: make(map[*types.Named][]*types.Func), isValue: make(map[*ssa.Function]bool),
		isParser:     make(map[*ssa.Function]bool),
		handsOutZero: make(map[*types.Named]bool), feeds: make(map[ssa.Instruction]*feed), assigned: make(map[string]bool),
	}
	for _, fn := range s.Code.Functions {
		o := new(funcInfo)
		v.functions[fn] = o
		for instr := range ssautil.Instructions(fn.Blocks) {
			if s.mayFail(instr) && s.Unproved[ssautil.Pos(instr)] {
				_, divides := instr.(*ssa.BinOp)
				o.unproved, o.divides = append(o.unproved, ssautil.Pos(instr)), o.divides || divides
				o.guards = o.guards || isOfField(sequenceOf(instr)) && lastTest(instr, nil) != nil
			}
		}
		if s.inTest(fn.Pos()) {
			continue
		}
		if method, ok := fn.Object().(*types.Func); ok && fn.Signature.Recv() != nil {
			if v.byName[fn.Name()] = append(v.byName[fn.Name()], fn); method.Exported() {
				v.methods[baseOf(product(method))] = append(v.methods[baseOf(product(method))], method)
			}
		}
		for instr := range ssautil.Instructions(fn.Blocks) {
			v.noteFields(o, instr)
			if parser := parserAt(instr); parser != nil && !v.isParser[parser] {
				v.isParser[parser], v.parsers = true, append(v.parsers, parser)
			}
			if f := s.feedAt(instr); f != nil && (!f.isDoubtful || slices.ContainsFunc(o.unproved, s.wantsCounterexample)) {
				v.feeds[instr], o.feeds = f, append(o.feeds, f)
			}
		}
		for instr, operand := range ssautil.Operands(fn) {
			if global, ok := (*operand).(*ssa.Global); ok && !ssautil.IsInitializer(fn) &&
				!strings.HasPrefix(fn.Name(), "init#") {
				v.assigned[global.Name()] = v.assigned[global.Name()] || mayChange(global, instr)
			}
		}
		o.stream = streamIn(fn)
		v.noteCalls(o, ssautil.ReferencesOf(fn))
		o.words = wordsOf(fn)
	}
	return v
}

func isOfField(v ssa.Value) bool {
	load, ok := v.(*ssa.UnOp)
	if ok {
		_, ok = load.X.(*ssa.FieldAddr)
	}
	return ok
}

// mayFail reports whether instr is of a kind that can be an unproved operation.
func (s *searcher) mayFail(instr ssa.Instruction) bool {
	switch x := instr.(type) {
	case *ssa.Convert: // As a variadic argument, it shares its position with an index that go/ssa makes.
		return s.Aim == UnprovedConversions
	case *ssa.BinOp:
		return x.Op == token.QUO || x.Op == token.REM
	case *ssa.Index, *ssa.IndexAddr, *ssa.Slice, *ssa.MakeSlice, *ssa.MakeChan, *ssa.SliceToArrayPointer, *ssa.Call:
		return true
	}
	return false
}

func (v *codeIndex) noteCalls(o *funcInfo, refs ssautil.References) {
	o.invokes = slices.Compact(slices.Sorted(slices.Values(refs.Methods)))
	for _, call := range refs.Calls {
		if call.StaticCallee() == nil && ssautil.Builtin(call) == "" {
			o.dynamic = append(o.dynamic, call.Signature())
		}
	}
	for _, ref := range refs.Funcs {
		if len(ref.Func.Blocks) > 0 {
			if o.callees = append(o.callees, ref.Func); ref.Call == nil && !v.isValue[ref.Func] {
				v.isValue[ref.Func] = true
				v.values.Set(ref.Func.Signature, append(v.valuesOf(ref.Func.Signature), ref.Func))
			}
		}
	}
}

// wordsOf returns the string constants of fn for the dictionary. Those with several spaces are mostly messages.
func wordsOf(fn *ssa.Function) (words []string) {
	for _, operand := range ssautil.Operands(fn) {
		if c, ok := (*operand).(*ssa.Const); ok && c.Value != nil && c.Value.Kind() == constant.String {
			if word := constant.StringVal(c.Value); word != "" && len(word) <= maxWord && strings.Count(word, " ") < 2 {
				words = append(words, word)
			}
		}
	}
	return words
}

func (v *codeIndex) noteFields(o *funcInfo, instr ssa.Instruction) {
	switch x := instr.(type) {
	case *ssa.Field:
		if field := ssautil.FieldOf(x.X.Type(), x.Field); field != nil {
			v.read[field], o.reads = true, append(o.reads, field)
		}
	case *ssa.FieldAddr:
		field := ssautil.FieldOf(typeset.Pointee(x.X.Type()), x.Field)
		if field == nil {
			return
		}
		for _, use := range *x.Referrers() {
			store, isStore := use.(*ssa.Store)
			if !isStore || store.Addr != ssa.Value(x) {
				v.read[field], o.reads = true, append(o.reads, field)
			} else if base := baseOf(x.X.Type()); base != nil && !isTrimmed(store.Val, x) {
				v.managed[field], v.filled[base.Origin()] = true, true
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
	return !ok || slices.ContainsFunc(*load.Referrers(), func(use ssa.Instruction) bool {
		_, ok := use.(*ssa.MapUpdate)
		return ok
	})
}

// isTrimmed reports whether a value for a field is nil or a part of the field's old value, as in p.buf = p.buf[n:].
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

func (v *codeIndex) isFilled(t types.Type) bool {
	base := baseOf(t)
	return base != nil && v.filled[base.Origin()]
}

func (v *codeIndex) valuesOf(t *types.Signature) []*ssa.Function {
	all, _ := v.values.At(t).([]*ssa.Function)
	return all
}

// reach returns up to most functions that are reachable from the given ones, the nearest first. It resolves dynamic
// calls roughly: an interface call may run any method of that name, and a call of a value any function of that
// signature that is used as a value.
func (v *codeIndex) reach(most int, from ...*ssa.Function) []*funcInfo {
	var reached []*funcInfo
	v.searches++
	add := func(functions []*ssa.Function) {
		for i := 0; i < len(functions) && len(reached) < most; i++ {
			if o := v.functions[functions[i]]; o != nil && o.reachedIn != v.searches {
				o.reachedIn, reached = v.searches, append(reached, o)
			}
		}
	}
	add(from)
	for i := 0; i < len(reached) && len(reached) < most; i++ {
		add(reached[i].callees)
		for _, name := range reached[i].invokes {
			add(v.byName[name])
		}
		for _, t := range reached[i].dynamic {
			add(v.valuesOf(t))
		}
	}
	return reached
}
