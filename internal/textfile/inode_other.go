//go:build !unix

package textfile

import (
	"io/fs"
	"os"
)

// hasHardLinks assumes so, since a FileInfo does not tell here.
func hasHardLinks(fs.FileInfo) bool { return true }

func copyOwner(*os.File, fs.FileInfo) error { return nil }
