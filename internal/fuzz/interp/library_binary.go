package interp

import (
	"go/token"
	"go/types"
	"math"
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/internal/fuzz/bytecode"
)

// readBinary models binary.Read, whose own code needs reflection for a struct.
func readBinary(m *Machine, c call) {
	order, data := c.args[1], c.args[2]
	if order.cap == 0 || data.cap == 0 || m.byID[order.cap].path != "encoding/binary" {
		m.Stop("a byte order of the program's own")
	}
	t, boxed := m.unbox(data)
	target, count := boxed[0], 1
	if t.kind == bytecode.Pointer && t.elem().kind == bytecode.Slice {
		t, target = t.elem(), m.loaded(t.elem(), target)[0]
	}
	if t.kind == bytecode.Slice {
		count = int(target.len)
	} else if t.kind != bytecode.Pointer || target.ref == nil {
		m.Stop("binary data that has no fixed size")
	}
	t = t.elem()
	size := 0
	m.eachNumber(t, 0, func(number *Type, _ int) { size += number.size })
	buffer := whole(m.newBytes(product(size, count)), size*count)
	read := m.Cells(2)
	m.callValue(m.Function("io", "ReadFull", nil), c.point, m.temporary(c.args[0], buffer), read)
	if c.results[0] = read[1]; !read[1].isNil() {
		return
	}
	bigEndian, at := m.byID[order.cap].name == "bigEndian", 0
	for range count {
		cells := m.loaded(t, target)
		m.eachNumber(t, 0, func(number *Type, cell int) {
			if cell >= 0 {
				cells[cell] = decodeNumber(number, buffer.part(at, at+number.size), bigEndian)
			}
			at += number.size
		})
		m.store(target, cells)
		target.n += uint64(t.cells)
	}
}

// eachNumber visits the numbers of a t that starts at a cell. Those of a blank field have a negative one.
func (m *Machine) eachNumber(t *Type, cell int, visit func(*Type, int)) {
	m.spend(2)
	switch {
	case t.kind == bytecode.Array:
		for i := range t.length {
			m.eachNumber(t.elem(), cell+i*t.elem().cells, visit)
		}
	case t.kind == bytecode.Struct:
		for i, field := range t.members {
			switch name := field.Name[strings.LastIndexByte(field.Name, '.')+1:]; {
			case name == "_":
				m.eachNumber(t.elems[i], -2*maxCells, visit)
			case token.IsExported(name):
				m.eachNumber(t.elems[i], cell+t.offsets[i], visit)
			default:
				m.Stop("binary data with an unexported field")
			}
		}
	case t.has(types.IsInteger|types.IsFloat|types.IsBoolean) &&
		!slices.ContainsFunc([]types.BasicKind{types.Int, types.Uint, types.Uintptr}, t.is):
		visit(t, cell)
	default:
		m.Stop("binary data that has no fixed size")
	}
}

// decodeNumber returns the number that some bytes hold, with the taint of the least significant.
func decodeNumber(t *Type, bytes Value, bigEndian bool) (v Value) {
	for i := range uint64(bytes.len) {
		if !bigEndian {
			i = uint64(bytes.len) - 1 - i
		}
		b := bytes.ref.byteAt(bytes.n + i)
		v.n, v.len = v.n<<8|b.n, b.len
	}
	switch {
	case t.has(types.IsBoolean):
		return boolean(v.n != 0)
	case t.is(types.Float32):
		return t.Float(float64(math.Float32frombits(uint32(v.n))))
	case t.is(types.Float64):
		return t.Float(math.Float64frombits(v.n))
	}
	v.n = t.width.wrap(v.n)
	return v
}
