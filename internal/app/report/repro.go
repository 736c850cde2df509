package report

import (
	"errors"
	"io/fs"
	"os"

	"github.com/zonecheck/zonecheck/internal/base/textfile"
	"github.com/zonecheck/zonecheck/internal/fuzz/repro/testfile"
)

// WriteRepro writes a file of tests, unless the user has one of that name.
func WriteRepro(name string, content []byte) error {
	info, err := os.Lstat(name)
	if errors.Is(err, fs.ErrNotExist) {
		return textfile.Replace(name, content)
	} else if err != nil {
		return err
	}
	if info.Mode().IsRegular() {
		if old, err := os.ReadFile(name); err != nil {
			return err
		} else if testfile.IsOwn(old) {
			return textfile.Replace(name, content)
		}
	}
	return errors.New("it is there already, and zonecheck did not write it")
}
