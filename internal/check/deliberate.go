package check

import (
	"go/ast"

	"golang.org/x/tools/go/ast/inspector"

	"github.com/zonecheck/zonecheck/internal/infer"
)

func (p *Package) varies(e *ast.BinaryExpr) bool { return false }

func (p *Package) isDeliberate(c inspector.Cursor, outcome bool) bool { return false }

func (p *Package) restsOnBuild(e *ast.BinaryExpr, c infer.Constant) bool { return false }
