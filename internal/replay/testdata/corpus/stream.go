package corpus

import (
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
