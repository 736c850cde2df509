package search

import (
	"go/constant"
	"go/types"
	"math/bits"
	"slices"
)

// An option is a value of an enumeration: a constant, or several flags together.
type option []*types.Const

func (o option) bits() (all uint64) {
	for _, c := range o {
		value := constant.ToInt(c.Val())
		if n, fits := constant.Int64Val(value); fits {
			all |= uint64(n)
		} else if n, fits := constant.Uint64Val(value); fits {
			all |= n
		}
	}
	return all
}

// optionsOf returns the values that a client can name of a named type.
func (mk *maker) optionsOf(t types.Type) (options []option) {
	named, ok := t.(*types.Named)
	if !ok {
		return nil
	}
	var flags option
	for _, object := range mk.membersOf(named.Obj().Pkg()) {
		if c, ok := object.(*types.Const); ok && c.Type() == t {
			if options = append(options, option{c}); bits.OnesCount64(option{c}.bits()) == 1 {
				flags = append(flags, c)
			}
		}
	}
	// A type that counts has 1 and 2, but also few other powers of two.
	if len(flags) < 2 || flags.bits() < 4 || 2*len(flags) <= len(options) || slices.ContainsFunc(options, func(o option) bool { return o.bits() == 3 }) && len(flags) < 5 {
		return options
	}
	for i := range flags[:min(len(flags), maxPairedFlags)] {
		for j := range i {
			options = append(options, option{flags[j], flags[i]})
		}
	}
	if len(flags) > 2 {
		options = slices.Insert(options, 1, flags)
	}
	return options
}

// maxPairedFlags is the most flags of which each two are tried together.
const maxPairedFlags = 6
