// Package encap is an encapsulation analysis. It finds what only a package's own code can set: fields of its structs,
// elements of its tables, and values of its enumerations. Only about those can an invariant hold for every client. In
//
//	type Reader struct{ off, mark int }
//	func (r *Reader) Mark() *int { return &r.mark }
//
// the field off is private, but mark is address-taken.
//
// This is a flow-insensitive escape analysis over types, and it denies by default: it lists the uses that are known to
// be harmless, and any other use lets a type or a table escape. The invariants themselves are proved elsewhere.
package encap

import (
	"go/token"
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
)

// An Environment tells what a package's SSA form does not show.
type Environment struct {
	// Foreign reports whether code that is not Go, or a linker directive, may name a variable.
	Foreign func(name string) bool
	// LeftOut reports whether a Go file that this build leaves out may set a field or a
	// variable, or make a value of a type. It is asked last, as it may have to read them.
	LeftOut func(types.Object) bool
}

// An Analysis is the result of one pass over all of a package's code.
type Analysis struct {
	pkg *ssautil.Package
	env Environment

	// Structs holds the struct types that the code uses, also those of other packages, by [Key].
	Structs                    map[*types.Var]*Struct
	enums                      map[*types.TypeName]*enum
	holders                    map[*types.Var][]use // of each field and variable that may hold a table
	order                      []*types.Var         // the keys of holders, in a deterministic order
	escapes                    []escape
	escaped                    map[route]bool
	contents                   map[types.Type]content
	owners                     map[*types.Var]selection // of each field
	embedded, leaked, indirect map[*types.TypeName]bool
	sorted                     map[*types.TypeName]sorting
	// castsTypeParam says that generic code hands a value of a type parameter to unsafe code.
	castsTypeParam bool
}

// A use is an instruction that takes the address of a holder, or reads it as a field of a struct value.
type use struct {
	instr ssa.Instruction
	value ssa.Value
}

// A Struct is a struct type, and the named types that share its fields.
type Struct struct {
	Name   *types.TypeName // nil unless this package declares it, once, with fields like no other
	Fields []Field
	// Makers are the functions that make a zero value and may go on to fill it, as in &T{n: 1}.
	Makers []*ssa.Function
	// MayBeZero says that some code can obtain a zero value that is never filled, as from make([]T, 1).
	MayBeZero bool
	// Links are the pairs of fields that are compared, or of which one is assigned to or indexes the other.
	Links [][2]int

	exposed   bool        // code that we cannot see may set any field
	escapes   bool        // code that we cannot see may overwrite a value as a whole
	isPart    bool        // a pointer to it may point into another struct or an array
	zeros     []token.Pos // where this package's code obtains a zero value
	redefined []token.Pos // the package-level declarations "type U T" of this T
}

// A Field is a field of a struct, with what the package does to it.
type Field struct {
	*types.Var
	// Users are the functions that select it, and Writers those that store to it.
	Users, Writers []*ssa.Function
	// Limits are the constants that it is compared with or given.
	Limits []int64

	addressTaken []token.Pos // where its address is used for more than a load or a store
}

// Key returns the first field of a struct type, which identifies the type and all its instances. It returns nil for an
// empty struct or another type.
func Key(t types.Type) *types.Var {
	if fields, ok := typeset.As[*types.Struct](t); ok && fields.NumFields() > 0 {
		return fields.Field(0).Origin()
	}
	return nil
}

// Analyze looks at all of a package's code.
func Analyze(pkg *ssautil.Package, env Environment) *Analysis {
	c := &Analysis{
		pkg: pkg, env: env, Structs: make(map[*types.Var]*Struct), enums: make(map[*types.TypeName]*enum),
		holders: make(map[*types.Var][]use), escaped: make(map[route]bool), contents: make(map[types.Type]content),
		owners: make(map[*types.Var]selection), embedded: make(map[*types.TypeName]bool),
		indirect: make(map[*types.TypeName]bool),
		leaked:   make(map[*types.TypeName]bool), sorted: make(map[*types.TypeName]sorting),
	}
	c.noteDeclarations()
	var operands []*ssa.Value
	for _, fn := range pkg.Functions {
		for instr := range ssautil.Instructions(fn.Blocks) {
			operands = instr.Operands(operands[:0])
			for _, operand := range operands {
				c.noteOperand(instr, *operand)
			}
			c.noteInstruction(instr)
			c.noteZeros(instr)
			c.noteLinks(instr)
		}
	}
	for id, instance := range pkg.Info.Instances {
		c.noteInstance(id, instance)
	}
	return c
}

func (c *Analysis) structOf(t types.Type) *Struct {
	key := Key(t)
	s := c.Structs[key]
	if s == nil && key != nil {
		fields, _ := typeset.As[*types.Struct](t)
		s = &Struct{Fields: make([]Field, fields.NumFields())}
		for i := range s.Fields {
			s.Fields[i].Var = fields.Field(i).Origin()
			c.owners[s.Fields[i].Var] = selection{s, i}
		}
		c.Structs[key] = s
	}
	return s
}

// IsPrivate reports whether a field can be set only by the stores that are visible in the package's code.
func (c *Analysis) IsPrivate(s *Struct, field int) bool {
	return c.owns(s, field) && len(s.Fields[field].addressTaken) == 0
}

// IsConfined reports whether a field can be changed only by the package's stores to it, or to just its struct. Whoever
// gets a pointer to a struct can overwrite it, as in *p = *q, without naming a field.
func (c *Analysis) IsConfined(field *types.Var) bool {
	s, ok := c.owners[field]
	return ok && s.Name != nil && !s.escapes && !s.isPart && !c.embedded[s.Name] && len(s.redefined) == 0 &&
		len(s.Fields[s.field].addressTaken) == 0 && c.pkg.Pkg.Path() != "runtime"
}

// owns reports whether no code outside the analyzed files can name a field or overwrite it.
func (c *Analysis) owns(s *Struct, field int) bool {
	v := s.Fields[field].Var
	return s.Name != nil && !s.exposed && !v.Exported() && !c.env.LeftOut(v) && !c.env.LeftOut(s.Name)
}

func add(functions []*ssa.Function, fn *ssa.Function) []*ssa.Function {
	if len(functions) > 0 && functions[len(functions)-1] == fn {
		return functions
	}
	return append(functions, fn)
}

func (c *Analysis) noteOperand(instr ssa.Instruction, operand ssa.Value) {
	switch v := operand.(type) {
	case *ssa.Global:
		if object, ok := v.Object().(*types.Var); ok {
			c.noteHolder(object, use{instr, v})
		}
	case *ssa.Const:
		c.noteConstant(instr, v)
		if v.Value != nil || !typeset.IsAggregate(v.Type()) {
			return
		}
		if store, ok := instr.(*ssa.Store); ok && store.Val == operand {
			c.noteMade(instr, v.Type())
		} else {
			c.markZero(v.Type(), posOf(instr))
		}
	}
}

// posOf returns a position for an instruction, which may have none of its own.
func posOf(instr ssa.Instruction) token.Pos {
	if pos := ssautil.Pos(instr); pos.IsValid() {
		return pos
	}
	return instr.Parent().Pos()
}

func (c *Analysis) noteInstruction(instr ssa.Instruction) {
	if v, ok := instr.(ssa.Value); ok {
		c.noteComputed(v)
	}
	switch x := instr.(type) {
	case *ssa.Field:
		c.noteField(x, x.X.Type(), x.Field)
	case *ssa.FieldAddr:
		c.noteField(x, typeset.Pointee(x.X.Type()), x.Field)
		c.notePart(x)
	case *ssa.IndexAddr:
		c.notePart(x)
	case *ssa.MakeInterface:
		if _, isBasic := x.X.Type().(*types.Basic); !isBasic {
			c.noteBoxed(x)
		}
	case *ssa.ChangeType:
		c.noteConversion(x, x.X.Type(), x.Type())
	case *ssa.Convert:
		c.noteConversion(x, x.X.Type(), x.Type())
	case *ssa.MultiConvert:
		c.noteConversion(x, x.X.Type(), x.Type())
	}
}

func (c *Analysis) notePart(address ssa.Value) {
	if s := c.structOf(typeset.Pointee(address.Type())); s != nil {
		s.isPart = true
	}
}

func (c *Analysis) noteField(x ssa.Value, whole types.Type, index int) {
	s := c.structOf(whole)
	if s == nil { // It is a type parameter whose constraints leave one struct only when they are intersected.
		for _, t := range structsOf(whole) {
			c.escape(t, toValue, posOf(x.(ssa.Instruction)))
		}
		return
	}
	field, instr := &s.Fields[index], x.(ssa.Instruction)
	field.Users = add(field.Users, instr.Parent())
	c.noteHolder(field.Var, use{instr, x})
	if _, isAddress := x.(*ssa.FieldAddr); !isAddress {
		return
	}
	field.noteUses(x)
}

// noteUses notes what is done with the address of the field, or of a field within it.
func (f *Field) noteUses(address ssa.Value) {
	for _, user := range *address.Referrers() {
		if store, ok := user.(*ssa.Store); ok && store.Val != address {
			f.Writers = add(f.Writers, user.Parent())
		} else if inner, ok := user.(*ssa.FieldAddr); ok {
			f.noteUses(inner)
		} else if _, isLoad := user.(*ssa.UnOp); !isLoad {
			f.addressTaken = append(f.addressTaken, posOf(address.(ssa.Instruction)))
		}
	}
}
