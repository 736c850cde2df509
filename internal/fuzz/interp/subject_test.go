package interp_test

import (
	"go/types"

	"github.com/zonecheck/zonecheck/internal/fuzz/interp"
	"github.com/zonecheck/zonecheck/internal/fuzz/interp/interptest"
)

// A subject is a package on a machine of its own.
type subject struct {
	*interptest.Package
	machine *interp.Machine
}

func load(pkg *interptest.Package) subject { return subject{pkg, pkg.Machine()} }

func (s subject) function(name string) interp.Value {
	return s.machine.Function(s.Code.Pkg.Path(), name, nil)
}

func (s subject) text(text string) interp.Value {
	return s.machine.Text(s.machine.Type(s.Compiler.Type(types.Typ[types.String])), []byte(text), 0)
}

func (s subject) number(n int) interp.Value {
	return s.machine.Int(s.machine.Type(s.Compiler.Type(types.Typ[types.Int])), uint64(n), 0)
}

// call runs a function that takes some strings, and returns an int or nothing.
func (s subject) call(steps int, name string, texts ...string) (result int, outcome interp.Outcome) {
	outcome = s.machine.Run(interp.Options{Steps: steps}, func() {
		var args []interp.Value
		for _, text := range texts {
			args = append(args, s.text(text))
		}
		results := s.machine.Cells(1)
		s.machine.Call(s.function(name), args, results)
		if result = int(results[0].Bits()); results[0].IsUnknown() {
			s.machine.Stop("an unknown result")
		}
	})
	return result, outcome
}
