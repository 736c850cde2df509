package internal_test

import (
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
)

// below lists, for each layer, those that it may import directly or through them. A layer may import itself.
var below = map[string][]string{
	"app":      {"check"},
	"check":    {"explain", "fuzz"},
	"explain":  {"absint"},
	"absint":   {"frontend"},
	"fuzz":     {"frontend"},
	"frontend": {"ir", "spec"},
	"ir":       {"domain", "base"},
	"spec":     {"domain", "base"},
	"domain":   {"tflp"},
	"tflp":     nil,
	"base":     nil,
	"analyzer": {"check"},
	"cmd":      {"app"},
}

// knowNoSSA are the packages that work on integer programs alone.
var knowNoSSA = []string{"ir", "absint/product", "absint/fixpoint"}

const module = "github.com/zonecheck/zonecheck/"

func nameOf(path string) string {
	return strings.TrimPrefix(strings.TrimPrefix(path, module), "internal/")
}

func layerOf(path string) string {
	layer, _, _ := strings.Cut(nameOf(path), "/")
	return layer
}

func mayImport(from, to string) bool {
	return from == to || slices.ContainsFunc(below[from], func(next string) bool { return mayImport(next, to) })
}

func TestImportsGoOneWay(t *testing.T) {
	pkgs, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedImports | packages.NeedDeps}, module+"...")
	if err != nil || len(pkgs) == 0 {
		t.Fatalf("%d packages: %v", len(pkgs), err)
	}
	for _, pkg := range pkgs {
		from := layerOf(pkg.PkgPath)
		if slices.Contains([]string{"testing", "scripts", "examples", "internal"}, from) || strings.HasSuffix(pkg.Name, "test") {
			continue
		} else if _, known := below[from]; !known {
			t.Errorf("%s is in no layer", pkg.PkgPath)
		}
		for path := range pkg.Imports {
			if strings.HasPrefix(path, module) && !mayImport(from, layerOf(path)) {
				t.Errorf("%s imports %s", nameOf(pkg.PkgPath), nameOf(path))
			}
		}
		for dependency := range packages.Postorder([]*packages.Package{pkg}) {
			if dependency.PkgPath == "golang.org/x/tools/go/ssa" && slices.Contains(knowNoSSA, nameOf(pkg.PkgPath)) {
				t.Errorf("%s depends on go/ssa", nameOf(pkg.PkgPath))
			}
		}
	}
}
