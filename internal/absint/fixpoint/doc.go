// Package fixpoint is the abstract interpreter for one integer program (Cousot and Cousot, Abstract
// Interpretation, 1977). It knows nothing of Go.
//
// [Solve] computes an abstract state for each point. It joins where paths meet, and at the head of a loop it
// iterates with widening and then narrows once, in the recursive order of Bourdoncle (Efficient Chaotic Iteration
// Strategies with Widenings, 1993). For
//
//	for i := 0; i < n; i++ { s[i] = 0 }
//
// the head sees i == 0, then 0 <= i <= 1, and widening makes that 0 <= i, which is stable.
//
// The result proves obligations, bounds terms and gives the function's summary. Where a join has lost what a proof
// needs, it assumes the opposite of the obligation and follows each path backwards until that is refuted.
package fixpoint
