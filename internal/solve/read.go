package solve

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// maxBytes limits a file, and with it the number of rows, terms and variables.
const maxBytes = 32 << 20

// load reads and parses the file at path, or stdin if there is no path.
func load(ctx context.Context, path string, stdin io.Reader) (*file, error) {
	var data []byte
	done := make(chan error, 1)
	go func() { // a read from a terminal or a pipe cannot be cancelled
		var err error
		data, err = read(path, stdin)
		done <- err
	}()
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case err := <-done:
		if err != nil {
			return nil, err
		}
	}
	if len(data) > maxBytes {
		return nil, &fileError{1, 1, fmt.Sprintf("the file is larger than %d MiB", maxBytes>>20)}
	}
	return parse(decode(data))
}

func read(path string, from io.Reader) ([]byte, error) {
	if path != "" {
		f, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer f.Close()
		from = f
	}
	return io.ReadAll(io.LimitReader(from, maxBytes+1))
}

var newlines = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// decode returns the text of a file in UTF-8, with \n ending its lines. A file
// starts with a byte-order mark or with ASCII, so its first bytes tell UTF-16.
func decode(data []byte) string {
	var order binary.ByteOrder
	switch {
	case bytes.HasPrefix(data, []byte("\xff\xfe")) || len(data) >= 2 && data[0] != 0 && data[1] == 0:
		order = binary.LittleEndian
	case bytes.HasPrefix(data, []byte("\xfe\xff")) || len(data) >= 2 && data[0] == 0 && data[1] != 0:
		order = binary.BigEndian
	default:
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
