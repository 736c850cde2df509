// Package fill is a small example for zonecheck: one function with an invariant
// to show, and one with a fault to find.
package fill

// Fill copies what fits, and returns how much that is.
func Fill(dst, src []byte) int {
	n := 0
	for n < len(dst) && n < len(src) {
		dst[n] = src[n]
		n++
	}
	return n
}

// Third has a check that is one too short.
func Third(b []byte) byte {
	if len(b) < 2 {
		return 0
	}
	return b[2]
}
