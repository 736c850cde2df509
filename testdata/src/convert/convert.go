// want package:"code"

// Package convert has integer conversions that keep their values, lose them, or are meant to.
//
//zonecheck:prove convert
package convert

import (
	"encoding/binary"
	"math"
	"os"
	"strconv"
	"syscall"
)

type header struct{ size int }

func fits(n int) bool { return 0 <= n && n <= math.MaxUint16 }

func kept(n int, h *header, text string, b []byte) (sum uint64) {
	if fits(n) {
		sum += uint64(uint16(n))
	}
	if h.size >= 0 && h.size < 256 {
		sum += uint64(byte(h.size))
	}
	if v, err := strconv.ParseUint(text, 10, 16); err == nil {
		sum += uint64(uint16(v))
	}
	return sum + uint64(byte(n&0x7f)) + uint64(uint8(min(max(n, 0), 255))) + uint64(len(b))
}

func lost(n int, text string, b []byte) (byte, uint, int16, uint32) {
	v, _ := strconv.ParseInt(text, 10, 32)
	if n > 255 {
		n = 255
	}
	return byte(n), // want `byte\(n\) is not proved to keep its value: it needs n >= 0, and only n <= 255 is known`
		uint(n), // want `it needs n >= 0`
		int16(v), // want `it needs v >= -32768 && v <= 32767`
		uint32(len(b)) // want `it needs len\(b\) <= 4294967295`
}

func meant(word uint32, n int, signed int64, b []byte) (hash uint32) {
	b = append(b, byte(word>>8), byte(word))
	b = binary.BigEndian.AppendUint64(b, uint64(signed))
	if int(int32(n)) != n || uint(n) >= uint(len(b)) {
		return 0
	}
	return hash ^ uint32(signed)
}

func handles(f *os.File, terminal interface{ Fd() uintptr }, conn syscall.RawConn, use func(int)) error {
	use(int(f.Fd()))
	fd := terminal.Fd()
	use(int(fd))
	return conn.Control(func(socket uintptr) { use(int(socket)) })
}

func inherited(fd int) *os.File { return os.NewFile(uintptr(fd), "inherited") }

func notHandles(f *os.File, size uint, offset int) (int16, int, uintptr) {
	return int16(f.Fd()), // want `int16\(f.Fd\(\)\) is not proved`
		int(size), // want `int\(size\) is not proved`
		uintptr(offset) // want `it needs offset >= 0`
}

var _ = []any{kept, lost, meant, handles, inherited, notHandles}

func page() (p [300]byte) { return p }

// go/ssa takes this length for a constant, and the language does not.
func pageSize() uint8 { return uint8(len(page())) } // want `unproved: uint8\(len\(page\(\)\)\)`
