// Package proved holds safe code, all of which is proved. // want package:"code"
//
//zonecheck:strict
package proved

import (
	"strings"
	"unicode/utf8"
)

func search(s []int, x int) int {
	lo, hi := 0, len(s)
	for lo < hi {
		if mid := int(uint(lo+hi) >> 1); s[mid] < x {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	return lo
}

func interleave(a, b []byte) []byte {
	out := make([]byte, len(a)+len(b))
	k := 0
	for i, j := 0, 0; i < len(a) && j < len(b); k++ {
		if a[i] < b[j] {
			out[k], i = a[i], i+1
		} else {
			out[k], j = b[j], j+1
		}
	}
	return out[:k]
}

func hex(src []byte) []byte {
	dst := make([]byte, 2*len(src))
	j := 0
	for _, c := range src {
		dst[j], dst[j+1] = "0123456789abcdef"[c>>4], "0123456789abcdef"[c&15]
		j += 2
	}
	return dst
}

func blocks(b []byte) (sum byte) {
	for b = b[:len(b)-len(b)%4]; len(b) > 0; b = b[4:] {
		sum += b[3]
	}
	return sum
}

func operators(s []int, i int, h uint32) int {
	if uint(i) < uint(len(s)) {
		return s[i] + s[i/2] + s[i&^3] + s[int(h)%len(s)] + s[i>>(h&7)]
	}
	return 0
}

func fields(line string) (out []string) {
	for at := 0; ; {
		n := strings.Index(line[at:], ", ")
		if n < 0 {
			return append(out, line[at:])
		}
		out = append(out, line[at:at+n])
		at += n + 2
	}
}

func runes(s string) (out []string) {
	start := 0
	for i := range s {
		_, size := utf8.DecodeRuneInString(s[i:])
		out, start = append(out, s[start:i], s[i:i+size]), i
	}
	return out
}

type stack struct {
	items []int
	pops  int
}

func (s *stack) size() int  { return len(s.items) }
func (s *stack) push(x int) { s.items = append(s.items, x) }
func (s *stack) count()     { s.pops++ }

func (s *stack) top() int {
	if s.size() == 0 {
		s.push(0)
	}
	s.count()
	return s.items[len(s.items)-1]
}

type failure struct{}

func (failure) Error() string { return "short" } // want Error:"summary"

func prefix(b []byte) (int, error) {
	if len(b) == 0 || int(b[0]) >= len(b) {
		return -1, failure{}
	}
	return int(b[0]), nil
}

func byOutcome(b []byte) byte {
	n, err := prefix(b)
	if err != nil {
		return 0
	}
	return b[n]
}

func inside(i, n int) bool { return 0 <= i && i < n }

func byPredicate(s []int, i int) int {
	if inside(i, len(s)) {
		return s[i]
	}
	return 0
}

func second(b []byte) byte { return b[1] }

func onlyCaller(b []byte) byte {
	if len(b) > 4 {
		return second(b) + second(b[3:])
	}
	return 0
}

func captured(s []int, each func(func() bool)) (sum int) {
	if len(s) < 2 {
		return 0
	}
	for range each {
		sum += s[1]
	}
	defer func() { sum += s[0] }()
	return sum
}

var days = []string{"mo", "tu", "we"}

func table(log func(), day uint) string {
	log()
	return days[day%3]
}

func stop() { panic("stop") }

func neverReturns(s []int) int {
	if len(s) == 0 {
		stop()
	}
	return s[0]
}

func correlated(s []int, skip bool) int {
	i := 0
	if skip {
		i = 1
	}
	if skip && len(s) < 2 || len(s) < 1 {
		return 0
	}
	return s[i]
}

func generic[S ~[]E, E any, A [2]int | [3]int](s S, a A) {
	for i := range s {
		s[len(s)-1-i] = s[i]
	}
	for i := 0; i < len(a); i++ {
		a[i]++
	}
}

func withGoto(s []int) (sum int) {
	i := 0
again:
	if i < len(s) {
		sum += s[i]
		i++
		goto again
	}
	return sum
}
