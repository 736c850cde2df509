// Package wire is the binary form of what travels in analysis facts. One function both writes and reads a type, so
// its layout is stated once:
//
//	func point(c *wire.Coder, p *Point) {
//		wire.Int(c, &p.X)
//		c.String(&p.Name)
//	}
//
// Numbers are varints, and a list starts with its length. Only the build that wrote some data reads it back.
package wire

import "encoding/binary"

// A Coder writes to Data, or reads from it.
type Coder struct {
	Data    []byte
	Writing bool
	failed  bool
}

// Fail notes that what has been read is malformed.
func (c *Coder) Fail() { c.failed = true }

// Done reports whether all of the data has been read, and was well formed.
func (c *Coder) Done() bool { return !c.failed && len(c.Data) == 0 }

// Int codes an integer.
func Int[T ~int | ~int32 | ~int64 | ~uint8 | ~uint16 | ~uint32 | ~uint64](c *Coder, v *T) {
	if c.Writing {
		c.Data = binary.AppendVarint(c.Data, int64(*v))
		return
	}
	read, size := binary.Varint(c.Data)
	c.failed = c.failed || size <= 0
	*v, c.Data = T(read), c.Data[max(size, 0):]
}

// length codes that of a list. No item is shorter than a byte, so damaged data cannot ask for much memory.
func (c *Coder) length(n int) int {
	if Int(c, &n); !c.Writing && (c.failed || n < 0 || n > len(c.Data)) {
		c.failed, n = true, 0
	}
	return n
}

// List codes a slice, given the function that codes an item.
func List[T any](c *Coder, items *[]T, item func(*Coder, *T)) {
	if n := c.length(len(*items)); !c.Writing && n > 0 {
		*items = make([]T, n)
	}
	for i := range *items {
		item(c, &(*items)[i])
	}
}

// Bool codes a boolean.
func (c *Coder) Bool(v *bool) {
	bit := 0
	if *v {
		bit = 1
	}
	if Int(c, &bit); !c.Writing {
		*v = bit == 1
	}
}

// String codes a string.
func (c *Coder) String(v *string) {
	if n := c.length(len(*v)); c.Writing {
		c.Data = append(c.Data, *v...)
	} else {
		*v, c.Data = string(c.Data[:n]), c.Data[n:]
	}
}

// Bytes codes a slice of bytes. What it reads is a copy, and nil if it is empty.
func (c *Coder) Bytes(v *[]byte) {
	if n := c.length(len(*v)); c.Writing {
		c.Data = append(c.Data, *v...)
	} else {
		*v, c.Data = append([]byte(nil), c.Data[:n]...), c.Data[n:]
	}
}
