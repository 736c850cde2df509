package houdini

import (
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/domain"
	"github.com/zonecheck/zonecheck/internal/absint/product"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// Invariants are what is inferred of a package's types and tables. The zero value is nothing.
type Invariants struct {
	structs map[*types.Var]*ir.Summary
	values  map[types.Object]ir.Interval
	stores  map[ssa.Instruction]*types.Var
}

// Struct returns what is declared and inferred of the struct with a given key, if anything is inferred.
func (b *Invariants) Struct(key *types.Var) *ir.Summary { return b.structs[key] }

// Range returns the inferred range of an enumeration's values, or of the elements of the table that a variable holds.
func (b *Invariants) Range(object types.Object) (ir.Interval, bool) {
	r, ok := b.values[object]
	return r, ok
}

// TableAt returns, during a run, the holder of the table that an instruction stores a computed value in, or nil.
func (b *Invariants) TableAt(instr ssa.Instruction) *types.Var { return b.stores[instr] }

// Carry returns the same invariants for a later version of the package, given each object's counterpart or nil.
func (b *Invariants) Carry(counterpart func(types.Object) types.Object) Invariants {
	moved := Invariants{structs: make(map[*types.Var]*ir.Summary), values: make(map[types.Object]ir.Interval)}
	for key, invariant := range b.structs {
		if key, ok := counterpart(key).(*types.Var); ok {
			moved.structs[key] = invariant
		}
	}
	for object, r := range b.values {
		if object = counterpart(object); object != nil {
			moved.values[object] = r
		}
	}
	return moved
}

// CanHold reports whether an invariant may be satisfiable. An unsatisfiable one must not be assumed: invariants are
// assumed before a pointer is known not to be nil, and anything would follow.
func CanHold(pkg *lower.Package, fields *types.Struct, invariant *ir.Summary) bool {
	s := AnyValue(pkg, fields, invariant.Paths)
	for _, claim := range invariant.Requires {
		s.Assume(claim.Cond)
	}
	return !s.IsEmpty()
}

// AnyValue returns a state in which the given access paths of a struct are bounded only by their types.
func AnyValue(pkg *lower.Package, fields *types.Struct, paths []ir.AccessPath) *product.State {
	env := &product.Env{Vars: make([]ir.VarInfo, 1), Budget: &domain.Budget{Steps: 1 << 24}}
	for _, path := range paths {
		values := ir.Everything()
		if path.Root != ir.Derived {
			values = pkg.RangeOf(lower.FieldType(fields, path), path.Attribute)
		}
		env.Vars = append(env.Vars, ir.VarInfo{Range: values, Kind: ir.Input})
	}
	return product.New(env)
}
