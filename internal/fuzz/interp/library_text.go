package interp

import (
	"go/types"
	"strings"
	"unicode"
)

// The search functions could be interpreted, but as models they can report what they looked for as feedback.

func (c catalog) addText() {
	const text = "strings bytes internal/stringslite"
	c.add(text+" internal/bytealg", "Index IndexString", search(strings.Index, false))
	c.add(text, "LastIndex", search(strings.LastIndex, false))
	c.add(text+" internal/bytealg", "IndexByte IndexByteString", search(strings.Index, true))
	c.add(text+" internal/bytealg", "LastIndexByte LastIndexByteString", search(strings.LastIndex, true))
	c.add(text, "IndexAny", searchAny(strings.IndexAny))
	c.add(text, "LastIndexAny", searchAny(strings.LastIndexAny))
	c.add(text, "HasPrefix", func(m *Machine, c call) {
		s, n := c.args[0], int(min(c.args[0].len, c.args[1].len))
		c.results[0] = m.hasAffix(c, s.part(0, n), s.part(0, 0))
	})
	c.add(text, "HasSuffix", func(m *Machine, c call) {
		s, end := c.args[0], int(c.args[0].len)
		c.results[0] = m.hasAffix(c, s.part(max(end-int(c.args[1].len), 0), end), s.part(end, end))
	})
	c.add("bytes internal/bytealg", "Equal", func(m *Machine, c call) {
		c.results[0] = boolean(m.sameText(c.point, c.args[0], c.args[1]))
	})
	c.add(text, "EqualFold", func(m *Machine, c call) {
		same := strings.EqualFold(m.view(c.args[0]), m.view(c.args[1]))
		if wanted := m.decide(c.point, same); m.trace != nil {
			m.traceText(wanted, same, c.args[0], c.args[1])
			m.traceText(wanted, same, c.args[1], c.args[0])
		}
		m.spend(int(c.args[0].len))
		c.results[0] = boolean(same)
	})
	c.add("internal/bytealg", "Count CountString", func(m *Machine, c call) {
		c.results[0] = number(strings.Count(m.view(c.args[0]), string([]byte{byte(c.args[1].n)})))
	})
	c.add("internal/bytealg", "Compare CompareString", func(m *Machine, c call) {
		m.sameText(c.point, c.args[0], c.args[1])
		c.results[0] = number(strings.Compare(m.view(c.args[0]), m.view(c.args[1])))
	})
	c.add("internal/bytealg", "MakeNoZero", func(m *Machine, c call) {
		if c.args[0].n > maxCells {
			panic(halt{status: Exhausted})
		}
		n := int(c.args[0].n)
		room := roomFor(m.basic(types.Uint8), n)
		c.results[0] = Value{ref: m.newBytes(room), len: int32(n), cap: int32(room)}
	})
	c.add("strings bytes", "Count", count)
	c.addClasses()
}

// search models a function that looks for a text, or for a byte.
func search(find func(s, sub string) int, ofByte bool) native {
	return func(m *Machine, c call) {
		s := c.args[0]
		var sought string
		if ofByte {
			sought = allBytes[byte(c.args[1].n):][:1]
		} else {
			sought = m.view(c.args[1])
			m.spend(int(s.len) * len(sought) / 256)
		}
		c.results[0] = m.found(c, s, find(m.view(s), sought), sought)
	}
}

var allBytes = func() string {
	var all [256]byte
	for i := range all {
		all[i] = byte(i)
	}
	return string(all[:])
}()

func searchAny(find func(s, chars string) int) native {
	return func(m *Machine, c call) {
		s, chars := c.args[0], m.view(c.args[1])
		m.spend(int(s.len) * (1 + len(chars)/16))
		i := find(m.view(s), chars)
		if chars != "" {
			chars = chars[int(m.runs)%len(chars):][:1]
		}
		c.results[0] = m.found(c, s, i, chars)
	}
}

// found returns the outcome of a search in s, and suggests how to get the opposite one.
func (m *Machine) found(c call, s Value, i int, sought string) Value {
	wanted := m.decide(c.point, i >= 0)
	if m.trace == nil {
		return number(i)
	}
	if end := int(s.len); i < 0 {
		m.suggestText(wanted, s.part(end, end), sought)
		m.suggestText(wanted, s.part(end, end), sought+"a")
		m.suggestText(wanted, s.part(0, 0), sought)
		return number(i)
	}
	m.suggestText(wanted, s.part(i, min(i+len(sought), int(s.len))), "")
	return Value{n: uint64(i), len: int32(s.part(0, i).end())}
}

func count(m *Machine, c call) {
	s, sub := c.args[0], m.view(c.args[1])
	m.spend(int(s.len) * (4 + len(sub)) / 32)
	n := strings.Count(m.view(s), sub)
	if wanted := m.decide(c.point, n > 0); m.trace != nil {
		m.suggestText(wanted, s.part(int(s.len), int(s.len)), sub+"1")
		c.results[0].len = int32(s.end().as(Pieces))
	}
	c.results[0].n = uint64(n)
}

// hasAffix compares an end of a text with the second argument. The edge is the empty text at that end.
func (m *Machine) hasAffix(c call, end, edge Value) Value {
	affix := m.view(c.args[1])
	has := m.view(end) == affix
	if wanted := m.decide(c.point, has); m.trace != nil {
		m.traceText(wanted, has, end, c.args[1])
		m.suggestText(wanted, edge, affix)
		m.suggestText(wanted, c.args[1], m.view(c.args[0]))
	}
	return boolean(has)
}

// addClasses adds the tests of package unicode, each with a rune that passes and one that fails.
func (c catalog) addClasses() {
	for name, class := range map[string]struct {
		test    func(rune) bool
		yes, no rune
	}{
		"IsSpace": {unicode.IsSpace, ' ', 'a'}, "IsLetter": {unicode.IsLetter, 'a', '1'},
		"IsDigit": {unicode.IsDigit, '1', 'a'}, "IsNumber": {unicode.IsNumber, '1', 'a'},
		"IsUpper": {unicode.IsUpper, 'A', 'a'}, "IsLower": {unicode.IsLower, 'a', 'A'},
		"IsPunct": {unicode.IsPunct, '.', 'a'}, "IsSymbol": {unicode.IsSymbol, '+', 'a'},
		"IsControl": {unicode.IsControl, 1, 'a'}, "IsPrint": {unicode.IsPrint, 'a', 1},
		"IsGraphic": {unicode.IsGraphic, 'a', 1}, "IsTitle": {unicode.IsTitle, 'a', 'a'},
		"IsMark": {unicode.IsMark, 'a', 'a'},
	} {
		c.add("unicode", name, func(m *Machine, c call) {
			passes, other := class.test(rune(c.args[0].n)), class.yes
			if passes {
				other = class.no
			}
			if wanted := m.decide(c.point, passes); m.trace != nil {
				m.suggestValue(Feedback{Slot: wanted}, c.args[0], int64(other))
			}
			c.results[0] = boolean(passes)
		})
	}
	for name, change := range map[string]func(rune) rune{
		"ToLower": unicode.ToLower, "ToUpper": unicode.ToUpper, "ToTitle": unicode.ToTitle,
		"SimpleFold": unicode.SimpleFold,
	} {
		c.add("unicode", name, func(_ *Machine, c call) {
			c.results[0] = c.args[0]
			c.results[0].n = uint64(change(rune(c.args[0].n)))
		})
	}
}
