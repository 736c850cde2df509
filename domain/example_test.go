package domain_test

import (
	"fmt"

	"github.com/zonecheck/zonecheck/domain"
	"github.com/zonecheck/zonecheck/tflp"
)

// The join of the two ways through "m := a; if a < b { m = b }" knows that m is
// the greater argument, which no zone can state.
func Example() {
	const a, b, m domain.Var = 1, 2, 3
	start := domain.New(&domain.Budget{Steps: 10000, Clauses: 4})

	taken := start.Clone()
	taken.AssumeDiff(a, b, tflp.Int(-1))
	taken.Assign(m, domain.Max, domain.Term{Var: b})

	skipped := start.Clone()
	skipped.AssumeDiff(b, a, tflp.Int(0))
	skipped.Assign(m, domain.Max, domain.Term{Var: a})

	after := taken.Join(skipped)
	fmt.Println("a - m <=", after.Diff(a, m))
	fmt.Println("m - a <=", after.Diff(m, a))
	fmt.Println("m - max(a, b) <=", after.Bound(domain.Constraint{
		Side: domain.Max, Head: m, Terms: []domain.Term{{Var: a}, {Var: b}},
	}))
	// Output:
	// a - m <= 0
	// m - a <= +inf
	// m - max(a, b) <= 0
}
