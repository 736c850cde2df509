package explain

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ast/inspector"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/frontend/syntax"
	"github.com/zonecheck/zonecheck/internal/spec/formula"
)

// A mention is a path that a function uses.
type mention struct {
	syntax.Path
	capacity bool   // the function asks for its cap
	table    string // its term, if the declarations show its values
}

func isMeasured(p syntax.Path) bool { return typeset.IsInteger(p.Type) || typeset.IsSequence(p.Type) }

// termOf returns an integer itself, and the length of anything else.
func termOf(p syntax.Path) formula.Expr {
	if typeset.IsSequence(p.Type) {
		return &formula.Call{Func: "len", Args: []formula.Expr{&formula.Path{Names: p.Names}}}
	}
	return &formula.Path{Names: p.Names}
}

// A visible is a term that can be named at some point.
type visible struct {
	term     formula.Expr
	declared token.Pos
}

// termsInScope returns the integers and lengths that the function around block
// mentions and that can be named at pos.
func (s *Batch) termsInScope(block inspector.Cursor, scope *types.Scope, pos token.Pos) []visible {
	paths := s.pathsOf(syntax.EnclosingFunction(block))
	var terms []visible
	for _, p := range slices.Backward(paths) {
		if len(terms) >= maxTerms {
			break
		}
		if _, found := scope.LookupParent(p.Names[0], pos); found != p.Root {
			continue
		}
		if p.capacity {
			terms = append(terms, visible{&formula.Call{Func: "cap",
				Args: []formula.Expr{&formula.Path{Names: p.Names}}}, p.Root.Pos()})
		}
		terms = append(terms, visible{termOf(p.Path), p.Root.Pos()})
	}
	slices.Reverse(terms)
	return terms
}

// pathsOf returns the paths of a function, in the order of their declarations.
func (s *Batch) pathsOf(fn inspector.Cursor) []mention {
	if paths, ok := s.paths[fn.Node()]; ok {
		return paths
	}
	type key struct {
		root *types.Var
		text string
	}
	var paths []mention
	index := make(map[key]int)
	for c := range fn.Preorder((*ast.Ident)(nil), (*ast.SelectorExpr)(nil)) {
		p, ok := s.PathOf(c.Node().(ast.Expr))
		if !ok || !isMeasured(p) {
			continue
		}
		k := key{p.Root, (&formula.Path{Names: p.Names}).String()}
		if _, seen := index[k]; !seen {
			m := mention{Path: p}
			if s.isTable(p.Root) {
				m.table = termOf(p).String()
			}
			index[k], paths = len(paths), append(paths, m)
		}
		if call, ok := c.Parent().Node().(*ast.CallExpr); ok && s.BuiltinOf(call) == "cap" {
			paths[index[k]].capacity = true
		}
	}
	// A package-level variable sorts first, in whichever file it is declared.
	declared := func(p mention) token.Pos {
		if p.Root.Parent() == s.Types.Scope() {
			return token.NoPos
		}
		return p.Root.Pos()
	}
	slices.SortStableFunc(paths, func(a, b mention) int { return cmp.Compare(declared(a), declared(b)) })
	s.paths[fn.Node()] = paths
	return paths
}
