package testmod

// Declarations on which the analysis has a known verdict.
const (
	// Fill is correct, and returns with FillInvariant.
	Fill = `
func Fill(dst, src []byte) int {
	n := 0
	for n < len(dst) && n < len(src) {
		dst[n] = src[n]
		n++
	}
	return n
}
`
	FillInvariant = "n == min(len(dst), len(src))"

	// Third has a bounds finding at b[2].
	Third = `
func Third(b []byte) byte {
	if len(b) < 2 {
		return 0
	}
	return b[2]
}
`
	// At has an index that is not proved.
	At = "\nfunc At(b []byte, i int) byte { return b[i] }\n"

	// Shorter has a summary on which the assertion in UseShorter rests.
	Shorter    = "\nfunc Shorter(a, b []byte) int { return min(len(a), len(b)) }\n"
	UseShorter = `
import "m/lib"

func Use(a, b []byte) int {
	n := lib.Shorter(a, b)
	//zonecheck:assert n <= len(a)
	return n
}
`
	// NearMiss has a directive finding, whose fix removes the space after the slashes.
	NearMiss = "\nfunc NearMiss(b []byte) {\n\t// zonecheck:assert len(b) >= 0\n\t_ = b\n}\n"
)
