package solve

import (
	"context"
	"fmt"
	"io"
	"os"

	"github.com/zonecheck/zonecheck/internal/base/textfile"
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
	return parse(textfile.Decode(data))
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
