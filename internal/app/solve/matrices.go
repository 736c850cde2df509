package solve

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/internal/base/spell"
	"github.com/zonecheck/zonecheck/internal/spec/formula"
	"github.com/zonecheck/zonecheck/tflp"
)

// keys are those of the matrix form. They are case-sensitive.
var keys = []string{"goal", "w", "alpha", "f", "beta", "R", "r", "S", "s"}

// matrices reads a problem in the paper's form: optimize (w·p ⊕ alpha) − (f·p ⊕ beta)
// subject to R·p ⊕ r = S·p ⊕ s. After the first error it reads −∞ for everything.
type matrices struct {
	file
	source     string
	values     map[string]node
	vars, rows size
	entries    int // of all vectors and rows
	err        *fileError
}

// A size is a length that several lists must share.
type size struct {
	length int
	setBy  place // the first of them
	first  node
}

// A place is a key, or a row of its matrix, counted from 1.
type place struct {
	key string
	row int
}

func (p place) String() string {
	if p.row == 0 {
		return `"` + p.key + `"`
	}
	return fmt.Sprintf(`row %d of "%s"`, p.row, p.key)
}

func parseMatrices(text string) (*file, error) {
	object, err := parseJSON(text)
	if err != nil {
		return nil, err
	}
	m := matrices{source: text, values: make(map[string]node)}
	m.readKeys(object)
	verb := m.goal(object)
	m.measure(object)
	if m.err == nil {
		m.build(verb)
	}
	if m.err != nil {
		return nil, m.err
	}
	return &m.file, nil
}

func (m *matrices) fail(at node, cause string) {
	if m.err == nil {
		m.err = errorAt(1, m.source, at.offset, cause)
	}
}

func (m *matrices) readKeys(object node) {
	var key string
	for i, n := range object.parts() {
		if i%2 == 1 {
			m.values[key] = n
			continue
		}
		key = n.unquoted()
		if _, seen := m.values[key]; seen {
			m.fail(n, "the key "+formula.Quote(key)+" comes twice")
		} else if !slices.Contains(keys, key) {
			advice := "the keys are " + strings.Join(keys, ", ")
			if nearest, ok := spell.Nearest(key, keys); ok {
				advice = `did you mean "` + nearest + `"?`
			}
			m.fail(n, "unknown key "+formula.Quote(key)+": "+advice)
		}
		if m.err != nil {
			return
		}
	}
}

func (m *matrices) goal(object node) string {
	n, ok := m.values["goal"]
	if !ok {
		m.fail(object, `the key "goal" is missing: give it "maximize" or "minimize"`)
		return ""
	}
	verb := verbOf(n.unquoted())
	if verb != maximize && verb != minimize {
		m.fail(n, `"goal" must be "maximize" or "minimize"`)
	}
	return verb
}

// value returns what a key holds, with null for a key that is left out.
func (m *matrices) value(key string) node {
	if n, ok := m.values[key]; ok {
		return n
	}
	return node{text: "null"}
}

// measure checks every size and number, and finds the scale.
func (m *matrices) measure(object node) {
	for _, key := range []string{"R", "S"} {
		for i, row := range m.list(place{key: key}, m.value(key), &m.rows, "row") {
			m.measureVector(place{key, i + 1}, row, &m.vars)
		}
	}
	m.measureVector(place{key: "r"}, m.value("r"), &m.rows)
	m.measureVector(place{key: "s"}, m.value("s"), &m.rows)
	m.measureVector(place{key: "w"}, m.value("w"), &m.vars)
	m.measureVector(place{key: "f"}, m.value("f"), &m.vars)
	m.number(place{key: "alpha"}, -1, m.value("alpha"))
	m.number(place{key: "beta"}, -1, m.value("beta"))
	if 4*m.rows.length > maxTerms {
		m.fail(object, fmt.Sprintf("there are more than %d rows", maxTerms/4))
	}
}

func (m *matrices) measureVector(at place, n node, s *size) {
	for i, entry := range m.list(at, n, s, "number") {
		m.number(at, i, entry)
		m.entries++
	}
}

// list returns the entries of a list that has the size s, or sets it. A null has none, and any size.
func (m *matrices) list(at place, n node, s *size, entry string) iter.Seq2[int, node] {
	switch {
	case n.text == "null":
	case !n.isList():
		m.fail(n, fmt.Sprintf("%v must be a list of %ss", at, entry))
	case s.setBy == place{}:
		*s = size{n.length(), at, n}
	case n.length() != s.length && m.err == nil:
		m.fail(n, fmt.Sprintf("%v has length %d, but %v has length %d", at, n.length(), s.setBy, s.length)+
			cmp.Or(commaHint(n), commaHint(s.first)))
	}
	if m.err != nil {
		return node{}.parts()
	}
	return n.parts()
}

// commaHint points out a likely decimal comma: one between digits, in a list whose other commas have a space.
func commaHint(list node) string {
	if !strings.Contains(list.text, ", ") {
		return ""
	}
	for offset := range len(list.text) {
		if number, ok := digitsAroundComma(list.text, offset); ok {
			return "; " + commaAdvice(number)
		}
	}
	return ""
}

// number reads an entry of a list, or with a negative index a number by itself.
// It is scaled once the system is there.
func (m *matrices) number(at place, index int, n node) tflp.Num {
	if m.err != nil || n.text == "null" || n.text == "-Infinity" || isBottom(n.unquoted()) {
		return tflp.NegInf()
	}
	d, err := parseDecimal(n.text)
	if err == nil {
		if m.scale.admit(d, n.text); m.system == nil {
			return tflp.Num{}
		}
		c := m.scale.whole(d)
		if err = m.scale.check(c); err == nil {
			return c
		}
	} else if n.text == "Infinity" {
		err = errors.New(noTop)
	} else if text := n.unquoted(); strings.Contains(text, ",") {
		err = fmt.Errorf("%s is text, not a number: leave out the quotes, and %s", formula.Quote(text), commaAdvice(text))
	} else if text != "" {
		err = fmt.Errorf(`%s is text, not a number: only "-inf" stands in quotes`, formula.Quote(text))
	}
	switch {
	case index < 0:
		m.fail(n, fmt.Sprintf("%v: %v", at, err))
	case at.key == "r" || at.key == "s":
		m.fail(n, fmt.Sprintf("%v: %v", place{at.key, index + 1}, err))
	default:
		m.fail(n, fmt.Sprintf("entry %d of %v: %v", index+1, at, err))
	}
	return tflp.NegInf()
}

func isBottom(text string) bool {
	return strings.EqualFold(text, "-inf") || strings.EqualFold(text, "-infinity")
}

func (m *matrices) build(verb string) {
	for v := range m.vars.length {
		m.names = append(m.names, fmt.Sprint("p", v+1))
	}
	m.start(2*m.rows.length, m.entries)
	left, stopLeft := iter.Pull(m.sides("R", "r"))
	defer stopLeft()
	row := 0
	for b := range m.sides("S", "s") {
		a, _ := left()
		row++
		m.addRow(row, relation{a, b, true})
	}

	form := func(vector, constant string) tflp.Form {
		f := m.appendTerms(nil, place{key: vector}, m.value(vector))
		return append(f, tflp.Term{Var: tflp.Const, Coef: m.number(place{key: constant}, -1, m.value(constant))})
	}
	objective := relation{a: form("w", "alpha"), b: tflp.Form{{Var: tflp.Const}}}
	if _, hasBeta := m.values["beta"]; hasBeta || m.values["f"] != (node{}) {
		objective.b = form("f", "beta")
	}
	m.queries = []query{{[]relation{objective}, verb, 1, verb}}
}

// sides yields each row of a matrix with its constant. A form is valid until the next.
func (m *matrices) sides(matrix, vector string) iter.Seq[tflp.Form] {
	return func(yield func(tflp.Form) bool) {
		nextRow, stop := iter.Pull2(m.value(matrix).parts())
		defer stop()
		nextConstant, stop := iter.Pull2(m.value(vector).parts())
		defer stop()
		var f tflp.Form
		for i := range m.rows.length {
			_, row, _ := nextRow()
			f = m.appendTerms(f[:0], place{matrix, i + 1}, row)
			if _, constant, ok := nextConstant(); ok {
				f = append(f, tflp.Term{Var: tflp.Const, Coef: m.number(place{key: vector}, i, constant)})
			}
			if !yield(f) {
				return
			}
		}
	}
}

func (m *matrices) appendTerms(f tflp.Form, at place, vector node) tflp.Form {
	for v, entry := range vector.parts() {
		f = append(f, tflp.Term{Var: v, Coef: m.number(at, v, entry)})
	}
	return f
}
