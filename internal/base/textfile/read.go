// Package textfile reads the text files that users hand in, in UTF-8 or UTF-16 and with any line endings. It writes
// a file to a temporary name and then renames it, so that a failure in Replace("a.go", content) loses nothing.
package textfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// Read returns the decoded text of a file of at most so many MiB. An error names the file.
func Read(path string, maxMiB int64) (string, error) {
	f, err := os.Open(path)
	var data []byte
	if err == nil {
		defer f.Close()
		data, err = io.ReadAll(io.LimitReader(f, maxMiB<<20+1))
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return "", fmt.Errorf("%s: %w", path, cause.Err)
	} else if int64(len(data)) > maxMiB<<20 {
		return "", fmt.Errorf("%s: the file is larger than %d MiB", path, maxMiB)
	}
	text := strings.TrimPrefix(Decode(data), "\uFEFF")
	for i, line := range strings.Split(text, "\n") {
		if !utf8.ValidString(line) || strings.Contains(line, "\x00") {
			return "", fmt.Errorf("%s:%d: the encoding is not UTF-8 or UTF-16; save the file as UTF-8", path, i+1)
		}
	}
	return text, nil
}

var newlines = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// Decode returns a text in UTF-8, with \n ending its lines. It keeps a byte-order mark, and bytes that are not UTF-8.
func Decode(data []byte) string {
	order := orderOf(data)
	if order == nil {
		return newlines.Replace(string(data))
	}
	units := make([]uint16, 0, len(data)/2+1)
	for ; len(data) >= 2; data = data[2:] {
		units = append(units, order.Uint16(data))
	}
	if len(data) > 0 {
		units = append(units, utf8.RuneError) // the file is cut short
	}
	return newlines.Replace(string(utf16.Decode(units)))
}

// orderOf returns the byte order of UTF-16, or nil. Without a mark, that shows in the
// zero halves of ASCII characters, which are many in any file that zonecheck reads.
func orderOf(data []byte) binary.ByteOrder {
	var zeros [2]int
	sample := data[:min(len(data), 4096)]
	for i, b := range sample {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case bytes.HasPrefix(data, []byte("\xff\xfe")):
		return binary.LittleEndian
	case bytes.HasPrefix(data, []byte("\xfe\xff")):
		return binary.BigEndian
	case zeros[0]+zeros[1] == 0 || utf8.Valid(sample) && zeros[0]+zeros[1] < len(sample)/8: // a stray one
		return nil
	case zeros[1] > zeros[0]:
		return binary.LittleEndian
	}
	return binary.BigEndian
}
