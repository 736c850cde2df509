package soundness

import (
	"context"
	"fmt"
	"go/ast"
	"go/token"
	"os"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/zonecheck/zonecheck/internal/app/driver"
)

// unreachableCategory marks the diagnostics that findUnreachable makes up. The command has no such category:
// -invariants prints nothing for code that it considers unreachable.
const unreachableCategory = "unreachable"

// findUnreachable adds to reported a diagnostic for each statement that zonecheck considers unreachable. It finds
// them by putting a show directive before each statement, in an overlay.
func findUnreachable(ctx context.Context, zonecheck, dir string, patterns []string,
	pkgs []*packages.Package, reported map[string][]diagnostic) error {
	files := make(map[string][]byte)
	asked := make(map[string]string) // a statement's position, by that of its directive
	for _, pkg := range pkgs {
		for _, file := range pkg.Syntax {
			lines := pkg.Fset.File(file.Pos())
			source, err := os.ReadFile(lines.Name())
			if err != nil {
				return err
			}
			files[lines.Name()] = addShows(lines, source, conditionalStatements(file), asked)
		}
	}
	shown, err := analyzeWith(ctx, zonecheck, dir, patterns, files)
	if err != nil {
		return err
	}
	for id, diagnostics := range shown {
		for _, d := range diagnostics {
			if statement, ok := asked[d.Posn]; ok && d.Category == "invariant" && d.text() == "false" {
				reported[id] = append(reported[id], diagnostic{Category: unreachableCategory, Posn: statement})
			} else if d.Category == "internal" {
				reported[id] = append(reported[id],
					diagnostic{d.Category, "with a show before each statement, " + d.Posn, d.Message})
			}
		}
	}
	return nil
}

// conditionalStatements returns, in order, the start of each statement that a branch, a loop or a call may make
// unreachable.
func conditionalStatements(file *ast.File) (starts []token.Pos) {
	for n := range ast.Preorder(file) {
		var list []ast.Stmt
		switch n := n.(type) {
		case *ast.BlockStmt:
			list = n.List
		case *ast.CaseClause:
			list = n.Body
		case *ast.CommClause:
			list = n.Body
		}
		for i, stmt := range list {
			switch stmt.(type) {
			case *ast.CaseClause, *ast.CommClause, *ast.EmptyStmt:
			default:
				if i == 0 || !isPlainAssignment(list[i-1]) {
					starts = append(starts, stmt.Pos())
				}
			}
		}
	}
	slices.Sort(starts)
	return starts
}

func isPlainAssignment(stmt ast.Stmt) bool {
	for n := range ast.Preorder(stmt) {
		switch n.(type) {
		case *ast.CallExpr, *ast.IndexExpr, *ast.SliceExpr:
			return false
		}
	}
	_, assigns := stmt.(*ast.AssignStmt)
	return assigns
}

// addShows returns source with a directive on a new line before each of starts,
// and notes in asked where they are. It stops at a //line directive, past which
// diagnostics do not give the file's own lines.
func addShows(lines *token.File, source []byte, starts []token.Pos, asked map[string]string) []byte {
	var out []byte
	done := 0
	for i, start := range starts {
		at := lines.Position(start)
		if at != lines.PositionFor(start, false) {
			break
		}
		out, done = append(append(out, source[done:at.Offset]...), "\n//zonecheck:show\n"...), at.Offset
		asked[fmt.Sprintf("%s:%d:1", at.Filename, at.Line+2*i+1)] = at.String()
	}
	return append(out, source[done:]...)
}

// analyzeWith returns the diagnostics with files in place of those on disk.
func analyzeWith(ctx context.Context, zonecheck, dir string, patterns []string,
	files map[string][]byte) (map[string][]diagnostic, error) {
	scratch, err := os.MkdirTemp("", "zonecheck-shows")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch)
	overlay, err := driver.Replacements{}.WriteWith(files, scratch)
	if err != nil {
		return nil, err
	}
	flags, err := output(command(ctx, dir, "go", "env", "GOFLAGS"))
	if err != nil {
		return nil, err
	}
	cmd := command(ctx, dir, zonecheck, append([]string{"-json", "-generated"}, patterns...)...)
	cmd.Env = append(cmd.Env, fmt.Sprintf(`GOFLAGS=%s "-overlay=%s"`, strings.TrimSpace(string(flags)), overlay))
	return diagnosticsOf(cmd)
}

// unreachable checks that no run comes to stmt, if that is claimed.
func (w *rewriter) unreachable(stmt ast.Stmt) {
	if len(w.at(stmt.Pos(), unreachableCategory)) > 0 {
		id := w.claim(Unreachable, stmt.Pos(), "no run comes here", true)
		w.insert(stmt.Pos(), "; "+probeCall("Check", strconv.Itoa(id), "0 != 0")+"; ")
	}
}
