package ir

import (
	"errors"
	"math/big"

	"github.com/zonecheck/zonecheck/internal/base/wire"
	"github.com/zonecheck/zonecheck/tflp"
)

// MarshalBinary returns s in a compact form that depends on nothing but s. Only
// the build of zonecheck that wrote it reads it back.
func (s *Summary) MarshalBinary() ([]byte, error) {
	c := &wire.Coder{Writing: true}
	codeSummary(c, s)
	return c.Data, nil
}

// UnmarshalBinary is the inverse of MarshalBinary.
func (s *Summary) UnmarshalBinary(data []byte) error {
	c := &wire.Coder{Data: data}
	*s = Summary{}
	if codeSummary(c, s); !c.Done() {
		return errors.New("malformed function summary")
	}
	return nil
}

func codeNum(c *wire.Coder, v *Num) {
	short, fits := v.Int64()
	if c.Bool(&fits); fits {
		if wire.Int(c, &short); !c.Writing {
			*v = tflp.Int(short)
		}
		return
	}
	digits := v.String()
	if c.String(&digits); !c.Writing {
		long, ok := new(big.Int).SetString(digits, 10)
		if ok {
			*v = tflp.FromBig(long)
		} else {
			c.Fail()
		}
	}
}

func codeCond(c *wire.Coder, v *Cond) {
	if wire.Int(c, &v.Rel); v.Rel <= Any {
		wire.List(c, &v.Parts, codeCond)
		return
	}
	codeLin(c, &v.Lin)
}

func codeExpr(c *wire.Coder, v *Expr) {
	if wire.Int(c, &v.Op); v.Op == Linear {
		codeLin(c, &v.Lin)
	} else {
		wire.List(c, &v.Args, codeExpr)
	}
}

func codeLin(c *wire.Coder, v *Lin) {
	codeNum(c, &v.Const)
	wire.List(c, &v.Monos, func(c *wire.Coder, m *Mono) {
		wire.Int(c, &m.Var)
		wire.Int(c, &m.Coef)
	})
}

func codeClaim(c *wire.Coder, v *Claim) {
	c.String(&v.Text)
	c.String(&v.Left)
	c.String(&v.Right)
	codeCond(c, &v.Cond)
	codeOptional(c, &v.AtMost, codeCond)
	codeOptional(c, &v.AtLeast, codeCond)
}

func codePath(c *wire.Coder, v *AccessPath) {
	wire.Int(c, &v.Root)
	wire.Int(c, &v.Index)
	c.String(&v.Global)
	wire.List(c, &v.Steps, wire.Int)
	wire.Int(c, &v.Attribute)
	if c.Bool(&v.After); v.Root == Derived {
		if !c.Writing {
			v.Expr = new(Expr)
		}
		codeExpr(c, v.Expr)
	}
	codeOptional(c, &v.Elements, codeElements)
}

func codeElements(c *wire.Coder, v *Elements) {
	wire.Int(c, &v.Pick)
	c.Bool(&v.Measure.IsDifference)
	for _, part := range [...]*Component{&v.Measure.Component, &v.Measure.Less} {
		wire.Int(c, &part.Attribute)
		for i := range part.steps {
			wire.Int(c, &part.steps[i])
		}
	}
	codeOptional(c, &v.Low, codeLin)
	codeOptional(c, &v.High, codeLin)
}

func codeOptional[T Cond | Lin | Elements](c *wire.Coder, v **T, code func(*wire.Coder, *T)) {
	present := *v != nil
	if c.Bool(&present); present {
		if !c.Writing {
			*v = new(T)
		}
		code(c, *v)
	}
}

func codeSummary(c *wire.Coder, s *Summary) {
	wire.Int(c, &s.Borrows)
	c.Bool(&s.Effects.All)
	c.Bool(&s.Effects.Recovers)
	c.Bool(&s.Effects.Maps)
	wire.Int(c, &s.Effects.Named)
	wire.Int(c, &s.Effects.Elements)
	wire.Int(c, &s.Effects.Pointees)
	wire.List(c, &s.Effects.Names, wire.Int)
	wire.List(c, &s.Paths, codePath)
	wire.List(c, &s.Requires, codeClaim)
	wire.List(c, &s.InferredPre, codeCond)
	codeCond(c, &s.Ensures)
	codeCond(c, &s.InferredPost)
	wire.List(c, &s.Forms, func(c *wire.Coder, f *ClosedForm) {
		codeCond(c, &f.Given)
		wire.Int(c, &f.Subject)
		codeExpr(c, &f.Value)
	})
}
