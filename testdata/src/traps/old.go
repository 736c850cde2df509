//go:build go1.21

package traps

// Before Go 1.22 the rounds of a loop share its variable.
var Later = func() (calls []func()) {
	for i := 0; i < 3; i++ {
		calls = append(calls, func() {
			//zonecheck:assert i < 3 // want `assert`
			println(i)
		})
	}
	return calls
}
