package testfile

import (
	"go/ast"
	"go/build"
	"go/build/constraint"
	"go/token"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/zonecheck/zonecheck/internal/fuzz/repro/hazard"
)

// buildConstraint returns the //go:build line, if one is needed, under which the files at some positions are all built.
// In any other build an input might not compile, or might reach code that was not reviewed.
func buildConstraint(binary []*packages.Package, used []token.Pos) string {
	fset, isUsed := binary[0].Fset, make(map[*token.File]bool)
	for _, pos := range used {
		isUsed[fset.File(pos)] = true
	}
	terms := make(map[string]constraint.Expr)
	for pkg := range packages.Postorder(binary) {
		for _, file := range pkg.Syntax {
			if !hazard.IsLibrary(pkg) && isUsed[fset.File(file.Package)] {
				for _, term := range constraintsOf(pkg, file) {
					terms[term.String()] = term
				}
			}
		}
	}
	var all constraint.Expr
	for _, key := range slices.Sorted(maps.Keys(terms)) {
		if all == nil {
			all = terms[key]
		} else {
			all = &constraint.AndExpr{X: all, Y: terms[key]}
		}
	}
	if all == nil {
		return ""
	}
	return "//go:build " + all.String()
}

func constraintsOf(pkg *packages.Package, file *ast.File) (terms []constraint.Expr) {
	name := pkg.Fset.File(file.Package).Name()
	if !slices.Contains(pkg.GoFiles, name) { // cgo has written it, with a //line directive that leads back
		name, terms = pkg.Fset.Position(file.Package).Filename, append(terms, &constraint.TagExpr{Tag: "cgo"})
	}
	for _, tag := range nameTags(filepath.Base(name)) {
		terms = append(terms, &constraint.TagExpr{Tag: tag})
	}
	for _, group := range file.Comments {
		for _, comment := range group.List {
			if term, err := constraint.Parse(comment.Text); err == nil && comment.Pos() < file.Package {
				terms = append(terms, term)
			}
		}
	}
	return terms
}

// nameTags returns the system and the architecture that a name such as a_linux_arm.go asks for. Only go/build
// knows which words those are.
func nameTags(name string) []string {
	context := build.Context{OpenFile: func(string) (io.ReadCloser, error) {
		return io.NopCloser(strings.NewReader("package p")), nil
	}}
	stem, _, _ := strings.Cut(name, ".")
	stem = strings.TrimSuffix(stem, "_test")
	for _, word := range slices.Backward(strings.Split(stem, "_")[1:]) {
		if matches, _ := context.MatchFile("", "x"+stem+".go"); matches {
			break
		}
		context.BuildTags = append(context.BuildTags, word)
	}
	return context.BuildTags
}
