package ssautil

import (
	"slices"
	"strings"
)

// standardRoots are the first elements of the standard library's import paths.
// Having no dot is not enough: a module may be called "app".
var standardRoots = strings.Fields(`archive bufio bytes cmp compress container context crypto database debug embed encoding
	errors expvar flag fmt go hash html image index internal io iter log maps math mime net os path plugin reflect regexp
	runtime simd slices sort strconv strings structs sync syscall testing text time unicode unique unsafe uuid vendor weak`)

// IsStandard reports whether an import path is one of the standard library's.
func IsStandard(path string) bool {
	root, _, _ := strings.Cut(path, "/")
	return slices.Contains(standardRoots, root)
}
