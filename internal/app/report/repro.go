package report

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/base/textfile"
	"github.com/zonecheck/zonecheck/internal/fuzz/repro"
)

// WriteRepro writes a test for each of a package's findings that has an input, and
// returns how many those are.
func WriteRepro(result driver.Result) (int, error) {
	tests := driver.Tests(result.Diagnostics)
	if len(tests) == 0 {
		return 0, nil
	}
	name := filepath.Join(result.Package.Dir, repro.FileName)
	content, err := repro.Source(result.Package.Name, tests)
	if err == nil {
		err = writeOwn(name, content)
	}
	if err != nil {
		return 0, fmt.Errorf("cannot write %s: %w", name, err)
	}
	return len(tests), nil
}

func writeOwn(name string, content []byte) error {
	info, err := os.Lstat(name)
	if errors.Is(err, fs.ErrNotExist) {
		return os.WriteFile(name, content, 0o666)
	} else if err != nil {
		return err
	}
	if info.Mode().IsRegular() {
		if old, err := os.ReadFile(name); err != nil {
			return err
		} else if repro.IsOwn(old) {
			return textfile.Replace(name, content)
		}
	}
	return errors.New("it is there already, and zonecheck did not write it")
}
