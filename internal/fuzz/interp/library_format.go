package interp

import (
	"fmt"
	"go/types"
	"iter"
	"regexp"
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/internal/fuzz/bytecode"
)

func (c catalog) addFormat() {
	for suffix, print := range map[string]func(m *Machine, args []Value) string{
		"f": func(m *Machine, args []Value) string { return m.sprintf(m.view(args[0]), args[1].elements(1)) },
		"":  func(m *Machine, args []Value) string { return fmt.Sprint(m.operands(args[0].elements(1), plainly)...) },
		"ln": func(m *Machine, args []Value) string {
			return fmt.Sprintln(m.operands(args[0].elements(1), plainly)...)
		},
	} {
		c.add("fmt", "Sprint"+suffix, func(m *Machine, c call) { c.results[0] = m.text(print(m, c.args)) })
		c.add("fmt", "Append"+suffix, func(m *Machine, c call) {
			c.results[0] = m.append(m.basic(types.Uint8), c.args[0], m.text(print(m, c.args[1:])))
		})
		c.add("fmt", "Fprint"+suffix, func(m *Machine, c call) {
			m.invoke(c.args[0], "Write", c.point, m.temporary(m.text(print(m, c.args[1:]))), c.results)
		})
	}
	c.add("fmt", "Errorf", errorf)
}

// errorf models fmt.Errorf. It formats lazily, because the text of most errors is never asked for.
func errorf(m *Machine, c call) {
	m.reserve(int(c.args[0].len))
	m.spend(int(c.args[0].len) / 4)
	format, args := string(m.bytesOf(c.args[0])), m.temporary(c.args[1].elements(1)...)
	var wrapped Value
	for i, at := range verbs(format) {
		if format[at] != 'w' {
			continue
		}
		if i >= len(args) || !wrapped.isNil() || strings.Contains(format[:at], "*") ||
			indexedVerb.MatchString(format[:at]) || args[i].cap == 0 || m.methodOf(m.byID[args[i].cap], "Error") == nil {
			m.Unknown(c.results)
			c.results[0] = m.newError("fmt", c.results[0], func() string { m.Stop("what an error wraps"); return "" })
			return
		}
		wrapped, format = args[i], format[:at]+"v"+format[at+1:]
	}
	for i, v := range args {
		args[i] = m.frozen(v)
	}
	c.results[0] = m.newError("fmt", wrapped, func() string {
		if slices.ContainsFunc(args, func(v Value) bool { return v.cap != 0 && m.byID[v.cap].kind == bytecode.Slice }) {
			m.Stop("the text of an error, whose operand may have changed")
		}
		return m.sprintf(format, args)
	})
}

// frozen returns a snapshot of v for lazy formatting, if its text comes from a method whose result may change later.
func (m *Machine) frozen(v Value) Value {
	if v.cap == 0 {
		return v
	}
	t, cells := m.unbox(v)
	if !t.pointers || t.isStandIn || t.isString() || m.formatsItself(t) {
		return v
	}
	text, ok := m.textByMethod(t, cells)
	if !ok {
		return v
	}
	return m.newError("fmt", Value{}, func() string { return string(m.bytesOf(text)) })
}

// verbs yields the number and the offset of each verb's letter.
func verbs(format string) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		for i, at := 0, 0; at < len(format); at++ {
			if format[at] != '%' {
				continue
			}
			for at++; at < len(format) && strings.IndexByte("-+# .0123456789[]*", format[at]) >= 0; at++ {
			}
			if at < len(format) && format[at] != '%' {
				if !yield(i, at) {
					return
				}
				i++
			}
		}
	}
}

var indexedVerb = regexp.MustCompile(`%[-+# .\d]*\[`)

// A spread bounds the text that a format makes of an operand: how often it is printed, and how widely padded.
type spread struct{ times, padding int }

var plainly = spread{times: 1}

// spreadOf stops at a verb that shows a Go type or an address, or that can ask for much memory.
func (m *Machine) spreadOf(format string) spread {
	s := plainly
	for _, at := range verbs(format) {
		flags, number := format[strings.LastIndexByte(format[:at], '%')+1:at], 0
		if verb := format[at]; verb == 'T' || verb == 'p' || strings.Contains(flags, "*") ||
			verb == 'v' && strings.Contains(flags, "#") {
			m.Stop("an unusual verb")
		}
		for _, c := range []byte(flags) {
			if number = 10*number + int(c-'0'); c < '0' || c > '9' {
				number = 0
			}
			if number >= maxPrecision {
				m.Stop("an unusual verb")
			}
			s.padding = max(s.padding, 2*number) // a width and a precision
		}
		if strings.Contains(flags, "[") {
			s.times++
		}
	}
	return s
}

// reserveText counts the text of n things, each of at most so many bytes before it is padded.
func (m *Machine) reserveText(s spread, n, bytes int) {
	m.reserve(product(s.times, product(n, bytes+s.padding)))
}

// The most bytes that a verb makes of a byte, as in "% #x", and of numbers.
const (
	perByte    = 5
	perInteger = 70
	perFloat   = 330
)

func (m *Machine) sprintf(format string, args []Value) string {
	m.spend(50 + 4*len(format))
	m.reserve(perByte * len(format)) // for the complaints about verbs
	text := fmt.Sprintf(format, m.operands(args, m.spreadOf(format))...)
	if strings.Contains(text, "%!") {
		m.Stop("a verb that does not fit")
	}
	return text
}

// operands returns the analyzer's own values for some interfaces.
func (m *Machine) operands(args []Value, s spread) []any {
	values := make([]any, len(args))
	for i, v := range args {
		m.need(v)
		if m.spend(30); v.cap != 0 {
			t, cells := m.unbox(v)
			values[i] = m.operand(t, cells, s, 0)
		}
	}
	return values
}

// A printed is an operand of fmt whose text comes from one of its methods.
type printed struct {
	text  string
	plain any // for the other verbs, or nil
}

func (p printed) Format(state fmt.State, verb rune) {
	switch {
	case strings.ContainsRune("vsqxX", verb):
		fmt.Fprintf(state, fmt.FormatString(state, verb), p.text)
	case p.plain != nil:
		fmt.Fprintf(state, fmt.FormatString(state, verb), p.plain)
	default:
		fmt.Fprint(state, "%!")
	}
}

// A printedString is a printed of a string type, beside which Sprint puts no space.
type printedString string

func (p printedString) Format(state fmt.State, verb rune) {
	printed{text: string(p)}.Format(state, verb)
}

// formatsItself reports whether t may be a fmt.Formatter.
func (m *Machine) formatsItself(t *Type) bool {
	method := m.methodOf(t, "Format")
	return method != nil && method.owner.path != "time"
}

// textByMethod calls the method that package fmt would ask for a t's text, if there is one.
func (m *Machine) textByMethod(t *Type, cells []Value) (Value, bool) {
	for _, name := range [...]string{"Error", "String"} {
		if method := m.methodOf(t, name); method != nil && (method.Shape == 0 || method.Shape == bytecode.TextShape) {
			text := m.Cells(1)
			// Package fmt would recover, and print the panic.
			if m.catch(m.top, func() { m.invoke(m.Box(t, cells), name, 0, nil, text) }) != nil {
				m.Stop("a panic while formatting")
			}
			return text[0], true
		}
	}
	return Value{}, false
}

func (m *Machine) operand(t *Type, cells []Value, s spread, depth int) any {
	if depth > 2 || m.formatsItself(t) {
		m.Stop("a value that formats itself")
	}
	if text, ok := m.textByMethod(t, cells); ok {
		m.reserveText(s, 1, perByte*int(text.len))
		p := printed{text: string(m.bytesOf(text))}
		if t.isString() {
			return printedString(p.text)
		}
		if t.has(types.IsInteger) {
			p.plain = m.plainOperand(t, cells[0], s, depth)
		}
		return p
	}
	if t.isAggregate() {
		m.Stop("the text of a struct or an array")
	}
	return m.plainOperand(t, cells[0], s, depth)
}

func (m *Machine) plainOperand(t *Type, v Value, s spread, depth int) any {
	if m.need(v); t.has(types.IsFloat) {
		m.spend(s.times * s.padding) // for the digits
		m.reserveText(s, 1, perFloat)
	} else {
		m.reserveText(s, 1, perInteger)
	}
	switch {
	case t.is(types.Bool):
		return v.n != 0
	case t.has(types.IsUnsigned):
		return v.n
	case t.has(types.IsInteger):
		return int64(v.n)
	case t.is(types.Float32):
		return float32(v.float())
	case t.is(types.Float64):
		return v.float()
	case t.isString():
		m.reserveText(s, 1, perByte*int(v.len))
		return string(m.bytesOf(v))
	case t.isText() && t.elem().name == "":
		m.spend(int(v.len))
		m.reserveText(s, int(v.len), perByte)
		return slices.Clone(m.bytesOf(v))
	case t.kind == bytecode.Slice && t.elem().kind == bytecode.Basic && !t.isText():
		m.spend(30 * int(v.len))
		m.reserve(int(v.len) * cellBytes)
		elements := make([]any, v.len)
		for i := range elements {
			elements[i] = m.operand(t.elem(), v.elements(1)[i:][:1], s, depth+1)
		}
		return elements
	}
	m.Stop("the text of a pointer, a map or the like")
	return nil
}
