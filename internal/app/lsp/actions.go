package lsp

import (
	"bytes"
	"go/scanner"
	"go/token"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/check/category"
	"github.com/zonecheck/zonecheck/internal/explain"
	"github.com/zonecheck/zonecheck/internal/fuzz/repro"
	"github.com/zonecheck/zonecheck/internal/fuzz/repro/testfile"
)

const (
	kindQuickFix = "quickfix"
	kindRewrite  = "refactor.rewrite"

	assertDirective  = "//zonecheck:assert "
	ensuresDirective = "//zonecheck:ensures "
	ignoreDirective  = "//zonecheck:ignore "
)

func (q query) codeActions() []codeAction {
	if q.client.capabilities.TextDocument.CodeAction.CodeActionLiteralSupport == nil {
		return nil // the client supports only commands
	}
	var actions []codeAction
	if q.wantsKind(kindQuickFix) {
		for _, d := range q.snap.outcomes[q.doc.path].diagnostics(q.snap) {
			if d.Start.File == q.doc.path {
				actions = append(actions, q.quickFixes(d)...)
			}
		}
	}
	if q.wantsKind(kindRewrite) {
		for _, inv := range q.invariants() {
			title, pin := "Assert "+inv.Headline, q.assertion
			if inv.Kind == explain.OfFunction {
				title, pin = "Ensure "+inv.Headline, q.postcondition
			}
			if edit, ok := pin(inv); ok {
				actions = append(actions, codeAction{Title: title, Kind: kindRewrite, Edit: edit})
			}
		}
	}
	return actions
}

// wantsKind reports whether the client asked for this kind, or for one that includes it.
func (q query) wantsKind(kind string) bool {
	only := q.params.Context.Only
	return len(only) == 0 || slices.ContainsFunc(only, func(k string) bool {
		return k == "" || strings.HasPrefix(kind+".", k+".")
	})
}

func (q query) quickFixes(d driver.Diagnostic) []codeAction {
	span := q.doc.rangeOfSpan(d.Span)
	if !q.overlaps(span.Start, span.End) {
		return nil
	}
	about := []diagnostic{q.client.toDiagnostic(q.snap, q.doc, d)}
	var actions []codeAction
	for i, fix := range d.Fixes {
		if edit, ok := q.workspaceEdit(fix); ok {
			actions = append(actions, codeAction{fix.Message, kindQuickFix, about, i == 0, edit})
		}
	}
	if edit, ok := q.tests(d); ok {
		actions = append(actions, codeAction{"Write a failing test in " + repro.FileName,
			kindQuickFix, about, false, edit})
	}
	// A faulty directive is to be mended, not ignored.
	line := span.Start.Line
	if category.IsFinding(d.Category) && d.Category != category.Directive &&
		!insideToken(q.doc.content, q.doc.lines[line]) {
		edit := q.insert(position{line, 0}, q.indent(line)+ignoreDirective+"TODO: say why this is right\n")
		actions = append(actions, codeAction{"Ignore this " + d.Category + " finding", kindQuickFix, about, false, edit})
	}
	return actions
}

// workspaceEdit converts a fix, unless one of its files has changed on disk.
func (q query) workspaceEdit(fix driver.Fix) (workspaceEdit, bool) {
	changes := make(map[string][]textEdit)
	for _, edit := range fix.Edits {
		doc := q.snap.file(edit.File)
		if driver.SumOf(doc.content) != edit.Sum {
			return workspaceEdit{}, false
		}
		changes[doc.uri] = append(changes[doc.uri],
			textEdit{doc.rangeOf(edit.Start, edit.End), doc.withLineEndings(edit.New)})
	}
	return workspaceEdit{Changes: changes}, true
}

// tests returns an edit that writes the package's tests as -repro would, if the finding has a failing input.
func (q query) tests(d driver.Diagnostic) (workspaceEdit, bool) {
	if d.Input == nil || !q.pkg.graph.Owns(q.pkg.Package, filepath.Join(q.pkg.Package.Dir, repro.FileName)) {
		return workspaceEdit{}, false
	}
	file := q.snap.file(filepath.Join(q.pkg.Package.Dir, repro.FileName))
	if len(file.content) > 0 && !testfile.IsOwn(file.content) {
		return workspaceEdit{}, false
	}
	source := q.testSource()
	if source == nil || bytes.Equal(source, file.content) {
		return workspaceEdit{}, false
	}
	edits := []textEdit{{file.rangeOf(0, len(file.content)), string(source)}}
	if _, err := os.Lstat(file.path); err != nil && q.snap.documents[file.path] == nil &&
		slices.Contains(q.client.capabilities.Workspace.WorkspaceEdit.ResourceOperations, "create") {
		return workspaceEdit{DocumentChanges: []documentChange{{Kind: "create", URI: file.uri},
			{TextDocument: &anyVersionOf{URI: file.uri}, Edits: edits}}}, true
	}
	return workspaceEdit{Changes: map[string][]textEdit{file.uri: edits}}, true
}

// testSource returns the package's file of tests, or nil. Editors ask for actions at each move of the cursor, and
// making the file runs the go command, so it is kept until the snapshot or the findings change.
func (q query) testSource() []byte {
	kept := &q.snap.outcomes[q.doc.path].tests
	if found := q.pkg.found.Load(); kept.found != found {
		file, _ := q.pkg.graph.TestFile(q.snap.ctx, q.snap.overlay(), q.pkg.Package, driver.Tests(*found))
		*kept = keptTests{found, file.Source}
	}
	return kept.source
}

func (q query) indent(line int) string {
	text := q.doc.line(line)
	return string(text[:len(text)-len(bytes.TrimLeft(text, " \t"))])
}

func (q query) insert(at position, text string) workspaceEdit {
	return workspaceEdit{Changes: map[string][]textEdit{q.doc.uri: {{textRange{at, at}, q.doc.withLineEndings(text)}}}}
}

// insideToken reports whether an offset is within a raw string or a block comment, where a
// directive would be mere text.
func insideToken(content []byte, offset int) bool {
	var s scanner.Scanner
	unterminated := false
	s.Init(token.NewFileSet().AddFile("", -1, offset), content[:offset],
		func(token.Position, string) { unterminated = true }, 0)
	for {
		if _, tok, _ := s.Scan(); tok == token.EOF {
			return unterminated
		}
	}
}
