// Package stdlib holds the library contracts: written pre- and postconditions for functions of the standard
// library, in the directive notation. std.txt lists them, and describes its own format. An entry looks like this:
//
//	strings.IndexByte
//		pure func(s, c) (i)
//		ensures i == -1 || i >= 0 && i < len(s)
package stdlib

import (
	_ "embed"
	"fmt"
	"go/token"
	"go/types"
	"strings"
	"sync"

	"github.com/zonecheck/zonecheck/internal/spec/formula"
)

// A Contract describes one function. It is shared, and must not be changed.
type Contract struct {
	Params  []string // the receiver first
	Results []string
	// Requires, if not nil, is necessary: without it the call panics.
	Requires formula.Expr
	// Ensures, if not nil, holds at every normal return, with the parameters
	// at their values on entry.
	Ensures formula.Expr
	// Elements, if not nil, holds there too. It is about the elements of slices, as they are at the return.
	Elements formula.Expr
	// Pure says that the function has no effect that its caller can see, except on the elements of byte or integer
	// slices that it is passed, unless it is generic. It calls no callback or interface method, and does not synchronize.
	Pure bool
	// Reorders says that it is pure, but for moving the elements of its first parameter.
	Reorders bool
}

// Lookup returns the contract of fn, or nil. It is safe for concurrent use.
func Lookup(fn *types.Func) *Contract {
	e := table()[fn.Origin().FullName()]
	if e == nil {
		return nil
	}
	// An internal function may change its signature from one release to the next.
	c, sig := e.contract(), fn.Signature()
	params := sig.Params().Len()
	if sig.Recv() != nil {
		params++
	}
	if params != len(c.Params) || sig.Results().Len() != len(c.Results) {
		return nil
	}
	return c
}

//go:embed std.txt
var source string

// An entry is the indented lines of the table that some names share.
type entry struct {
	lines    []string
	contract func() *Contract
}

// table maps full names to entries, which are parsed on first use.
var table = sync.OnceValue(func() map[string]*entry {
	entries := make(map[string]*entry)
	var e *entry
	for line := range strings.Lines(source) {
		switch text := strings.TrimSpace(line); {
		case text == "" || text[0] == '#':
		case line[0] == '\t':
			e.lines = append(e.lines, text)
		default:
			if e == nil || e.lines != nil {
				e = new(entry)
				e.contract = sync.OnceValue(e.parse)
			}
			for word := range strings.FieldsSeq(text) {
				for _, name := range expand(word) {
					entries[name] = e
				}
			}
		}
	}
	return entries
})

// expand returns the names that a word with {a,b} choices stands for.
func expand(word string) []string {
	before, rest, found := strings.Cut(word, "{")
	if !found {
		return []string{word}
	}
	choices, after, _ := strings.Cut(rest, "}")
	var names []string
	for choice := range strings.SplitSeq(choices, ",") {
		names = append(names, expand(before+choice+after)...)
	}
	return names
}

// parse panics on a fault in the table, all of which the tests parse.
func (e *entry) parse() *Contract {
	c := new(Contract)
	signature, pure := strings.CutPrefix(e.lines[0], "pure ")
	signature, c.Reorders = strings.CutPrefix(signature, "reorders ")
	params, results, _ := strings.Cut(strings.TrimPrefix(signature, "func"), ")")
	c.Params, c.Results, c.Pure = namesIn(params), namesIn(results), pure
	for _, line := range e.lines[1:] {
		keyword, text, _ := strings.Cut(line, " ")
		f, err := formula.Parse(text)
		switch {
		case err != nil:
			panic(fmt.Sprintf("contract: %s: %v", line, err))
		case keyword == "requires":
			c.Requires = join(token.LAND, c.Requires, f)
		case keyword == "ensures":
			c.Ensures = f
		case keyword == "elements":
			c.Elements = join(token.LAND, c.Elements, f)
		case keyword == "||":
			c.Ensures = join(token.LOR, c.Ensures, f)
		default:
			panic("contract: unknown line: " + line)
		}
	}
	return c
}

func namesIn(list string) []string {
	return strings.FieldsFunc(list, func(r rune) bool { return strings.ContainsRune("(), ", r) })
}

func join(op token.Token, x, y formula.Expr) formula.Expr {
	if x == nil {
		return y
	}
	return &formula.Binary{Op: op, X: x, Y: y}
}
