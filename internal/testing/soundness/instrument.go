package soundness

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"os"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/zonecheck/zonecheck/internal/spec/directive"
	"github.com/zonecheck/zonecheck/internal/spec/formula"
)

// probeName is the name under which an instrumented file imports package probe.
const probeName = "zonecheck_"

// A rewriter adds checks to one package. It only inserts text, and no newline,
// so lines keep their numbers.
type rewriter struct {
	pkg        *packages.Package
	report     *Report
	directives *directive.Set
	reported   map[string][]diagnostic // the diagnostics, by position
	used       map[diagnostic]bool
	insertions []insertion      // in the current file
	bodies     []*ast.BlockStmt // of the functions in the current declaration, outer ones first
}

type insertion struct {
	pos   token.Pos
	order int // among those at pos
	text  string
}

// instrument adds the claims about pkg to report, and its rewritten files to files.
func instrument(pkg *packages.Package, reported map[string][]diagnostic, report *Report, files map[string][]byte) error {
	w := &rewriter{
		pkg: pkg, report: report, directives: directive.Scan(pkg.Fset, pkg.Syntax),
		reported: make(map[string][]diagnostic), used: make(map[diagnostic]bool),
	}
	for _, d := range reported[pkg.ID] {
		w.reported[d.Posn] = append(w.reported[d.Posn], d)
	}
	failed := slices.ContainsFunc(pkg.Syntax, func(f *ast.File) bool { return len(w.at(f.Name.Pos(), "internal")) > 0 })
	for _, file := range pkg.Syntax {
		if failed {
			break
		}
		w.insertions = nil
		if w.file(file); len(w.insertions) == 0 {
			continue
		}
		w.insert(file.Name.End(), fmt.Sprintf("; import %s %q", probeName, probePath))
		lines := pkg.Fset.File(file.Pos())
		source, err := os.ReadFile(lines.Name())
		if err != nil {
			return err
		}
		files[lines.Name()] = w.apply(lines, source)
	}
	// A diagnostic that matches no place would leave a claim unchecked, or make one up.
	placed := []string{"invariant", "summary", "unproved", unreachableCategory}
	for _, d := range reported[pkg.ID] {
		if d.Category == "internal" {
			report.Faults = append(report.Faults, d.Posn+": "+d.Message)
		} else if !w.used[d] && slices.Contains(placed, d.Category) {
			report.Faults = append(report.Faults, d.Posn+": no such place: "+d.Message)
		}
	}
	return nil
}

func (w *rewriter) insert(pos token.Pos, text string) {
	w.insertions = append(w.insertions, insertion{pos, 0, text})
}

// wrap puts text around e. The walk comes to outer nodes first.
func (w *rewriter) wrap(e ast.Expr, before, after string) {
	n := len(w.insertions) + 1
	w.insertions = append(w.insertions, insertion{e.Pos(), n, before}, insertion{e.End(), -n, after})
}

func (w *rewriter) apply(lines *token.File, source []byte) []byte {
	slices.SortStableFunc(w.insertions, func(a, b insertion) int { return cmp.Or(int(a.pos-b.pos), a.order-b.order) })
	var out []byte
	done := 0
	for _, in := range w.insertions {
		at := lines.Offset(in.pos)
		out, done = append(append(out, source[done:at]...), in.text...), at
	}
	return append(out, source[done:]...)
}

// at returns the diagnostics at pos that have one of the categories.
func (w *rewriter) at(pos token.Pos, categories ...string) []diagnostic {
	var found []diagnostic
	for _, d := range w.reported[w.pkg.Fset.Position(pos).String()] {
		if slices.Contains(categories, d.Category) {
			found, w.used[d] = append(found, d), true
		}
	}
	return found
}

// claim records a claim, and returns its number.
func (w *rewriter) claim(kind Kind, pos token.Pos, text string, checked bool) int {
	path := strings.TrimSuffix(w.pkg.PkgPath, "_test")
	w.report.Claims = append(w.report.Claims, &Claim{
		Kind: kind, Package: path, Position: w.pkg.Fset.Position(pos).String(), Text: text, Checked: checked,
	})
	return len(w.report.Claims) - 1
}

func (w *rewriter) file(file *ast.File) {
	for _, decl := range file.Decls {
		claims, insertions := len(w.report.Claims), len(w.insertions)
		failed := false
		w.bodies = nil
		ast.PreorderStack(decl, nil, func(n ast.Node, stack []ast.Node) bool {
			failed = failed || len(w.at(n.Pos(), "internal")) > 0
			w.node(n, stack)
			return true
		})
		for _, point := range w.directives.Points {
			if decl.Pos() <= point.Pos && point.Pos < decl.End() {
				w.point(point)
			}
		}
		if failed || mustNotGrowStack(decl) {
			w.report.Claims, w.insertions = w.report.Claims[:claims], w.insertions[:insertions]
		}
	}
}

// mustNotGrowStack reports whether decl is a function that may not grow its stack.
func mustNotGrowStack(decl ast.Decl) bool {
	fn, ok := decl.(*ast.FuncDecl)
	return ok && fn.Doc != nil && slices.ContainsFunc(fn.Doc.List, func(c *ast.Comment) bool {
		return c.Text == "//go:nosplit" || c.Text == "//go:norace"
	})
}

var constantCondition = regexp.MustCompile(`is always (true|false)`)

func (w *rewriter) node(n ast.Node, stack []ast.Node) {
	if stmt, ok := n.(ast.Stmt); ok {
		w.unreachable(stmt)
	}
	w.arithmetic(n, stack)
	switch n := n.(type) {
	case *ast.FuncDecl:
		if n.Body != nil {
			w.bodies = append(w.bodies, n.Body)
		}
		w.summary(n)
	case *ast.FuncLit:
		w.bodies = append(w.bodies, n.Body)
	case *ast.TypeSpec:
		w.at(n.Name.Pos(), "invariant") // it has no point in a run, and is checked by what follows from it
	case *ast.BlockStmt:
		w.invariants(n.Lbrace, n.Lbrace+1)
		w.invariants(n.Rbrace, n.Rbrace)
	case ast.Stmt:
		w.invariants(n.Pos(), n.Pos())
	case *ast.BinaryExpr:
		if n.Op.Precedence() != token.EQL.Precedence() {
			break
		}
		for _, d := range append(w.at(n.OpPos, "condition"), w.at(n.Pos(), "condition")...) {
			if m := constantCondition.FindStringSubmatch(d.Message); m != nil {
				// The last comparison keeps the result an untyped boolean.
				id := w.claim(Condition, n.OpPos, d.text(), true)
				w.wrap(n, fmt.Sprintf("(%s.Is(%d, ", probeName, id), ", "+m[1]+") == true)")
			}
		}
	case ast.Expr:
		w.site(n, stack)
	}
}

// formulas returns what the diagnostics of one category at pos say.
func (w *rewriter) formulas(pos token.Pos, category string) []formula.Expr {
	var found []formula.Expr
	for _, d := range w.at(pos, category) {
		f, err := formula.Parse(d.text())
		if err != nil {
			w.report.Faults = append(w.report.Faults, fmt.Sprintf("%s: %v: %s", d.Posn, err, d.Message))
		} else if f.String() != "true" {
			found = append(found, f)
		}
	}
	return found
}

// invariants inserts at pos a check of each invariant that was reported at the position reported.
func (w *rewriter) invariants(reported, pos token.Pos) {
	for _, f := range w.formulas(reported, "invariant") {
		w.check(Invariant, pos, f)
	}
}

func (w *rewriter) point(p directive.Point) {
	w.invariants(p.Pos, p.Pos)
	if p.Assert != nil && len(w.at(p.Pos, "assert", "directive")) == 0 && !w.directives.Ignored(p.Pos) {
		w.check(Assertion, p.Pos, p.Assert)
	}
}

// check inserts at pos a statement that checks f.
func (w *rewriter) check(kind Kind, pos token.Pos, f formula.Expr) {
	if id, code := w.translate(kind, pos, f, translator{pos: pos}); code != "" {
		w.insert(pos, fmt.Sprintf("; %s.Check(%d, %s); ", probeName, id, code))
	}
}

// translate records f as a claim at pos, and captures its old terms. It returns the claim's number and its code,
// which is empty if f cannot be checked.
func (w *rewriter) translate(kind Kind, pos token.Pos, f formula.Expr, t translator) (id int, code string) {
	t.pkg, t.claim = w.pkg, len(w.report.Claims)
	for _, body := range w.bodies {
		if body.Lbrace <= t.pos && t.pos <= body.Rbrace {
			t.entry = body.Lbrace
		}
	}
	if code = t.conjuncts(f); t.err != nil {
		w.report.Faults = append(w.report.Faults, fmt.Sprintf("%s: %v: %v", w.pkg.Fset.Position(pos), t.err, f))
		return 0, ""
	}
	if id = w.claim(kind, pos, f.String(), !t.unchecked); t.unchecked {
		return id, ""
	}
	for _, capture := range t.captures {
		w.insert(t.entry+1, capture)
	}
	return id, code
}
