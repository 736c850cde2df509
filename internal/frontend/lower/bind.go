package lower

import (
	"fmt"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"github.com/zonecheck/zonecheck/internal/base/spell"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/spec/formula"
)

// A binder resolves the names in a formula, and turns it into a condition over access paths.
type binder struct {
	target
	pkg     *types.Package
	summary *ir.Summary // only its Paths are used

	names map[string]meaning // parameters and results
	scope *types.Scope       // for other names; may be nil
	pos   token.Pos
	local func(*types.Var) ir.AccessPath // the root for a local variable
	after bool                           // memory is read at the return

	// inOld says that the binder is within old(...), and parameter gives a variable's number for that, or -1.
	inOld     bool
	parameter func(*types.Var) int

	atoms      int // how many the current formula has made
	hasDerived bool

	placeholders []ir.AccessPath // see quantify.go
	inRange      ir.Cond         // says that the indexes of the current comparison are in range
	isNegated    bool            // the current comparison stands under a negation
	isAssumed    bool            // the formula may be assumed where nothing has proved it

	sources map[ir.Var]string // the Go expression for each variable, if it is not nil
}

// A meaning is what a name such as r.buf stands for: a constant, or the value at an access path.
type meaning struct {
	typ      types.Type
	constant *types.Const
	path     ir.AccessPath
	text     string
}

// signatureBinder binds the given names to fn's parameters and results.
func (p *Package) signatureBinder(fn *types.Func, summary *ir.Summary, params, results []string) *binder {
	b := &binder{target: p.target, pkg: fn.Pkg(), summary: summary, names: make(map[string]meaning)}
	for i, v := range Parameters(fn) {
		if i < len(params) {
			b.names[params[i]] = meaning{typ: v.Type(), path: ir.AccessPath{Index: i}}
		}
	}
	for i := range min(len(results), fn.Signature().Results().Len()) {
		b.names[results[i]] = meaning{
			typ: fn.Signature().Results().At(i).Type(), path: ir.AccessPath{Root: ir.Result, Index: i},
		}
	}
	delete(b.names, "_")
	return b
}

// Parameters returns fn's parameters, the receiver first.
func Parameters(fn *types.Func) []*types.Var {
	params := slices.Collect(fn.Signature().Params().Variables())
	if receiver := fn.Signature().Recv(); receiver != nil {
		return slices.Insert(params, 0, receiver)
	}
	return params
}

// atEntry reads the operand of old.
func atEntry[T tree | ir.Cond](b *binder, read func() (T, error)) (T, error) {
	defer func(after, inOld bool) { b.after, b.inOld = after, inOld }(b.after, b.inOld)
	b.after, b.inOld = false, true
	return read()
}

func (b *binder) path(names []string) (meaning, error) {
	m, rest, err := b.root(names)
	if err != nil {
		return m, err
	}
	m.text = strings.Join(names, ".")
	for i, name := range rest {
		selected, index, indirect := types.LookupFieldOrMethod(m.typ, true, b.pkg, name)
		field, ok := selected.(*types.Var)
		if !ok || m.constant != nil {
			owner := formula.Path{Names: names[:len(names)-len(rest)+i]}
			return m, fmt.Errorf("%s has no field %s%s", owner.String(), name, hint(name, fieldNames(m.typ)))
		}
		m.typ, m.path.Steps = field.Type(), slices.Concat(m.path.Steps, index)
		m.path.After = m.path.After || b.after && indirect
	}
	return m, nil
}

// root resolves the first name of a path, or the first two if it is a package.
func (b *binder) root(names []string) (m meaning, rest []string, err error) {
	if m, ok := b.names[names[0]]; ok {
		if b.inOld && (m.path.Root == ir.Result || len(m.path.Steps) > 0) {
			return m, nil, fmt.Errorf("%s is no parameter, and has no value at entry", names[0])
		} else if m.path.Root == ir.Result && !b.after {
			return m, nil, fmt.Errorf("%s is a result, which only ensures can name", names[0])
		}
		return m, names[1:], nil
	}
	var object types.Object
	if b.scope != nil {
		_, object = b.scope.LookupParent(names[0], b.pos)
	}
	if imported, ok := object.(*types.PkgName); ok && len(names) > 1 {
		if object = imported.Imported().Scope().Lookup(names[1]); object == nil || !object.Exported() {
			return m, nil, fmt.Errorf("package %s exports no %s", names[0], names[1])
		}
		names = names[1:]
	}
	switch object := object.(type) {
	case nil:
		return m, nil, fmt.Errorf("%s is not in scope here%s", names[0], hint(names[0], b.visibleNames()))
	case *types.Const:
		return meaning{typ: object.Type(), constant: object}, names[1:], nil
	case *types.Var:
		isLocal, atEntry := object.Parent() != object.Pkg().Scope(), b.inOld && b.parameter != nil
		if isLocal && atEntry {
			if b.parameter(object) < 0 {
				return m, nil, fmt.Errorf("%s is no parameter of this function, and has no value at its entry", names[0])
			}
			return meaning{typ: object.Type(), path: ir.AccessPath{Index: b.parameter(object), AtEntry: true}}, names[1:], nil
		} else if isLocal {
			return meaning{typ: object.Type(), path: b.local(object)}, names[1:], nil
		}
		path := ir.AccessPath{
			Root: ir.Global, Global: object.Pkg().Path() + "." + object.Name(), Steps: []int{ir.Deref}, After: b.after,
			AtEntry: atEntry,
		}
		return meaning{typ: object.Type(), path: path}, names[1:], nil
	}
	return m, nil, fmt.Errorf("%s is not a variable or a constant", names[0])
}

func (b *binder) visibleNames() []string {
	var names []string
	for name := range b.names {
		names = append(names, name)
	}
	slices.Sort(names)
	for scope := b.scope; scope != nil && scope != types.Universe; scope = scope.Parent() {
		for _, name := range scope.Names() {
			if _, object := b.scope.LookupParent(name, b.pos); object != nil {
				names = append(names, name)
			}
		}
	}
	return names
}

func fieldNames(t types.Type) []string {
	if _, ok := typeset.As[*types.Pointer](t); ok {
		t = typeset.Pointee(t)
	}
	var names []string
	if fields, ok := typeset.As[*types.Struct](t); ok {
		for field := range fields.Fields() {
			names = append(names, field.Name())
		}
	}
	return names
}

func hint(name string, names []string) string {
	if nearest, ok := spell.Nearest(name, names); ok {
		return "; did you mean " + nearest + "?"
	}
	return ""
}

// variable returns the variable for an attribute of m.
func (b *binder) variable(m meaning, attribute ir.Attribute) ir.Term {
	m.path.Attribute = attribute
	v := b.summary.Var(m.path)
	if m.text == "" {
		return ir.Term{Var: v}
	} else if b.sources != nil && attribute == ir.NonNil {
		b.sources[v] = m.text + " != nil"
	} else if b.sources != nil {
		b.sources[v] = attribute.Of(m.text)
	}
	return ir.Term{Var: v}
}

// A Contract is a function's requires and ensures directives, bound to its access paths.
type Contract struct {
	Summary ir.Summary // its Paths, Requires and Ensures
	Ensures []ir.Claim

	binder *binder
}

// Names returns what a contract calls fn's parameters and results.
func Names(fn *types.Func) (params, results []string) {
	for _, v := range Parameters(fn) {
		params = append(params, v.Name())
	}
	for i := range fn.Signature().Results().Len() {
		name := fn.Signature().Results().At(i).Name()
		if name == "" || name == "_" {
			name = "result" + strconv.Itoa(i)
		}
		results = append(results, name)
	}
	return params, results
}

// NewContract returns an empty contract for fn, which stands in the given file scope.
func (p *Package) NewContract(fn *types.Func, file *types.Scope) *Contract {
	params, results := Names(fn)
	c := new(Contract)
	c.binder = p.signatureBinder(fn, &c.Summary, params, results)
	c.binder.scope, c.binder.isAssumed = file, true
	if first, ok := c.binder.names["result0"]; ok && len(results) == 1 && !slices.Contains(params, "result") {
		c.binder.names["result"] = first
	}
	return c
}

// Require adds the requires directive at pos.
func (c *Contract) Require(pos token.Pos, e formula.Expr) error {
	c.binder.after = false
	claims, err := c.binder.claims(e)
	for i := range claims {
		claims[i].Pos = pos
	}
	c.Summary.Requires = append(c.Summary.Requires, claims...)
	return err
}

// Ensure adds an ensures directive.
func (c *Contract) Ensure(e formula.Expr) error {
	c.binder.after = true
	claims, err := c.binder.claims(e)
	for _, claim := range claims {
		c.Ensures, c.Summary.Ensures = append(c.Ensures, claim), ir.And(c.Summary.Ensures, claim.Cond)
	}
	return err
}

// With returns a copy of a contract, or of none, that has the given access paths and only the given postconditions.
func (c *Contract) With(paths []ir.AccessPath, postconditions []ir.Cond) *Contract {
	with := &Contract{Summary: ir.Summary{Paths: paths}}
	if c != nil {
		with.Summary.Requires = c.Summary.Requires
	}
	for _, cond := range postconditions {
		with.Ensures = append(with.Ensures, ir.Claim{Cond: cond})
	}
	return with
}
