// want package:"code"

// Package divide has divisions that a default run reports, and ones that are only listed.
package divide

import "strings"

func MeanLength(text string) int { // want MeanLength:".*"
	words := strings.Fields(text)
	return len(text) / len(words) // want `divide: len\(text\) / len\(words\) divides by zero in MeanLength\(""\)`
}

func always(n int) int {
	if n == 0 {
		return 1 % n // want `divide: 1 % n divides by zero in every run`
	}
	return 0
}

// A number that the caller chooses is the caller's fault.
func share(total, parts int) int { return total / parts }

//zonecheck:prove divide
func listed(total, parts int, ring []int) int {
	if parts != 0 {
		total /= parts
	}
	if len(ring) > 0 {
		total %= len(ring)
	}
	total /= max(parts, 1)
	total /= parts + 1            // want `unproved: total / \(parts \+ 1\) is not proved safe: it needs parts \+ 1 != 0`
	return total / (parts + 1) * ring[0] // the first division did not panic
}

var _ = []any{always, share, listed}
