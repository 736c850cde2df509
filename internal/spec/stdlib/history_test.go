package stdlib

import (
	"bufio"
	"bytes"
	"io"
	"math"
	"reflect"
	"strings"
)

// A history is what has become of a receiver before the call.
type history int

const (
	fresh     history = iota // its constructor has made it
	zero                     // nothing has
	absent                   // it is a nil pointer
	reentered                // a Writer has used it from within its own WriteTo
)

// receiver returns a value of a type in the table's names. What stands behind an
// interface is assumed to behave, and is always fresh.
func (in *inputs) receiver(typ string) reflect.Value {
	made := receivers[typ](in)
	value := reflect.ValueOf(made)
	isPointer := typ[0] == '*'
	switch {
	case in.history == zero && isPointer:
		return reflect.New(value.Type().Elem())
	case in.history == absent && isPointer, in.history == zero && typ == value.Type().String():
		return reflect.Zero(value.Type())
	case in.history == reentered:
		in.reenter(made)
	}
	return value
}

// A meddler is a Writer that keeps its contract, but first does something else.
type meddler struct {
	in     *inputs
	meddle func()
}

func (m meddler) Write(p []byte) (int, error) {
	m.meddle()
	return m.in.IntN(len(p) + 1), io.ErrShortWrite
}

func (in *inputs) reenter(receiver any) {
	writeOut := func(from io.WriterTo, meddlings ...func()) { _, _ = from.WriteTo(meddler{in, pick(in, meddlings...)}) }
	seek := func(s io.Seeker) func() {
		return func() { _, _ = s.Seek(pick[int64](in, 0, 5, math.MaxInt64), io.SeekStart) }
	}
	switch r := receiver.(type) {
	case *bytes.Buffer:
		writeOut(r, r.Reset, func() { r.Next(3) }, func() { r.WriteString(in.text()) }, func() { *r = bytes.Buffer{} })
	case *bytes.Reader:
		writeOut(r, seek(r), func() { r.Reset(nil) })
	case *strings.Reader:
		writeOut(r, seek(r), func() { r.Reset("") })
	case *bufio.Reader:
		_, _ = r.Peek(4)
		writeOut(r, func() { _, _ = r.Discard(3) }, func() { r.Reset(in.reader()) }, func() {
			// Peeking past the buffer leaves the error for a later call.
			r.Reset(strings.NewReader(""))
			_, _ = r.Peek(r.Size() + 1)
		})
	}
}
