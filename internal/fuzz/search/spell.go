package search

import (
	"bytes"
	"fmt"
	"go/types"
	"strconv"
	"strings"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/fuzz/repro"
)

// longRun is the length from which a run of equal bytes is written in a shorter form.
const longRun = 24

// text returns an expression for a string, or for a slice of bytes or runes.
func (w *writer) text(n *node, typed bool) string {
	t, literal := n.shape.typ, strconv.Quote(string(n.text))
	switch {
	case n.isBytes() && bytes.Count(n.text, []byte{0}) >= max(longRun/2, len(n.text)*2/3):
		return w.sparse(n)
	case !typeset.IsString(t):
		return w.conversion(t, literal) // only a constant leaves no spare capacity
	}
	value := w.quote(n.text)
	if n.file {
		w.UsesFile, value = true, repro.FileHelper+"("+value+")"
	}
	if t != types.Typ[types.String] && (typed || value != literal) {
		return w.conversion(t, value)
	}
	return value
}

// sparse returns a slice of bytes with its zeros left out.
func (w *writer) sparse(n *node) string {
	var elements []string
	for i, c := range n.text {
		switch {
		case c == 0 && i < len(n.text)-1:
		case i > 0 && n.text[i-1] == 0:
			elements = append(elements, fmt.Sprintf("%d: %d", i, c))
		default:
			elements = append(elements, strconv.Itoa(int(c)))
		}
	}
	if len(elements) == 1 && n.text[len(n.text)-1] == 0 {
		return fmt.Sprintf("make(%s, %d)", w.typ(n.shape.typ), len(n.text))
	}
	return w.typ(n.shape.typ) + "{" + strings.Join(elements, ", ") + "}"
}

// quote returns an expression of type string, in which long runs of a byte are calls.
func (w *writer) quote(text []byte) string {
	var parts []string
	written := 0
	for from, to := 0, 0; from < len(text); from = to {
		for to < len(text) && text[to] == text[from] {
			to++
		}
		if to-from < longRun {
			continue
		}
		if written < from {
			parts = append(parts, strconv.Quote(string(text[written:from])))
		}
		parts, written = append(parts, fmt.Sprintf("%s(%q, %d)", w.fromStrings("Repeat"), text[from:from+1], to-from)), to
	}
	if written < len(text) || len(parts) == 0 {
		parts = append(parts, strconv.Quote(string(text[written:])))
	}
	return strings.Join(parts, "+")
}

func (w *writer) fromStrings(name string) string {
	if w.pkg.Path() == "strings" {
		return name
	}
	return w.imported("strings", "strings") + "." + name
}

// spelled returns a type identical to t, written where possible with names that a test in the package can use.
func (s *searcher) spelled(t types.Type) types.Type {
	switch t := t.(type) {
	case *types.Alias:
		if !s.canRefer(t.Obj()) || t.TypeArgs().Len() > 0 {
			return s.spelled(t.Rhs())
		}
	case *types.Named:
		return s.spelledName(t)
	case *types.Pointer:
		return types.NewPointer(s.spelled(t.Elem()))
	case *types.Slice:
		return types.NewSlice(s.spelled(t.Elem()))
	case *types.Array:
		return types.NewArray(s.spelled(t.Elem()), t.Len())
	case *types.Map:
		return types.NewMap(s.spelled(t.Key()), s.spelled(t.Elem()))
	case *types.Chan:
		return types.NewChan(t.Dir(), s.spelled(t.Elem()))
	case *types.Signature:
		return types.NewSignatureType(nil, nil, nil, s.spelledTuple(t.Params()), s.spelledTuple(t.Results()), t.Variadic())
	case *types.Struct:
		return s.aliasOf(t)
	}
	return t
}

func (s *searcher) spelledName(t *types.Named) types.Type {
	if !s.canRefer(t.Obj()) {
		return s.aliasOf(t)
	}
	var args []types.Type
	for arg := range t.TypeArgs().Types() {
		args = append(args, s.spelled(arg))
	}
	if args == nil {
		return t
	}
	instance, _ := types.Instantiate(nil, t.Origin(), args, false) // it fails only when it validates
	return instance
}

func (s *searcher) spelledTuple(tuple *types.Tuple) *types.Tuple {
	var vars []*types.Var
	for v := range tuple.Variables() {
		vars = append(vars, types.NewParam(0, nil, v.Name(), s.spelled(v.Type())))
	}
	return types.NewTuple(vars...)
}

// aliasOf returns an alias of t that the package or one of its imports declares, or else t.
func (s *searcher) aliasOf(t types.Type) types.Type {
	if s.canName(t, 0) {
		return t
	}
	for _, pkg := range append([]*types.Package{s.pkg}, s.pkg.Imports()...) {
		for _, name := range pkg.Scope().Names() {
			alias, ok := pkg.Scope().Lookup(name).(*types.TypeName)
			if ok && alias.IsAlias() && s.canRefer(alias) && types.Identical(alias.Type(), t) {
				return alias.Type()
			}
		}
	}
	return t
}
