// Package why finds out why a goal is proved, or why it is not. No provenance is threaded through the abstract domain.
// In
//
//	if i < 0 || i >= len(l.lines) { return "" }
//	l.flush()
//	return l.lines[i]
//
// the reason for i >= 0 is the test i < 0. To find reasons, the function is lowered and analyzed again with some of its
// influences left out, and delta debugging (Zeller and Hildebrandt, Simplifying and Isolating Failure-Inducing Input,
// 2002) shrinks them to a minimal set.
//
// The cause of the unproved index is the call. To find a cause, the proof is tried again under hypotheses, such as that
// l.lines is after the call what it was before. That is abduction (Dillig, Dillig and Aiken, Automated Error Diagnosis
// Using Abductive Inference, 2012).
package why
