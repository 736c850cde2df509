package check

import (
	"go/ast"
	"path/filepath"
	"regexp"
	"strings"

	"golang.org/x/tools/go/analysis"
)

var assemblySymbol = regexp.MustCompile(`·([\pL_][\pL\pN_]*)`)

// foreignNames returns the test of whether assembly, C or the linker may name
// one of the package's functions or variables.
func foreignNames(pass *analysis.Pass) func(name string) bool {
	names := make(map[string]bool)
	for _, file := range pass.Files {
		for _, group := range file.Comments {
			for _, comment := range group.List {
				if strings.HasPrefix(comment.Text, "//go:") || strings.HasPrefix(comment.Text, "//export ") {
					noteLinkerNames(comment, group, file, names)
				}
			}
		}
	}
	for _, path := range pass.OtherFiles {
		if !strings.EqualFold(filepath.Ext(path), ".s") {
			continue
		}
		if pass.ReadFile == nil {
			return func(string) bool { return true }
		}
		text, err := pass.ReadFile(path)
		if err != nil {
			return func(string) bool { return true }
		}
		for _, match := range assemblySymbol.FindAllSubmatch(text, -1) {
			names[string(match[1])] = true
		}
	}
	return func(name string) bool { return names[name] }
}

// noteLinkerNames adds the names that a directive makes known outside Go.
func noteLinkerNames(comment *ast.Comment, group *ast.CommentGroup, file *ast.File, names map[string]bool) {
	switch verb, rest, _ := strings.Cut(strings.ReplaceAll(comment.Text, "\t", " "), " "); verb {
	case "//go:linkname", "//go:linknamestd", "//export":
		for word := range strings.FieldsSeq(rest) {
			names[word[strings.LastIndexByte(word, '.')+1:]] = true
		}
	case "//go:embed":
		for node := range ast.Preorder(file) {
			if spec, ok := node.(*ast.ValueSpec); ok && spec.Pos() > comment.Pos() {
				names[spec.Names[0].Name] = true
				break
			}
		}
	case "//go:wasmexport":
		for _, decl := range file.Decls {
			if fn, ok := decl.(*ast.FuncDecl); ok && fn.Doc == group {
				names[fn.Name.Name] = true
			}
		}
	}
}
