package corpus

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"sort"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
)

// These are where a model, or go/ssa, is easily taken for the real thing.

func TryDeferInLoopOnly(s string, n int) (out string) {
	func() {
		for i := range indexed(s, &out) {
			defer func() { out += show(i) }()
			if i == n {
				return
			}
		}
	}()
	plain := func() (int, string) {
		for range indexed(s, &out) {
			defer func() { n++ }()
		}
		return n, s
	}
	return show(plain()) + show(n) + out
}

func TryRecoveredResults(s string, n int) string {
	unnamed := func() int {
		defer func() { _ = recover() }()
		defer func() { _ = s[n] }()
		return 7
	}
	return show(unnamed())
}

func TryRepanicInOnce(s string, n int) string {
	var once sync.Once
	calls := 0
	for range 2 {
		func() {
			defer func() { _ = recover() }()
			once.Do(func() { calls++; _ = s[n] })
		}()
	}
	return show(calls)
}

func TryArrayOfBytesInStruct(s string, n int) string {
	var h struct {
		size int
		tag  [4]byte
		rows [2][2]byte
	}
	copy(h.tag[:], s)
	h.rows[n&1] = [2]byte(h.tag[1:])
	tail := append(h.tag[:1], "xy"...)
	return show(string(h.tag[:]), bytes.IndexByte(h.tag[:], 'x'), h.rows[1][:], tail, bytes.TrimRight(h.tag[:], "\x00"))
}

func TryPointerIdentity(s string, n int) string {
	var grid [2][2]int
	var cells []*int
	for i := range 2 {
		v := i
		cells = append(cells, &v, &grid[i][0])
	}
	return show(cells[0] == cells[2], cells[1] == &grid[n&1][len(s)&1], *cells[0], map[*int]int{cells[3]: 1}[&grid[n&1][0]])
}

func TryMapChangedInLoop(s string, n int) string {
	m, visits := map[int]string{1: s, 2: s, 3: s}, 0
	for k := range m {
		visits++
		for other := range m {
			if other != k && n > 1 {
				delete(m, other)
			}
		}
	}
	for range m {
		visits += 10
		clear(m)
	}
	return show(visits)
}

func TryNilAndEmpty(s string, n int) string {
	var none []byte
	return show([]byte(s[:0]) == nil, []rune(s[:0]) == nil, append(none, s[:0]...) == nil, bytes.Clone(none) == nil, none[:0] == nil,
		slices.Clone([]byte(s)) == nil, strconv.AppendQuote(none, s) == nil, fmt.Append(none, s) == nil, bytes.Repeat(none, n&1) == nil)
}

func TryAssignmentOrder(s string, n int) (out string) {
	list, i := []int{0, 0, 0}, 0
	defer func() { out = show(recover() == nil, list, i) }()
	i, list[i] = 2, len(s)
	list[1], list[n] = 5, 6
	return ""
}

func TryLateErrorText(s string, n int) string {
	cause, text := &broken{n}, []byte(s+"x")
	_, parsing := strconv.Atoi(string(text))
	err := fmt.Errorf("%w", cause)
	cause.code, text[0] = 100, '#'
	return show(parsing, err)
}

type counted struct{ calls *int }

func (c counted) String() string { *c.calls++; return "counted" }

func TryFormatCallsMethods(s string, n int) string {
	calls := 0
	_ = fmt.Errorf("%v", counted{&calls})
	return show(calls)
}

func TryFormatOfNamedBytes(s string, n int) string {
	type raw []byte
	return fmt.Sprintf("%s %x %v %d %5v %x %+q %v", raw(s), raw(s), raw(s), []byte(s), []int{n}, []string{s}, s, []byte(nil))
}

func TryParseErrorCauses(s string, n int) string {
	_, err := strconv.ParseInt(s, 10, 8)
	return show(errors.Is(err, io.EOF), errors.Is(err, errSentinel))
}

func TryRegexpGroups(s string, n int) string {
	b := []byte(s)
	groups := regexp.MustCompile(`(\w*)(=)?`).FindSubmatch(b)
	replaced := regexp.MustCompile(`.`).ReplaceAll(b, nil)
	return show(groups[1] == nil, groups[2] == nil, len(groups[0]), replaced == nil, replaced, b[:cap(groups[1])&1])
}

func TryLongSort(s string, n int) string {
	points := make([]point, 40+n)
	for i := range points {
		points[i] = point{(i*7 + len(s)) % 5, i}
	}
	sort.Slice(points, func(i, j int) bool { return points[i].x < points[j].x })
	return show(mapped(points, point.area))
}

func TryAtomicValue(s string, n int) string {
	var v atomic.Value
	empty := v.Load() == nil
	v.Store(point{n, len(s)})
	return show(empty, v.Load().(point).x, strings.EqualFold(s, strings.ToUpper(s)))
}
