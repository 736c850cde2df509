// Package lib is called from another package.
package lib

// A Queue has a bounded number of slots.
type Queue struct {
	Slots []int
	Used  int
}

// Take returns the first n bytes.
//
//zonecheck:requires 0 <= n && n <= len(b)
//zonecheck:ensures len(result) == n
func Take(b []byte, n int) []byte { return b[:n] }

// Add fills the next slot.
//
//zonecheck:requires 0 <= q.Used && q.Used < len(q.Slots)
//zonecheck:ensures 1 <= q.Used && q.Used <= len(q.Slots)
func (q *Queue) Add(x int) {
	q.Slots[q.Used] = x
	q.Used++
}

// Least has no directive: its summary is inferred.
func Least(a, b int) int {
	if a < b {
		return a
	}
	return b
}

// Broken promises more than it keeps, and no run on an importer says so.
//
//zonecheck:ensures 0 <= result && result < 4
func Broken(c byte) int { return int(c) }

// Vouched promises what its author knows.
//
//zonecheck:ensures 0 <= result && result < 4
func Vouched(c byte) int {
	return int(c) //zonecheck:ignore the device has four channels
}
