package baseline

import (
	"bytes"
	"cmp"
	"go/ast"
	"go/parser"
	"go/printer"
	"go/scanner"
	"go/token"
	"os"
	"path"
	"path/filepath"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"

	"github.com/zonecheck/zonecheck/internal/app/driver"
)

// A Source names findings by the code that they are about.
type Source struct {
	read    func(file string) []byte
	modules map[string]moduleRoot // by any directory in it
}

type moduleRoot struct{ path, dir string }

// NewSource returns a source that reads files as they were analyzed.
func NewSource(read func(file string) []byte) *Source {
	return &Source{read, make(map[string]moduleRoot)}
}

func (s *Source) moduleOf(dir string) moduleRoot {
	m, ok := s.modules[dir]
	if ok {
		return m
	}
	if content, err := os.ReadFile(filepath.Join(dir, "go.mod")); err == nil {
		m.dir = dir
		m.path, _, _ = module.SplitPathVersion(modfile.ModulePath(content)) // a new major version keeps its entries
	} else if parent := filepath.Dir(dir); parent != dir {
		m = s.moduleOf(parent)
	}
	s.modules[dir] = m
	return m
}

// Name returns what entries call a file. It is the same wherever the checkout and the baseline lie.
func (s *Source) Name(file string) string {
	m := s.moduleOf(filepath.Dir(file))
	relative, err := filepath.Rel(m.dir, file)
	if err != nil {
		return filepath.Base(file)
	}
	return path.Join(m.path, filepath.ToSlash(relative))
}

// IsGone reports whether a name belongs to a module that Name has seen, but its file no longer exists.
func (s *Source) IsGone(name string) (gone bool) {
	for _, m := range s.modules {
		if relative, ok := strings.CutPrefix(name, m.path+"/"); ok {
			if _, err := os.Lstat(filepath.Join(m.dir, relative)); err == nil {
				return false
			}
			gone = true
		}
	}
	return gone
}

// Entries returns an entry for each of the findings, which must be sorted.
func (s *Source) Entries(findings []driver.Diagnostic) (entries Entries) {
	var file *parsed
	var name string
	for _, d := range findings {
		at := cmp.Or(d.Physical, d.Start)
		if file == nil || at.File != name {
			file, name = parse(s.read(at.File)), at.File
		}
		scope, code := file.at(at)
		entries = append(entries, Entry{s.Name(d.Start.File), scope, d.Category, tokensOf(code)})
	}
	return entries
}

type parsed struct {
	content []byte
	syntax  *ast.File
	tokens  *token.File
}

func parse(content []byte) *parsed {
	fset := token.NewFileSet()
	syntax, _ := parser.ParseFile(fset, "", append([]byte{}, content...), parser.SkipObjectResolution)
	tokens := fset.File(syntax.FileStart)
	tokens.SetLinesForContent(content)
	return &parsed{content, syntax, tokens}
}

// at returns the name of the declaration at a position, and the source of the innermost expression
// or simple statement. If there is none, as for a directive, that is the rest of the line.
func (p *parsed) at(position driver.Position) (scope string, code []byte) {
	if scope = "-"; position.Line < 1 || position.Line > p.tokens.LineCount() {
		return scope, nil
	}
	pos := p.tokens.LineStart(position.Line) + token.Pos(position.Column-1)
	line, _, _ := bytes.Cut(p.content[p.tokens.Offset(pos):], []byte("\n"))
	var innermost ast.Node
	ast.Inspect(p.syntax, func(n ast.Node) bool {
		if n == nil || pos < n.Pos() || n.End() <= pos {
			return false
		}
		switch n := n.(type) {
		case *ast.FuncDecl:
			if scope = n.Name.Name; n.Recv != nil && len(n.Recv.List) > 0 {
				scope = strings.TrimLeft(tokensOf(printed(n.Recv.List[0].Type)), "*") + "." + scope
			}
		case *ast.FuncLit:
		case ast.Expr, *ast.ReturnStmt, *ast.AssignStmt:
			innermost = n
		}
		return true
	})
	if comment, inComment := bytes.CutPrefix(line, []byte("//")); inComment || innermost == nil {
		return scope, comment
	}
	return scope, printed(innermost)
}

// printed returns a node as gofmt leaves it, which is without doubled brackets.
func printed(n ast.Node) []byte {
	var b bytes.Buffer
	_ = printer.Fprint(&b, token.NewFileSet(), n) // it fails only on a writer that does, or on another kind of node
	return b.Bytes()
}

// tokensOf normalizes code: it drops spaces, comments, trailing commas and the letter case of numbers.
func tokensOf(code []byte) string {
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(code)), code, nil, 0)
	text, afterWord := "", false
	for len(text) < maxCode {
		_, tok, literal := s.Scan()
		isWord := tok.IsLiteral() || tok.IsKeyword()
		switch tok {
		case token.EOF:
			return text
		case token.SEMICOLON:
			continue
		case token.RPAREN, token.RBRACK, token.RBRACE:
			text = strings.TrimSuffix(text, ",")
		case token.INT, token.FLOAT:
			literal = strings.ToLower(literal)
		}
		if isWord && afterWord {
			text += " "
		}
		text, afterWord = text+cmp.Or(literal, tok.String()), isWord
	}
	return text
}
