package ir

import (
	"encoding/binary"
	"errors"
	"math/big"

	"github.com/zonecheck/zonecheck/tflp"
)

// MarshalBinary returns s in a compact form that depends on nothing but s. Only
// the build of zonecheck that wrote it reads it back.
func (s *Summary) MarshalBinary() ([]byte, error) {
	c := coder{writing: true}
	c.summary(s)
	return c.data, nil
}

// UnmarshalBinary is the inverse of MarshalBinary.
func (s *Summary) UnmarshalBinary(data []byte) error {
	c := coder{data: data}
	*s = Summary{}
	if c.summary(s); c.failed || len(c.data) > 0 {
		return errors.New("malformed function summary")
	}
	return nil
}

// A coder writes or reads, so that the layout is stated once.
type coder struct {
	data    []byte
	writing bool
	failed  bool
}

func integer[T ~int | ~int32 | ~int64 | ~uint8 | ~uint16 | ~uint32](c *coder, v *T) {
	if c.writing {
		c.data = binary.AppendVarint(c.data, int64(*v))
		return
	}
	read, size := binary.Varint(c.data)
	c.failed = c.failed || size <= 0
	*v, c.data = T(read), c.data[max(size, 0):]
}

func list[T AccessPath | Claim | Cond | Mono | int | uint32 | byte](c *coder, items *[]T, item func(*coder, *T)) {
	count := len(*items)
	if integer(c, &count); !c.writing && count != 0 {
		if c.failed = c.failed || count < 0 || count > len(c.data); c.failed {
			return
		}
		*items = make([]T, count)
	}
	for i := range *items {
		item(c, &(*items)[i])
	}
}

func (c *coder) flag(v *bool) {
	bit := 0
	if *v {
		bit = 1
	}
	if integer(c, &bit); !c.writing {
		*v = bit == 1
	}
}

func (c *coder) text(v *string) {
	bytes := []byte(*v)
	if list(c, &bytes, integer); !c.writing {
		*v = string(bytes)
	}
}

func (c *coder) num(v *Num) {
	short, fits := v.Int64()
	if c.flag(&fits); fits {
		if integer(c, &short); !c.writing {
			*v = tflp.Int(short)
		}
		return
	}
	digits := v.String()
	if c.text(&digits); !c.writing {
		long, ok := new(big.Int).SetString(digits, 10)
		if c.failed = c.failed || !ok; ok {
			*v = tflp.FromBig(long)
		}
	}
}

func (c *coder) cond(v *Cond) {
	if integer(c, &v.Rel); v.Rel <= Any {
		list(c, &v.Parts, (*coder).cond)
		return
	}
	c.num(&v.Lin.Const)
	list(c, &v.Lin.Monos, func(c *coder, m *Mono) {
		integer(c, &m.Var)
		integer(c, &m.Coef)
	})
}

func (c *coder) claim(v *Claim) {
	c.text(&v.Text)
	c.text(&v.Left)
	c.text(&v.Right)
	c.cond(&v.Cond)
	for _, side := range [...]**Cond{&v.AtMost, &v.AtLeast} {
		present := *side != nil
		if c.flag(&present); present {
			if !c.writing {
				*side = new(Cond)
			}
			c.cond(*side)
		}
	}
}

func (c *coder) path(v *AccessPath) {
	integer(c, &v.Root)
	integer(c, &v.Index)
	c.text(&v.Global)
	list(c, &v.Steps, integer)
	integer(c, &v.Attribute)
	c.flag(&v.After)
}

func (c *coder) summary(s *Summary) {
	c.flag(&s.Effects.All)
	c.flag(&s.Effects.Recovers)
	integer(c, &s.Effects.Named)
	integer(c, &s.Effects.Elements)
	integer(c, &s.Effects.Pointees)
	list(c, &s.Effects.Names, integer)
	list(c, &s.Paths, (*coder).path)
	list(c, &s.Requires, (*coder).claim)
	list(c, &s.InferredPre, (*coder).cond)
	c.cond(&s.Ensures)
	c.cond(&s.InferredPost)
}
