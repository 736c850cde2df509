// Package page is a small example for zonecheck: paging code whose if statements compute minima and maxima.
package page

// Page returns up to limit items, starting at offset.
func Page(items []string, offset, limit int) []string {
	if offset < 0 || offset > len(items) {
		return nil
	}
	if limit < 1 || limit > 100 {
		limit = 20
	}
	end := offset + limit
	if end > len(items) {
		end = len(items)
	}
	return items[offset:end]
}

// Nearest returns the number of the page to show when a client asks for page n.
func Nearest(n, last int) int {
	if n > last {
		n = last
	}
	if n < 1 {
		n = 1
	}
	return n
}
