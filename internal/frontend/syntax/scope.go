package syntax

import (
	"errors"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ast/inspector"
)

// EnclosingFunction returns the innermost function declaration or literal around c.
func EnclosingFunction(c inspector.Cursor) (fn inspector.Cursor) {
	for fn = range c.Enclosing((*ast.FuncDecl)(nil), (*ast.FuncLit)(nil)) {
		break
	}
	return fn
}

// ScopeOf returns the innermost scope of a block.
func (s *Index) ScopeOf(block inspector.Cursor) *types.Scope {
	for c := range block.Enclosing() {
		node := c.Node()
		switch fn := node.(type) {
		case *ast.FuncDecl:
			node = fn.Type
		case *ast.FuncLit:
			node = fn.Type
		}
		if scope := s.Info.Scopes[node]; scope != nil {
			return scope
		}
	}
	return nil
}

// ParametersOf returns the parameters of a function declaration or literal, with the receiver first.
func (s *Index) ParametersOf(fn inspector.Cursor) (params []*types.Var) {
	var signature *types.Signature
	if decl, ok := fn.Node().(*ast.FuncDecl); ok {
		signature = s.Info.Defs[decl.Name].(*types.Func).Signature()
	} else {
		signature = s.Info.TypeOf(fn.Node().(*ast.FuncLit)).(*types.Signature)
	}
	if signature.Recv() != nil {
		params = append(params, signature.Recv())
	}
	return slices.AppendSeq(params, signature.Params().Variables())
}

// BlockAt returns the cursor of the block in which a directive stands at pos, unless no statement can be put there.
func (s *Index) BlockAt(pos token.Pos, block ast.Node) (inspector.Cursor, error) {
	c, _ := s.CursorOf(s.DeclAt(pos)).FindNode(block)
	if labelled, ok := block.(*ast.LabeledStmt); ok {
		switch labelled.Stmt.(type) {
		case *ast.ForStmt, *ast.RangeStmt, *ast.SwitchStmt, *ast.TypeSwitchStmt, *ast.SelectStmt:
			return c, errors.New("a directive cannot stand between a label and its loop, switch or select; " +
				"move it above the label or into the body")
		}
	}
	return c, nil
}
