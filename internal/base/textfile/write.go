package textfile

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// Replace creates or replaces a file by a rename, so that a failure leaves the old content whole.
// The file keeps its mode, and a symbolic link to it stays one.
func Replace(name string, content []byte) error {
	if target, err := filepath.EvalSymlinks(name); err == nil {
		name = target
	}
	old, err := os.Stat(name)
	if err == nil && !old.Mode().IsRegular() { // such as /dev/null, which must stay what it is
		return cause(os.WriteFile(name, content, 0))
	} else if err == nil && old.Mode().Perm()&0o200 == 0 {
		return errReadOnly
	}
	f, err := os.OpenFile(filepath.Join(filepath.Dir(name), ".zonecheck-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return cause(err)
	}
	defer os.Remove(f.Name())
	if _, err = f.Write(content); err == nil && old != nil {
		err = f.Chmod(old.Mode().Perm())
	}
	if err := errors.Join(err, f.Sync(), f.Close()); err != nil {
		return cause(err)
	}
	return os.Rename(f.Name(), name)
}

var errReadOnly = errors.New("it is read-only")

// cause leaves out the name of a file that the user has never heard of.
func cause(err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return failure.Err
	}
	return err
}

// Rewrite changes a file in place, so that it keeps its owner and its links. If that fails, it puts the old content back.
func Rewrite(name string, old, content []byte) error {
	if info, err := os.Stat(name); err == nil && info.Mode().Perm()&0o200 == 0 {
		return errReadOnly
	}
	f, err := os.OpenFile(name, os.O_WRONLY, 0)
	if err != nil {
		return cause(err)
	}
	write := func(data []byte) error {
		if _, err := f.WriteAt(data, 0); err != nil {
			return cause(err)
		}
		return f.Truncate(int64(len(data)))
	}
	if err = write(content); err != nil {
		err = errors.Join(err, write(old))
	}
	return errors.Join(err, f.Close())
}
