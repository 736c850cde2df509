// Package testmod writes throw-away Go modules for tests, and type-checks small sources:
//
//	dir := testmod.New(t, testmod.Files{"go.mod": testmod.GoMod, "p.go": "package p\n" + testmod.Third})
package testmod

import (
	"os"
	"path/filepath"
	"testing"
)

// Files gives the content of files by slash-separated path.
type Files map[string]string

// GoMod is the go.mod of a module named m.
const GoMod = "module m\n\ngo 1.26\n"

// New writes files into a new directory, whose name has a space and letters beyond ASCII.
func New(t testing.TB, files Files) string {
	t.Helper()
	parent, err := filepath.EvalSymlinks(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	dir := filepath.Join(parent, "größe 1")
	Write(t, dir, files)
	return dir
}

// Write adds files to a directory, or replaces them.
func Write(t testing.TB, dir string, files Files) {
	t.Helper()
	for name, content := range files {
		path := filepath.Join(dir, filepath.FromSlash(name))
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

// Read returns the content of a file in dir.
func Read(t testing.TB, dir, name string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(dir, filepath.FromSlash(name)))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}
