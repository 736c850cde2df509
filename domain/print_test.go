package domain_test

import (
	"fmt"

	"github.com/zonecheck/zonecheck/domain"
	"github.com/zonecheck/zonecheck/tflp"
)

func ExamplePolyhedron_String() {
	p := domain.New(&domain.Budget{Steps: 1000, Clauses: 2})
	fmt.Println(p)
	p.Assign(3, domain.Max, domain.Term{Var: 1, Offset: tflp.Int(2)}, domain.Term{Var: 2})
	fmt.Println(p)
	// Output:
	// true
	// v3 >= v1+2 && v2 <= v3 && v3 <= max(v1+2, v2)
}
