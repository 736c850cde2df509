package bytecode

import (
	"encoding/binary"
	"errors"
	"hash/crc32"

	"github.com/zonecheck/zonecheck/internal/base/wire"
)

// Encode compiles every function, and returns the unit in a compact form that
// depends on nothing but the source. Only the build of zonecheck that wrote it
// reads it back.
func (c *Compiler) Encode() []byte {
	w := &coder{Coder: wire.Coder{Writing: true}, indexes: make(map[string]int32)}
	var bodies []string
	for i := 0; i < len(c.Unit.Funcs); i++ { // which grows
		w.Data = w.Data[:0]
		w.body(c.Unit.Funcs[i].Body())
		bodies = append(bodies, string(w.Data))
	}
	w.Data = nil
	w.unit(c.Unit, &bodies)
	rest := w.Data
	w.Data = nil
	list(w, &w.texts, (*coder).String)
	return seal(append(w.Data, rest...))
}

// seal adds a checksum. Bodies are decoded only when they are called, which is too late to refuse one.
func seal(data []byte) []byte {
	return binary.LittleEndian.AppendUint32(data, crc32.ChecksumIEEE(data))
}

var errMalformed = errors.New("malformed bytecode")

// Decode is the inverse of Encode. The unit is safe for concurrent use.
func Decode(data []byte) (*Unit, error) {
	end := len(data) - crc32.Size
	if end < 0 || binary.LittleEndian.Uint32(data[end:]) != crc32.ChecksumIEEE(data[:end]) {
		return nil, errMalformed
	}
	r, u := &coder{Coder: wire.Coder{Data: data[:end]}}, &Unit{byName: make(map[string]int32)}
	var bodies []string
	list(r, &r.texts, (*coder).String)
	if r.unit(u, &bodies); !r.Done() || len(bodies) != len(u.Funcs) {
		return nil, errMalformed
	}
	for i := range u.Funcs {
		if name := u.Funcs[i].Name; name != "" {
			u.byName[name] = int32(i)
		}
		u.Funcs[i].Body = func() *Body {
			b := new(Body)
			(&coder{Coder: wire.Coder{Data: []byte(bodies[i])}, texts: r.texts}).body(b)
			return b
		}
	}
	return u, nil
}

// A coder writes or reads a unit. Each text is written once, and referred to by its index.
type coder struct {
	wire.Coder
	texts   []string
	indexes map[string]int32
}

func integer[T ~int | ~int32 | ~int64 | ~uint8 | ~uint32 | ~uint64](c *coder, v *T) {
	wire.Int(&c.Coder, v)
}

func list[T any](c *coder, items *[]T, item func(*coder, *T)) {
	wire.List(&c.Coder, items, func(_ *wire.Coder, v *T) { item(c, v) })
}

func (c *coder) text(v *string) {
	index, known := c.indexes[*v]
	if c.Writing && !known {
		index = int32(len(c.texts))
		c.indexes[*v], c.texts = index, append(c.texts, *v)
	}
	if integer(c, &index); index < 0 || int(index) >= len(c.texts) {
		c.Fail()
	} else if !c.Writing {
		*v = c.texts[index]
	}
}

func (c *coder) unit(u *Unit, bodies *[]string) {
	c.text(&u.Path)
	c.Bool(&u.Registers)
	list(c, &u.Types, (*coder).typ)
	list(c, &u.Funcs, func(c *coder, f *Func) { c.text(&f.Name) })
	list(c, bodies, (*coder).String)
}

func (c *coder) typ(t *Type) {
	integer(c, &t.Kind)
	list(c, &t.Elems, integer)
	switch t.Kind {
	case Basic:
		integer(c, &t.Basic)
	case Array, Chan, Signature, Param:
		integer(c, &t.N)
	case Struct:
		list(c, &t.Fields, (*coder).member)
	case Named, Local, Interface:
		c.text(&t.Path)
		c.text(&t.Name)
		list(c, &t.Methods, (*coder).member)
	}
}

func (c *coder) member(m *Member) {
	c.text(&m.Name)
	c.Bool(&m.Marked)
	integer(c, &m.Shape)
}

func (c *coder) body(b *Body) {
	list(c, &b.Params, integer)
	list(c, &b.Captured, integer)
	list(c, &b.Consts, (*coder).constant)
	list(c, &b.Instrs, (*coder).instr)
	integer(c, &b.Recover)
	c.Bool(&b.Adapter)
}

func (c *coder) constant(v *Const) {
	integer(c, &v.Kind)
	integer(c, &v.Type)
	switch v.Kind {
	case Int, Uint, Float, Closure:
		integer(c, &v.Bits)
	case String, Global, Function:
		c.text(&v.Path)
		c.text(&v.Text)
		list(c, &v.TypeArgs, integer)
	}
}

func (c *coder) instr(in *Instr) {
	head := in.N<<6 | flag(in.Unspecified)<<5 | int32(in.Op)
	integer(c, &head)
	in.N, in.Unspecified, in.Op = head>>6, head>>5&1 == 1, Op(head&31)
	integer(c, &in.Type)
	list(c, &in.Args, integer)
	switch in.Op {
	case Call, Builtin, Defer, Unsupported:
		c.text(&in.Name)
	case Jump, If:
		list(c, &in.Edges, func(c *coder, e *Edge) {
			integer(c, &e.To)
			integer(c, &e.Pred)
		})
	}
}
