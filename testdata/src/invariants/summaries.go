package invariants

import "unicode/utf8"

func page(items []string, offset, limit int) []string { // want `^summary: offset < 0 \|\| offset > len\(items\) \|\| limit < 0 \|\| limit > 1000 \|\| len\(result\) == min\(len\(items\) - offset, limit\)$`
	if offset < 0 || offset > len(items) || limit < 0 || limit > 1000 {
		return nil
	}
	end := offset + limit
	if end > len(items) {
		end = len(items)
	}
	return items[offset:end] // want `^invariant: end == min\(offset \+ limit, len\(items\)\) && offset >= 0 && end - offset >= 0$`
}

func clamp(v, lo, hi int) int { // want `^summary: lo > hi \|\| result == max\(lo, min\(v, hi\)\)$`
	switch {
	case v < lo:
		return lo
	case v > hi:
		return hi
	}
	return v // want `^invariant: v - lo >= 0 && hi - v >= 0$`
}

func percent(v int) int { // want `^summary: result == max\(0, min\(v, 100\)\)$`
	p := clamp(v, 0, 100)
	return p // want `^invariant: p == max\(0, min\(v, 100\)\)$`
}

const second = 1_000_000_000

func next(wait int64) int64 { // want `^summary: result == min\(2\*wait, 30\*second\)$`
	if wait <= 0 || wait > 3600*second {
		panic("wait")
	}
	wait *= 2
	if wait > 30*second {
		wait = 30 * second
	}
	return wait // want `^invariant: wait == min\(2\*old\(wait\), 30\*second\) && wait >= 2$`
}

type span struct{ from, to int32 }

func overlap(a, b span) span { // want `^summary: result.from == max\(a.from, b.from\) && result.to == min\(a.to, b.to\)$`
	if a.from < b.from {
		a.from = b.from
	}
	if a.to > b.to {
		a.to = b.to
	}
	return a // want `^invariant: a.from == max\(old\(a.from\), b.from\) && a.to == min\(old\(a.to\), b.to\)$`
}

type meter struct {
	stats
	level int
}

type stats struct{ low, high int }

func (m *meter) note(v int) { // want `^summary: m.low == min\(old\(m.low\), v\) && m.high == max\(old\(m.high\), v\) && m.level == v$`
	m.level = v
	if v < m.low {
		m.low = v
	}
	if m.high < v {
		m.high = v
	}
}

func median(a, b, c int) int { // want `^summary: result == max\(min\(a, b\), min\(b, c\), min\(a, c\)\)$`
	if a > b {
		a, b = b, a
	}
	if b > c {
		b = c
	}
	if a > b {
		b = a
	}
	return b // want `^invariant: a == min\(old\(a\), old\(b\)\) && b == min\(max\(old\(b\), old\(a\)\), max\(a, c\)\)$`
}

func left(quota, used uint) uint { // want `^summary: result == max\(quota - used, 0\)$`
	if used >= quota {
		return 0
	}
	return quota - used // want `^invariant: quota - used >= 1$`
}

func half(s string, room int) int { // want `^summary: result == min\(len\(s\)/2, room\)$`
	n := len(s) / 2
	if room < n {
		n = room
	}
	return n // want `^invariant: n == min\(len\(s\)/2, room\) && len\(s\) - n >= 0$`
}

func area(w, h uint8, most int) int { // want `^summary: result == min\(w\*h, most\)$`
	n := int(w) * int(h)
	if n > most {
		n = most
	}
	return n // want `^invariant: n == min\(w\*h, most\)$`
}

func optional(n, limit int) int { // want `^summary: limit <= 0 \|\| result == min\(n, limit\)$`
	if limit > 0 && n > limit {
		return limit
	}
	return n
}

// These four look like a minimum, and are none: a sum wraps around, or the value jumps.

func wraps(a, b uint8) uint8 {
	if s := a + b; s < 200 {
		return s // want `^invariant: a \+ b - s >= 0$`
	}
	return 200
}

func wrapsSum(a, b, c int) int {
	if a > c-b {
		return c
	}
	return a + b
}

func jumps(n int) int {
	if n > 100 {
		return 50
	}
	return n // want `^invariant: n <= 100$`
}

func digit(c byte) int {
	switch {
	case '0' <= c && c <= '9':
		return int(c - '0')
	case 'a' <= c && c <= 'f':
		return int(c-'a') + 10
	case 'A' <= c && c <= 'F':
		return int(c-'A') + 10
	}
	return -1
}

func tail(b []byte) []byte { // want `^summary: len\(result\) == min\(len\(b\), utf8.UTFMax\)$`
	if len(b) > utf8.UTFMax {
		b = b[len(b)-utf8.UTFMax:]
	}
	return b // want `^invariant: len\(b\) == min\(old\(len\(b\)\), utf8.UTFMax\)$`
}

func chunks(data []byte, size int, f func([]byte)) {
	if size <= 0 || size > 1<<20 {
		return
	}
	for at := 0; at < len(data); at += size {
		to := at + size // want `^invariant: at >= 0 && len\(data\) - at >= 1 && size >= 1 && size <= 1048576$`
		if to > len(data) {
			to = len(data)
		}
		f(data[at:to]) // want `^invariant: to == min\(size \+ at, len\(data\)\)$`
	}
}

type bucket struct{ tokens, burst int64 }

func (b *bucket) refill(n int32) { // want `^summary: b.tokens == min\(old\(b.tokens\) \+ n, b.burst\)$`
	if b.tokens < 0 || b.tokens > b.burst || b.burst > 1<<40 {
		panic("bucket")
	}
	if b.tokens += int64(n); b.tokens > b.burst {
		b.tokens = b.burst
	}
}

func (b *bucket) take(want int64) (got int64) { // want `^summary: got == min\(old\(b.tokens\), want\)$`
	got = want
	if got > b.tokens {
		got = b.tokens
	}
	b.tokens -= got // want `^invariant: got == min\(b.tokens, want\)$`
	return // want `^invariant: got == min\(old\(b.tokens\), want\)$`
}
