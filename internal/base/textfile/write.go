package textfile

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// Replace creates or replaces a file, whole or not at all. The file keeps its mode, its owner and its links.
func Replace(name string, content []byte) error {
	if target, err := filepath.EvalSymlinks(name); err == nil {
		name = target
	}
	old, err := os.Lstat(name)
	if err == nil && !old.Mode().IsRegular() { // such as /dev/null or a dangling link, which must stay what it is
		return cause(os.WriteFile(name, content, 0o666))
	} else if err == nil && old.Mode().Perm()&0o200 == 0 {
		return errors.New("it is read-only")
	}
	defer deferInterrupts()()
	removeAbandoned(filepath.Dir(name))
	if old == nil {
		return cause(renameOver(name, nil, content))
	}
	// A rename would not ask whether the file itself may be written.
	f, err := os.OpenFile(name, os.O_WRONLY, 0)
	if err != nil {
		return cause(err)
	}
	linked := hasHardLinks(f)
	f.Close()
	if !linked {
		// A file that is mounted by itself, as in a container, is busy.
		if err := renameOver(name, old, content); !errors.Is(err, fs.ErrPermission) && !errors.Is(err, syscall.EBUSY) {
			return cause(err)
		}
	}
	return cause(overwrite(name, content))
}

// renameOver puts a new file in the place of the old one, if there is one.
func renameOver(name string, old fs.FileInfo, content []byte) error {
	f, err := createTemporary(filepath.Dir(name))
	if err != nil {
		return err
	}
	defer os.Remove(f.Name())
	if old != nil {
		err = errors.Join(copyOwner(f, old), f.Chmod(old.Mode()))
	}
	if err == nil {
		_, err = f.Write(content)
	}
	if err := errors.Join(err, f.Sync(), f.Close()); err != nil {
		return err
	}
	return os.Rename(f.Name(), name)
}

// overwrite changes a file in place. If that fails, it puts the old content back.
func overwrite(name string, content []byte) error {
	old, err := os.ReadFile(name)
	if err != nil {
		return err
	}
	f, err := os.OpenFile(name, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	write := func(data []byte) error {
		// A process that is killed before it truncates leaves blank lines, and not the tail of the old text.
		padding := bytes.Repeat([]byte("\n"), max(len(old)-len(data), 0))
		if _, err := f.WriteAt(append(bytes.Clone(data), padding...), 0); err != nil {
			return err
		}
		return f.Truncate(int64(len(data)))
	}
	if err = write(content); err != nil {
		err = errors.Join(err, write(old))
	}
	return errors.Join(err, f.Close())
}

// cause removes the name of the temporary file from an error, since the user does not know that file.
func cause(err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return failure.Err
	}
	return err
}
