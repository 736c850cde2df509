package search

import (
	"bytes"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/fuzz/interp"
)

// An edit is a node of an input, and what it is to become.
type edit struct {
	at *node
	to node
}

// swap makes the edit, or undoes it.
func (e *edit) swap() { *e.at, e.to = e.to, *e.at }

func withText(n *node, parts ...[]byte) edit {
	e := edit{n, *n}
	e.to.text = slices.Concat(parts...)
	e.to.text = e.to.text[:min(len(e.to.text), maxText)]
	return e
}

func withNumber(n *node, value uint64) edit {
	e := edit{n, *n}
	e.to.n = value
	return e
}

func withKids(n *node, parts ...[]*node) edit {
	e := edit{n, *n}
	e.to.kids = slices.Concat(parts...)
	return e
}

// follow appends the edits that may flip the comparison that fb describes, the likeliest first.
func follow(edits []edit, in *input, fb *interp.Feedback) []edit {
	if fb.Taint == 0 && !fb.Again {
		return replace(edits, in, fb)
	}
	n, at := in.at(fb.Taint.Position())
	switch role := fb.Taint.Role(); {
	case fb.Again:
		return again(edits, n, at, fb.Delta)
	case role == interp.End:
		return resize(edits, n, at, scaled(fb), fb.Exact)
	case !n.isText():
		return setNumber(edits, n, fb)
	case role == interp.Content && at < len(n.text):
		return setBytes(edits, n, at, fb)
	case role == interp.Digits:
		end := at
		for end < len(n.text) && (isDigit(n.text[end]) || end == at) {
			end++
		}
		return append(edits, withText(n, n.text[:at], strconv.AppendInt(nil, fb.Want, 10), n.text[end:]))
	case role == interp.Pieces:
		return recount(edits, n, at, scaled(fb))
	}
	return edits
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func isWordByte(c byte) bool { return isDigit(c) || 'a' <= c|0x20 && c|0x20 <= 'z' }

// scaled returns how much the input must change to move the compared number by fb.Delta, rounded away from zero.
func scaled(fb *interp.Feedback) int64 {
	switch {
	case fb.Shift < 0:
		return fb.Delta << min(-int(fb.Shift), 32)
	case fb.Delta > 0:
		return (fb.Delta-1)>>fb.Shift + 1
	}
	return fb.Delta >> fb.Shift
}

func replace(edits []edit, in *input, fb *interp.Feedback) []edit {
	n, from := in.at(fb.From)
	if !n.isText() {
		return edits
	}
	if fb.File {
		if e := withText(n, []byte("a\n")); typeset.IsString(n.shape.typ) && !n.file {
			e.to.file = true
			return append(edits, e)
		}
		return edits
	}
	to := min(from+fb.To-fb.From, len(n.text))
	return append(edits, withText(n, n.text[:from], []byte(fb.Text), n.text[to:]))
}

// resize makes a text or a list longer or shorter just before an offset.
func resize(edits []edit, n *node, at int, by int64, exact bool) []edit {
	switch {
	case by < int64(-at) || by == 0:
	case n.isText() && by < 0:
		return append(edits, withText(n, n.text[:at+int(by)], n.text[at:]))
	case n.isText() && by <= maxText/2:
		for _, filler := range n.fillers() {
			edits = append(edits, withText(n, n.text[:at], bytes.Repeat([]byte{filler}, int(by)), n.text[at:]))
		}
	case n.shape.kind == list && by < 0:
		return append(edits, withKids(n, n.kids[:at+int(by)], n.kids[at:]))
	case n.shape.kind == list && (by <= int64(maxElements-len(n.kids)) || exact && by <= int64(maxParameter-len(n.kids))):
		var more []*node
		for range by {
			more = append(more, newNode(n.shape.parts[0], plain))
		}
		return append(edits, withKids(n, n.kids[:at], more, n.kids[at:]))
	}
	return edits
}

// again repeats the element at an offset, or the last one, in order to overflow a buffer of the code's own.
func again(edits []edit, n *node, at int, times int64) []edit {
	switch at = min(at, n.length()-1); {
	case at < 0:
	case n.isText() && times <= maxText/2+1:
		return append(edits, withText(n, n.text[:at], bytes.Repeat(n.text[at:at+1], int(times)), n.text[at:]))
	case n.shape.kind == list && !n.shape.calls && times <= int64(maxElements-len(n.kids)):
		var more []*node
		for range times {
			more = append(more, n.kids[at].clone())
		}
		return append(edits, withKids(n, n.kids[:at], more, n.kids[at:]))
	}
	return edits
}

// fillers returns the bytes to lengthen a text with, the likeliest first.
func (n *node) fillers() []byte {
	switch {
	case typeset.IsString(n.shape.typ) && !n.file:
		return []byte{'a'}
	case slices.ContainsFunc(n.text, func(c byte) bool { return c < '\t' || c > '~' }):
		return []byte{0, 'a'}
	}
	return []byte{'a', 0}
}

// recount adds or removes pieces of a text before an offset, with the separator that it seems to use.
func recount(edits []edit, n *node, at int, by int64) []edit {
	start := at
	for start > 0 && isWordByte(n.text[start-1]) {
		start--
	}
	if by < 0 {
		return append(edits, withText(n, n.text[:max(start-1, 0)], n.text[at:]))
	}
	separators := []byte(" \n")
	if start > 0 && !slices.Contains(separators, n.text[start-1]) {
		separators = slices.Insert(separators, 0, n.text[start-1])
	}
	for _, separator := range separators {
		edits = append(edits, withText(n, n.text[:at], bytes.Repeat([]byte{separator, '1'}, int(min(by, maxElements))),
			n.text[at:]))
	}
	return edits
}

func setNumber(edits []edit, n *node, fb *interp.Feedback) []edit {
	switch value := n.n + uint64(scaled(fb)); n.shape.kind {
	case datum:
		return append(edits, withNumber(n, value))
	case parameter:
		if value <= maxParameter || fb.Exact {
			return append(edits, withNumber(n, value))
		}
	case enumeration:
		value = n.shape.options[n.n].bits() + uint64(scaled(fb))
		if i := slices.IndexFunc(n.shape.options, func(o option) bool { return o.bits() == value }); i >= 0 {
			return append(edits, withNumber(n, uint64(i)))
		}
	}
	return edits
}

// setBytes changes a byte, or the wider integer of which it is the least significant.
func setBytes(edits []edit, n *node, at int, fb *interp.Feedback) []edit {
	by := scaled(fb)
	sum := int64(n.text[at]) + by
	if 0 <= sum && sum <= 0xff || -0x100 < by && by < 0x100 {
		e := withText(n, n.text)
		e.to.text[at] = byte(sum)
		if edits = append(edits, e); 0 <= sum && sum <= 0xff {
			return edits
		}
	}
	for _, step := range [...]int{-1, 1} {
		// The carry stops where it is used up, or else after as many bytes as the number may have.
		for _, width := range [...]int{4, 2, 8} {
			e, carry, i := withText(n, n.text), by, at
			for ; carry != 0 && 0 <= i && i < len(n.text) && (i-at)*step < width; i += step {
				carry += int64(n.text[i])
				e.to.text[i], carry = byte(carry), carry>>8
			}
			if carry == 0 || (i-at)*step == width {
				edits = append(edits, e)
			}
			if carry == 0 {
				break
			}
		}
	}
	if fb.Want >= utf8.RuneSelf && fb.Want <= utf8.MaxRune {
		edits = append(edits, withText(n, n.text[:at], utf8.AppendRune(nil, rune(fb.Want)), n.text[at+1:]))
	}
	return edits
}
