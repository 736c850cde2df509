// Package elements rests on what slices and maps hold. All of this file is proved. // want package:"code"
//
//zonecheck:strict
package elements

var table [8]int

func filtered(xs []int) (sum int) {
	var kept []int
	for _, x := range xs {
		if x >= 0 && x < len(table) {
			kept = append(kept, x)
		}
	}
	for _, x := range kept {
		sum += table[x]
	}
	return sum
}

func zeros(i int) int {
	xs := make([]int, 2)
	xs[1] = 7
	return table[xs[i&1]]
}

func literal(i int) int { return table[[]int{1, 7}[i&1]] }

func validated(rows [][]int) (sum int) {
	for _, row := range rows {
		if len(row) < 2 {
			return 0
		}
	}
	//zonecheck:assert len(rows[_]) >= 2
	for _, row := range rows {
		sum += row[1]
	}
	return sum
}

func greatest(xs []int) (top int) {
	for i := len(xs) - 1; i >= 0; i-- {
		top = max(top, xs[i])
	}
	//zonecheck:assert top == max(0, xs...)
	return top
}

type span struct{ start, end int }

//zonecheck:requires spans[_].start >= 0 && spans[_].start <= spans[_].end && spans[_].end <= len(s)
func cut(s string, spans []span) (last string) {
	for _, part := range spans {
		last = s[part.start:part.end]
	}
	return last
}

func looked(key string) int {
	m := map[string]int{"a": 1, "b": 7}
	delete(m, "a")
	return table[m[key]]
}

//zonecheck:requires xs[_] >= 0 && xs[_] < 64*len(words)
func bits(xs []int, words []uint64) {
	for _, x := range xs {
		//zonecheck:assert x < 64*len(words)
		_ = x
	}
}
