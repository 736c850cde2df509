package tflp_test

import (
	"context"
	"fmt"
	"log"

	"github.com/zonecheck/zonecheck/tflp"
)

func ExampleSystem_String() {
	x, y := tflp.Form{{Var: 0}}, tflp.Form{{Var: 1, Coef: tflp.Int(-2)}, {Var: tflp.Const, Coef: tflp.Int(7)}}
	system := tflp.NewSystem(2)
	system.LessEq(x, y)
	system.LessEq(tflp.Form{{Var: 1}}, nil)
	solver := tflp.Solver{Method: tflp.Strategy}
	best, err := solver.Maximize(context.Background(), system, x, tflp.Form{{Var: tflp.Const}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v%v: %v", system, solver.Method, best)
	// Output:
	// x0 <= max(x1-2, 7)
	// x1 <= -inf
	// strategy: 7 at [7 -inf]
}
