package ir

import "slices"

// JoinMethods returns the summary of a call through an interface that runs one of some methods. It returns nil if there
// is none, or one has no summary. The receivers differ, so nothing is said about them.
func JoinMethods(methods []*Summary) *Summary {
	if len(methods) == 0 || slices.Contains(methods, nil) {
		return nil
	}
	joined := new(Summary)
	var outcomes []Cond
	for _, s := range methods {
		joined.Effects.Add(s.Effects)
		var kept []Cond
		for _, c := range And(s.Ensures, s.InferredPost).Conjuncts() {
			// Such a call is not checked against what a method requires.
			if len(s.Requires) == 0 && c.Every(func(v Var) bool { return s.Paths[v-1].isArgumentOrResult() }) {
				kept = append(kept, c.Substitute(func(v Var) Term { return Term{Var: joined.Var(s.Paths[v-1])} }))
			}
		}
		outcomes = append(outcomes, And(kept...))
	}
	joined.InferredPost = Or(outcomes...)
	return joined
}

func (s AccessPath) isArgumentOrResult() bool {
	return len(s.Steps) == 0 && s.Elements == nil && (s.Root == Result || s.Root == Param && s.Index > 0)
}
