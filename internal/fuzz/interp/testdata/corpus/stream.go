package corpus

import (
	"encoding/binary"
	"io"
	"os"
)

func TryUnreadAfterOthers(r io.Reader, n int) string {
	runes := r.(io.RuneScanner)
	runes.ReadRune()
	switch n {
	case 0:
		r.Read(nil)
	case 1:
		r.(io.ReaderAt).ReadAt(make([]byte, 1), 0)
	}
	return show(runes.UnreadRune() == nil, r.(interface{ Len() int }).Len())
}

func TryEmptyReadOfFile(name File, n int) string {
	f, _ := os.Open(string(name))
	defer f.Close()
	return show(f.Read(nil))
}

type header struct {
	Kind  int8
	_     [2]byte
	Sizes [2]uint16
	Set   bool
}

func TryBinaryRead(r io.Reader, n int) string {
	order := []binary.ByteOrder{binary.BigEndian, binary.LittleEndian}[n&1]
	var first int16
	var h header
	rest := make([]byte, n&3)
	errs := []error{binary.Read(r, order, &first), binary.Read(r, order, rest), binary.Read(r, order, &h)}
	return show(first, rest, h.Kind, h.Sizes[0], h.Sizes[1], h.Set, errs[0] == nil, errs[1] == io.EOF, errs[2] == io.ErrUnexpectedEOF)
}
