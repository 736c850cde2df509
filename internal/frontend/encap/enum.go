package encap

import (
	"go/token"
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// An enum is an unexported integer type of the package.
type enum struct {
	values    ir.Interval // the hull of zero and the constants that are used other than in an operator
	unbounded bool        // a value is computed, or can be set by code that we cannot see
	users     []*ssa.Function
}

func (c *Analysis) enumOf(t types.Type) *enum {
	named, ok := types.Unalias(t).(*types.Named)
	if !ok || named.Obj().Pkg() != c.pkg.Pkg || named.Obj().Exported() || !typeset.IsInteger(named) {
		return nil
	}
	if c.enums[named.Obj()] == nil {
		c.enums[named.Obj()] = new(enum)
	}
	return c.enums[named.Obj()]
}

func (c *Analysis) noteConstant(instr ssa.Instruction, v *ssa.Const) {
	e := c.enumOf(v.Type())
	if _, compared := instr.(*ssa.BinOp); e != nil && !compared {
		n, fits := ssautil.Int(v)
		e.values, e.unbounded = e.values.Hull(ir.Between(n, n)), e.unbounded || !fits
	}
}

func (c *Analysis) noteComputed(v ssa.Value) {
	e := c.enumOf(v.Type())
	if e == nil {
		return
	}
	e.users = add(e.users, v.Parent())
	switch x := v.(type) {
	case *ssa.Phi, *ssa.Field, *ssa.Index, *ssa.Lookup, *ssa.Extract, *ssa.TypeAssert, *ssa.Call:
		// These only pass a value on.
	case *ssa.UnOp:
		e.unbounded = e.unbounded || x.Op != token.MUL && x.Op != token.ARROW
	default:
		e.unbounded = true
	}
}

// An Enum is an unexported integer type whose values all lie in a range, because none is ever computed.
type Enum struct {
	Values ir.Interval
	Users  []*ssa.Function
}

// Enums returns the types that only ever hold zero or a constant.
func (c *Analysis) Enums() map[*types.TypeName]Enum {
	for _, fn := range c.pkg.Functions {
		for _, param := range fn.Params {
			if e := c.enumOf(param.Type()); e != nil {
				e.users = add(e.users, fn)
			}
		}
	}
	closed := make(map[*types.TypeName]Enum)
	for name, e := range c.enums {
		if !e.unbounded && !c.env.LeftOut(name) {
			closed[name] = Enum{e.values, e.users}
		}
	}
	return closed
}
