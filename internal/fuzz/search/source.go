package search

import (
	"cmp"
	"go/types"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
)

// Much data comes from no caller, but from a connection, a decoder or the command line. A run therefore also starts at
// each function through which such data comes in, with unknown arguments:
//
//	func (s *server) handle(c net.Conn) { line, _ := bufio.NewReader(c).ReadString('\n'); s.dispatch(line) }
//
// Whatever checks the data on its way to an operation is then run too.

// A feed is an instruction that gives outside data, for which an input has a value.
type feed struct {
	name string // as a message gives it; feeds of one name give the same value
	typ  types.Type
	// isDecoded says that the value is stored through the call's last argument.
	isDecoded bool
	hasError  bool
	// isDoubtful says that the data may not be from outside. It serves only to confirm an insufficient guard.
	isDoubtful bool
}

// givesOutsideText matches the library functions whose result a user or a peer has chosen.
var givesOutsideText = regexp.MustCompile(`^(flag\.Args?|\(net/http\.Header\)\.Get|\(net/url\.Values\)\.Get|` +
	`\(\*net/http\.Request\)\.(FormValue|PostFormValue|PathValue|Referer|UserAgent))$`)

// feedAt returns the feed that an instruction is, or nil.
func (s *searcher) feedAt(instr ssa.Instruction) *feed {
	if load, ok := instr.(*ssa.UnOp); ok && isVariable(load.X, "os.Args") {
		return &feed{name: "os.Args", typ: load.Type()}
	}
	call, ok := instr.(*ssa.Call)
	if !ok || call.Call.Signature().Results().Len() == 0 || ssautil.Builtin(&call.Call) != "" {
		return nil
	}
	results := typesOf(call.Call.Signature().Results())
	f := &feed{typ: results[0], hasError: len(results) > 1 && isError(results[len(results)-1])}
	callee := call.Call.StaticCallee()
	if callee != nil && callee.Object() != nil && callee.Object().Pkg() != s.pkg {
		f.name = callee.Object().Pkg().Name() + "." + callee.Name()
		if f.isDecoded = len(results) == 1 && isError(f.typ) && decodes(callee, call.Call.Args); f.isDecoded {
			f.typ = typeset.Pointee(call.Call.Args[len(call.Call.Args)-1].(*ssa.MakeInterface).X.Type())
			f.name += " on line " + strconv.Itoa(s.Code.Prog.Fset.Position(call.Pos()).Line)
			return f
		} else if givesOutsideText.MatchString(callee.String()) {
			f.name = callee.Name() + "(" + constantsOf(call.Call.Args) + ")"
			return f
		}
	}
	if list, ok := f.typ.Underlying().(*types.Slice); isText(f.typ) || ok && isText(list.Elem()) {
		f.name, f.isDoubtful = call.Name(), true
		return f
	}
	return nil
}

func isVariable(v ssa.Value, name string) bool {
	global, ok := v.(*ssa.Global)
	return ok && global.String() == name
}

func constantsOf(args []ssa.Value) string {
	var texts []string
	for _, arg := range args {
		if c, ok := arg.(*ssa.Const); ok && c.Value != nil {
			texts = append(texts, c.Value.ExactString())
		}
	}
	return strings.Join(texts, ", ")
}

// decodes reports whether a call decodes what is not the program's own text into its last argument.
func decodes(callee *ssa.Function, args []ssa.Value) bool {
	if callee.Name() != "Unmarshal" && callee.Name() != "Decode" || len(args) != 2 {
		return false
	}
	target, ok := args[1].(*ssa.MakeInterface)
	return ok && typeset.Are[*types.Pointer](target.X.Type()) && !isOwnText(args[0])
}

// isOwnText reports whether a text comes straight from a constant, a variable of the package or an encoder.
func isOwnText(v ssa.Value) bool {
	switch x := v.(type) {
	case *ssa.Const, *ssa.Global:
		return true
	case *ssa.Convert:
		return isOwnText(x.X)
	case *ssa.UnOp:
		return isOwnText(x.X)
	case *ssa.Extract:
		call, ok := x.Tuple.(*ssa.Call)
		return ok && call.Call.StaticCallee() != nil && strings.HasPrefix(call.Call.StaticCallee().Name(), "Marshal")
	}
	return false
}

// streamIn returns the name of the outside stream that a function can read from, or "".
func streamIn(fn *ssa.Function) string {
	for _, operand := range ssautil.Operands(fn) {
		if *operand == nil {
			continue
		} else if isVariable(*operand, "os.Stdin") {
			return "standard input"
		}
		if base := baseOf((*operand).Type()); base != nil && base.Obj().Pkg() != nil {
			switch path, name := base.Obj().Pkg().Path(), base.Obj().Name(); {
			case (path == "net" || path == "crypto/tls") && strings.HasSuffix(name, "Conn"):
				return "the connection"
			case path == "net/http" && (name == "Request" || name == "Response"):
				return "the body of the " + strings.ToLower(name)
			}
		}
	}
	return ""
}

func (o *funcInfo) isSource() bool {
	return o.stream != "" || slices.ContainsFunc(o.feeds, func(f *feed) bool { return !f.isDoubtful })
}

// findSources returns an entry point for each function through which outside data comes in, and for each that gets
// what such a function returns.
func (s *searcher) findSources(mk *maker) (entryPoints []*entryPoint) {
	returnsData := func(fn *ssa.Function) bool {
		o := s.index.functions[fn]
		return o != nil && o.isSource() && slices.ContainsFunc(typesOf(fn.Signature.Results()), func(t types.Type) bool {
			return !isStatus(t)
		})
	}
	for _, fn := range s.Code.Functions {
		if o := s.index.functions[fn]; (o.isSource() || slices.ContainsFunc(o.callees, returnsData)) && s.canEnter(fn) {
			e := &entryPoint{name: fn.String(), signature: fn.Signature, body: fn}
			e.isLate = fn.Name() != "main" || fn.Signature.Recv() != nil
			entryPoints = mk.appendEntryPoint(entryPoints, e, func() *shape { return mk.entered(fn) }, fn)
		}
	}
	return entryPoints
}

// parserAt returns the function that an instruction calls, if that is an unexported one which takes only text and can
// reject it, and the caller passes text that it has neither cut to size nor looked at.
func parserAt(instr ssa.Instruction) *ssa.Function {
	call, ok := instr.(*ssa.Call)
	if !ok || call.Call.StaticCallee() == nil || len(call.Call.Args) == 0 {
		return nil
	}
	fn, results := call.Call.StaticCallee(), typesOf(call.Call.Signature().Results())
	if fn.Pkg != instr.Parent().Pkg || fn.Object() == nil || fn.Object().Exported() || fn.Signature.Recv() != nil ||
		!slices.ContainsFunc(results, isError) {
		return nil
	}
	for _, arg := range call.Call.Args {
		if !isText(arg.Type()) || mayBeChecked(arg, call) {
			return nil
		}
	}
	return fn
}

// mayBeChecked reports whether code that runs before a call may know more of an argument than that it is not empty.
func mayBeChecked(arg ssa.Value, call *ssa.Call) bool {
	switch arg.(type) {
	case *ssa.Slice:
		return true
	case *ssa.Parameter:
		if caller := call.Parent().Object(); caller == nil || !caller.Exported() {
			return true
		}
	}
	return arg.Referrers() == nil || slices.ContainsFunc(*arg.Referrers(), func(use ssa.Instruction) bool {
		return use.Block() != call.Block() && use.Block().Dominates(call.Block()) && !isEmptinessTest(use)
	})
}

func isEmptinessTest(instr ssa.Instruction) bool {
	test, ok := instr.(*ssa.BinOp)
	return ok && constantsOf([]ssa.Value{test.X, test.Y}) == `""`
}

func (s *searcher) canEnter(fn *ssa.Function) bool {
	object, _ := fn.Object().(*types.Func)
	return fn.Synthetic == "" && fn.TypeParams().Len() == 0 && !s.inTest(fn.Pos()) &&
		(object == nil || !s.HasRequires(object))
}

// entered returns the shape of a call that only the package can make. Unless any arguments will do, they are unknown.
func (mk *maker) entered(fn *ssa.Function) *shape {
	s := mk.new(entry, (*types.Tuple)(nil))
	s.body, s.index = fn, mk.Compiler.Index(fn)
	for _, param := range fn.Params {
		part := mk.new(unknown, param.Type())
		if mk.private && carriesData(param.Type()) {
			part = mk.shapeOf(param.Type(), 1, false)
		}
		s.parts = append(s.parts, part)
	}
	return s
}

// withSurroundings adds to the shape of some calls the outside data that they may come across.
func (mk *maker) withSurroundings(calls *shape, e *entryPoint) *shape {
	s := mk.new(scene, calls.typ, calls, mk.new(reader, types.Typ[types.String]))
	decoder := &maker{searcher: mk.searcher, decodes: true, known: make(map[shapeKey]*shape)}
	for i, o := range e.reach[:min(len(e.reach), maxFedReach)] {
		if calls.kind == entry {
			s.stream = cmp.Or(s.stream, o.stream)
		}
		for _, f := range o.feeds {
			isNew := !slices.ContainsFunc(s.feeds, func(other *feed) bool { return other.name == f.name })
			if isNew && len(s.feeds) < maxFeeds && (!f.isDoubtful || e.underConstrained && i == 0) {
				s.feeds, s.parts = append(s.feeds, f), append(s.parts, decoder.shapeOf(f.typ, 1, true))
			}
		}
	}
	if s.stream == "" && len(s.feeds) == 0 {
		return calls
	} else if s.stream == "" {
		s.parts[1].kind = zero
	}
	return s
}

// decoded returns the shape of a t that a decoder has set. A type that decodes itself may check what it gets.
func (mk *maker) decoded(t types.Type, depth int) *shape {
	decodesItself := false
	for method := range types.NewMethodSet(mk.pointerTo(t)).Methods() {
		decodesItself = decodesItself || fillsItself.MatchString(method.Obj().Name())
	}
	fields, isStruct := t.Underlying().(*types.Struct)
	if decodesItself || typeset.IsInterface(t) {
		return mk.new(unknown, t)
	} else if !isStruct {
		return cmp.Or(mk.literal(t, depth, true), mk.new(unknown, t))
	}
	s := mk.new(structure, t)
	for i := range fields.NumFields() {
		field := fields.Field(i)
		if field.Exported() && mk.index.read[field.Origin()] && !strings.Contains(fields.Tag(i), `:"-"`) &&
			len(s.parts) < maxFields {
			s.parts, s.fields = append(s.parts, mk.shapeOf(field.Type(), depth+1, true)), append(s.fields, i)
		}
	}
	return s
}

// mayChange reports whether some use of an address or a reference may change what it leads to.
func mayChange(v ssa.Value, use ssa.Instruction) bool {
	switch x := use.(type) {
	case *ssa.Store:
		return true
	case *ssa.MapUpdate:
		return x.Map == v
	case *ssa.UnOp, *ssa.FieldAddr, *ssa.IndexAddr:
		part := x.(ssa.Value)
		return typeset.IsNilable(part.Type()) && slices.ContainsFunc(*part.Referrers(), func(next ssa.Instruction) bool {
			return mayChange(part, next)
		})
	case *ssa.MakeInterface, ssa.CallInstruction:
		return typeset.Are[*types.Pointer](v.Type())
	}
	return false
}
