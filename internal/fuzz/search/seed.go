package search

import (
	"go/ast"
	"go/constant"
	"go/types"
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/fuzz/repro"
)

// The texts in a package's tests make good seeds: they are well formed, and reach in one run what would take feedback
// thousands.

// A testFile holds the constant texts and the identifiers of one test file.
type testFile struct {
	texts []string
	names map[string]bool
}

func (s *searcher) readTests() (files []testFile) {
	for _, file := range s.Code.Files {
		if !s.inTest(file.Package) || strings.HasSuffix(s.Code.Prog.Fset.File(file.Package).Name(), repro.FileName) {
			continue
		}
		found, seen := testFile{names: make(map[string]bool)}, make(map[string]bool)
		ast.Inspect(file, func(node ast.Node) bool {
			if id, ok := node.(*ast.Ident); ok {
				found.names[id.Name] = true
			}
			text, isText := literalText(s.Code.Info, node)
			if isText && 1 < len(text) && len(text) <= maxSeed && !seen[text] {
				seen[text], found.texts = true, append(found.texts, text)
			}
			_, isImport := node.(*ast.ImportSpec)
			return !isText && !isImport && !isLogging(node)
		})
		files = append(files, found)
	}
	return files
}

// literalText returns the value of a constant string, or of a list of constant bytes.
func literalText(info *types.Info, node ast.Node) (string, bool) {
	e, ok := node.(ast.Expr)
	if !ok {
		return "", false
	}
	if value := info.Types[e].Value; value != nil && value.Kind() == constant.String {
		return constant.StringVal(value), true
	}
	list, ok := e.(*ast.CompositeLit)
	if !ok || info.TypeOf(list) == nil || !typeset.IsSliceOf(info.TypeOf(list), types.Byte) {
		return "", false
	}
	var text []byte
	for _, element := range list.Elts {
		if value := info.Types[element].Value; value != nil {
			b, _ := constant.Uint64Val(constant.ToInt(value))
			text = append(text, byte(b))
		}
	}
	return string(text), true
}

// isLogging reports whether node is a call that takes a test's messages.
func isLogging(node ast.Node) bool {
	if call, ok := node.(*ast.CallExpr); ok {
		if method, ok := call.Fun.(*ast.SelectorExpr); ok {
			return slices.Contains([]string{"Error", "Fatal", "Log", "Skip"}, strings.TrimSuffix(method.Sel.Name, "f"))
		}
	}
	return false
}

// chooseSeeds returns texts from the tests that name the entry point, or else from all, the next to try last.
func (x *fuzzer) chooseSeeds() (seeds []string) {
	names := []string{x.shortName()}
	if receiver := x.signature.Recv(); receiver != nil && baseOf(receiver.Type()) != nil {
		names = append(names, baseOf(receiver.Type()).Obj().Name())
	}
	for ; len(seeds) == 0; names = names[:len(names)-1] {
		for _, file := range x.tests {
			if !slices.ContainsFunc(names, func(name string) bool { return !file.names[name] }) {
				seeds = append(seeds, file.texts...)
			}
		}
		if len(names) == 0 {
			break
		}
	}
	for i := range min(len(seeds), maxSeeds) {
		j := i + x.IntN(len(seeds)-i)
		seeds[i], seeds[j] = seeds[j], seeds[i]
	}
	return slices.Clone(seeds[:min(len(seeds), maxSeeds)])
}

// trySeed puts the next seed in place of a text that the code has looked at.
func (x *fuzzer) trySeed() {
	seed := []byte(x.seeds[len(x.seeds)-1])
	x.seeds = x.seeds[:len(x.seeds)-1]
	entry := x.corpus[len(x.corpus)-1]
	if x.seeded != nil && x.IntN(4) > 0 {
		entry = x.seeded
	}
	n := pick(x.Rand, entry.nodes)
	for try := 0; try < 8 && len(entry.feedback) > 0 && (try == 0 || !n.isText()); try++ {
		fb := pick(x.Rand, entry.feedback)
		n, _ = entry.at(max(fb.Taint.Position(), fb.From))
	}
	if n == entry.root || !n.isText() {
		x.missed++
		return
	}
	energy, fresh := x.energy, x.freshEntries
	e := withText(n, seed)
	e.swap()
	x.try(entry.root, max(entry.steps, stepsPerByte*len(seed)))
	e.swap()
	if x.missed++; x.freshEntries > fresh {
		x.missed, x.seeded, x.samples = 0, entry, append(x.samples, seed)
	}
	x.energy = max(x.energy, energy) // Seeds cost no energy, since seedMisses bounds them.
}
