package traps // want package:"code"

// Where the compiled program is not what go/ssa says.

import (
	"crypto/subtle"
	"encoding/binary"
	"io"
	"unsafe"
)

func afterIntrinsic(s []int, a, b int32) int {
	return subtle.ConstantTimeEq(a, b) + s[0] // want `unproved`
}

func handsOver(b []byte) {
	defer binary.LittleEndian.PutUint64(b, 0) // want `unproved: .* it needs len\(b\) >= 8`
}

func hugeRoom(n uint) []int {
	return make([]int, 0, n-1) // want `it needs n - 1 <= 9223372036854775807`
}

func measured[T any](s []T, i int) T {
	_ = unsafe.Sizeof(s[i])
	_ = unsafe.Sizeof(never[T]())
	return s[i] // want `unproved`
}

func never[T any]() T { panic("measured only") }

type gauge struct{ level int }

//zonecheck:ensures g.level == 9
func (g *gauge) raise() int { g.level = 9; return 0 }

//zonecheck:ensures g.level == 0
func (g *gauge) drain() [1]int { g.level = 0; return [1]int{} }

func drainsFirst(g *gauge, marks [2]int) int {
	_ = g.drain()[g.raise()] // want `unproved`
	return marks[g.level]    // want `unproved`
}

func clamped(w io.Writer, i int) (at int) {
	defer w.Write(nil)
	if at = i; at != 0 {
		panic("not zero")
	}
	return at
}

func trustsClamped(w io.Writer, a [1]int, i int) int {
	return a[clamped(w, i)] // want `unproved`
}

type meddler struct{}

func (meddler) Close() error { slot = 7; return nil } // want Close:"summary"

var (
	_      = io.Closer(meddler{}).Close()
	slot   = 0
	Picked = [1]int{}[slot] // want `unproved`
)

func ownOrder(order binary.ByteOrder, b []byte) byte {
	order.Uint16(b) // want `unproved`
	return b[1]     // want `unproved`
}
