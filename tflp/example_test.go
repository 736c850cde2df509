package tflp_test

import (
	"context"
	"fmt"
	"log"

	"github.com/zonecheck/zonecheck/tflp"
)

// A job starts when the later of two inputs has arrived. How long after the
// first input can that be?
func Example() {
	const a, b, start = 0, 1, 2
	sys := tflp.NewSystem(3)
	sys.Equal(tflp.Form{{Var: a, Coef: tflp.Int(3)}, {Var: b, Coef: tflp.Int(5)}}, tflp.Form{{Var: start}})
	sys.LessEq(tflp.Form{{Var: a}}, tflp.Form{{Var: b}})

	var solver tflp.Solver
	best, err := solver.Minimize(context.Background(), sys, tflp.Form{{Var: start}}, tflp.Form{{Var: a}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("start - a is at least", best.Value, "as at", best.Point)
	// Output: start - a is at least 5 as at [-5 -5 0]
}

// Which rows keep c from being more than 5 after a?
func ExampleSolver_Explain() {
	const a, b, c = 0, 1, 2
	plus := func(v int, k int64) tflp.Form { return tflp.Form{{Var: v, Coef: tflp.Int(k)}} }
	sys := tflp.NewSystem(3)
	sys.LessEq(plus(b, 0), plus(a, 2))
	sys.LessEq(plus(c, 0), plus(a, 9))
	sys.LessEq(plus(c, 0), plus(b, 3))

	claim := tflp.NewSystem(3)
	claim.LessEq(plus(c, 0), plus(a, 5))
	rows, holds, err := new(tflp.Solver).Explain(context.Background(), sys, claim, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(holds, rows)
	// Output: true [0 2]
}

// This is problem (25) of section 5, solved by Algorithm 4.3 and by Algorithm 4.4.
func Example_paper() {
	row := func(values ...int64) (row []tflp.Num) {
		for _, v := range values {
			row = append(row, tflp.Int(v))
		}
		return row
	}
	sys, err := tflp.FromMatrices(
		tflp.Matrix{row(17, 12, 9, 4, 9, 12), row(9, 0, 7, 9, 10, 15), row(19, 4, 3, 7, 11, 13)},
		tflp.Matrix{row(2, 11, 8, 10, 9, 12), row(11, 0, 12, 20, 3, 12), row(2, 13, 5, 16, 4, 3)})
	if err != nil {
		log.Fatal(err)
	}
	var f tflp.Form
	for v, coef := range row(3, 1, 4, -2, 0) {
		f = append(f, tflp.Term{Var: v, Coef: coef})
	}
	for _, method := range []tflp.Method{tflp.Dual, tflp.Primal} {
		solver := tflp.Solver{Method: method, MaxSteps: 1e6}
		best, err := solver.Minimize(context.Background(), sys, f, tflp.Form{{Var: tflp.Const}})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(best.Value, best.Point)
	}
	// Output:
	// 1 [-6 0 -3 -5 1]
	// 1 [-6 0 -3 -5 -4]
}
