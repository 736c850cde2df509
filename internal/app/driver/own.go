package driver

import (
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/tools/go/packages"
)

// Editable reports whether a package may change in place, as those of the standard library and
// of the module cache do not.
func (g *Graph) Editable(pkg *packages.Package) bool {
	module := pkg.Module
	if module == nil {
		return !strings.HasPrefix(pkg.Dir, g.goroot+string(filepath.Separator))
	}
	if module.Replace != nil {
		module = module.Replace
	}
	return module.Version == ""
}

// Owns reports whether zonecheck may write to a file of a package, which need not exist yet: it is in
// the main module, also once symbolic links are followed, and -overlay does not replace it.
func (g *Graph) Owns(pkg *packages.Package, file string) bool {
	root := pkg.Dir
	if !g.Editable(pkg) || g.Replaced.Has(file) || pkg.Module != nil && !pkg.Module.Main {
		return false
	} else if pkg.Module != nil {
		root = pkg.Module.Dir
	}
	root, rootErr := filepath.EvalSymlinks(root)
	dir, err := filepath.EvalSymlinks(filepath.Dir(file))
	if target, err := filepath.EvalSymlinks(file); err == nil {
		dir = filepath.Dir(target)
	}
	if err != nil || rootErr != nil || !IsWithin(root, dir) || IsWithin(filepath.Join(root, "vendor"), dir) {
		return false
	}
	for ; dir != root; dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return false
		}
	}
	return true
}
