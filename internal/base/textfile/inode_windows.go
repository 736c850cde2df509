package textfile

import (
	"io/fs"
	"os"
	"syscall"
)

func hasHardLinks(f *os.File) bool {
	var info syscall.ByHandleFileInformation
	return syscall.GetFileInformationByHandle(syscall.Handle(f.Fd()), &info) != nil || info.NumberOfLinks > 1
}

// copyOwner does nothing, since a new file takes its access rights from its directory.
func copyOwner(*os.File, fs.FileInfo) error { return nil }
