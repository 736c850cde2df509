//go:build unix

package textfile

import (
	"io/fs"
	"os"
	"syscall"
)

func hasHardLinks(f *os.File) bool {
	info, err := f.Stat()
	return err != nil || info.Sys().(*syscall.Stat_t).Nlink > 1
}

// copyOwner reports any failure as fs.ErrPermission, since file systems refuse in many ways.
func copyOwner(to *os.File, from fs.FileInfo) error {
	if stat := from.Sys().(*syscall.Stat_t); to.Chown(int(stat.Uid), int(stat.Gid)) != nil {
		return fs.ErrPermission
	}
	return nil
}
