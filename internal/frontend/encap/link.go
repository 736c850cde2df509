package encap

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
)

// Links and limits only suggest candidate invariants. Soundness does not depend on them.

// A selection is a field of some struct.
type selection struct {
	*Struct
	field int
}

func (c *Analysis) noteLinks(instr ssa.Instruction) {
	switch x := instr.(type) {
	case *ssa.BinOp:
		if typeset.IsBoolean(x.Type()) && typeset.IsInteger(x.X.Type()) {
			c.link(x.X, x.Y)
		}
	case *ssa.Store:
		if _, ok := x.Addr.(*ssa.FieldAddr); ok && (typeset.IsInteger(x.Val.Type()) || typeset.IsSequence(x.Val.Type())) {
			c.link(x.Addr, x.Val)
		}
	case *ssa.IndexAddr:
		c.link(x.X, x.Index)
	case *ssa.Index:
		c.link(x.X, x.Index)
	case *ssa.Slice:
		c.link(x.X, x.Low, x.High)
	}
}

// link relates all the fields that occur in some values to each other, and to the constants among the values.
func (c *Analysis) link(values ...ssa.Value) {
	var all []selection
	var limits []int64
	for _, v := range values {
		if n, ok := ssautil.Int(v); ok {
			limits = append(limits, n)
		} else if v != nil {
			if array, ok := typeset.As[*types.Array](typeset.Pointee(v.Type())); ok {
				limits = append(limits, array.Len())
			}
			all = c.madeOf(all, v, 0)
		}
	}
	for i, a := range all {
		for _, limit := range limits {
			if !slices.Contains(a.Fields[a.field].Limits, limit) && len(a.Fields[a.field].Limits) < maxLimits {
				a.Fields[a.field].Limits = append(a.Fields[a.field].Limits, limit)
			}
		}
		for _, b := range all[:i] {
			pair := [2]int{min(a.field, b.field), max(a.field, b.field)}
			if a.Struct == b.Struct && a.field != b.field && !slices.Contains(a.Links, pair) {
				a.Links = append(a.Links, pair)
			}
		}
	}
}

// madeOf appends the fields whose values or lengths occur in v, looking through sums, masks and conversions.
func (c *Analysis) madeOf(found []selection, v ssa.Value, depth int) []selection {
	var whole types.Type
	var field int
	var parts []ssa.Value
	switch x := v.(type) {
	case *ssa.FieldAddr:
		whole, field = typeset.Pointee(x.X.Type()), x.Field
	case *ssa.Field:
		whole, field = x.X.Type(), x.Field
	case *ssa.UnOp:
		return c.madeOf(found, x.X, depth)
	case *ssa.Convert:
		parts = []ssa.Value{x.X}
	case *ssa.BinOp:
		if x.Op == token.ADD || x.Op == token.SUB || x.Op == token.REM || x.Op == token.AND {
			parts = []ssa.Value{x.X, x.Y}
		}
	case *ssa.Slice:
		parts = []ssa.Value{x.X, x.Low}
	case *ssa.Phi:
		parts = x.Edges[:min(len(x.Edges), 2)]
	case *ssa.Call:
		if ssautil.Builtin(&x.Call) != "" {
			parts = x.Call.Args
		}
	}
	if whole != nil {
		if s := c.structOf(whole); s != nil && s.Name != nil {
			return append(found, selection{s, field})
		}
	}
	for _, part := range parts {
		if part != nil && depth < linkDepth {
			found = c.madeOf(found, part, depth+1)
		}
	}
	return found
}
