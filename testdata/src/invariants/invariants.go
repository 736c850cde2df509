// Package invariants shows what -invariants prints. // want package:"code"
package invariants

func fill(dst, src []byte) int { // want `^summary: result == min\(len\(dst\), len\(src\)\)$`
	n := 0
	for n < len(dst) && n < len(src) {
		dst[n] = src[n] // want `^invariant: n >= 0 && len\(dst\) - n >= 1 && len\(src\) - n >= 1$`
		n++
	}
	return n // want `^invariant: n == min\(len\(dst\), len\(src\)\)$`
}

func byIf(v, limit int) int { // want `^summary: result == min\(v, limit\)$`
	r := v
	if r > limit {
		r = limit
	}
	return r // want `^invariant: r == min\(v, limit\)$`
}

func bySwappedIf(v, limit int) int { // want `^summary: result == min\(v, limit\)$`
	r := limit
	if v <= limit {
		r = v
	}
	return r // want `^invariant: r == min\(v, limit\)$`
}

func byBuiltin(v, limit int) int { // want `^summary: result == min\(v, limit\)$`
	r := min(v, limit)
	return r // want `^invariant: r == min\(v, limit\)$`
}

func offsets(a int32) int64 { // want `^summary: result == max\(a \+ 3, 7\)$`
	end := max(int64(a)+3, 7)
	return end // want `^invariant: end == max\(a \+ 3, 7\)$`
}

type reader struct {
	buf []byte
	at  int
}

func (r *reader) rest() []byte { // want `^summary: r.at < 0 \|\| len\(result\) == max\(len\(r.buf\) - r.at, 0\)$`
	if r.at < 0 || r.at > len(r.buf) {
		return nil
	}
	tail := r.buf[r.at:]
	return tail // want `^invariant: r.at \+ len\(tail\) == len\(r.buf\) && len\(r.buf\) - len\(tail\) >= 0$`
}

func nothingToSay(a uint8, s string) uint8 {
	return a
}
