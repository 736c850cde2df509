package search

import (
	"go/types"
	"math"
	"math/bits"
	"slices"
	"sort"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/fuzz/interp"
)

// A node is one value of a shape. An input is a tree of them. A node's text and
// kids are never changed in place, so a copy of the node is enough to undo a change.
type node struct {
	shape *shape
	n     uint64 // a number; the index of a constant or an alternative; or the variant of an entry's prelude
	text  []byte
	file  bool    // the text is in a file, and the value is that file's name
	kids  []*node // nil for a field that is left out

	position int // of its first element, in the order of the tree
}

// A richness says how much a new node holds.
type richness uint8

const (
	minimal richness = iota // as little as can be written
	plain                   // also the fields that are numbers, text and lists
	full                    // also one element in each list, and what pointers point to
)

func newNode(s *shape, r richness) *node {
	n := &node{shape: s}
	switch s.kind {
	case parameter, float:
		if r == full {
			n.n = 1
		}
	case text, reader:
		if r == full {
			n.text = []byte("a")
		}
	case list, mapping:
		if r == full && !s.calls {
			n.kids = newElement(s, r)
		}
	case array:
		for range s.typ.Underlying().(*types.Array).Len() {
			n.kids = append(n.kids, newNode(s.parts[0], r))
		}
	case structure:
		n.kids = make([]*node, len(s.parts))
		for i, part := range s.parts {
			if r == full || r == plain && (part.kind <= list || part.kind == structure) || part.kind == unknown {
				n.kids[i] = newNode(part, r)
			}
		}
	case choice:
		n.kids = []*node{newNode(s.parts[0], r)}
	default:
		for _, part := range s.parts {
			n.kids = append(n.kids, newNode(part, r))
		}
	}
	return n
}

// newElement returns the kids for one more element of a list, or entry of a map.
func newElement(s *shape, r richness) (kids []*node) {
	for _, part := range s.parts {
		kids = append(kids, newNode(part, r))
	}
	return kids
}

func (n *node) clone() *node {
	if n == nil {
		return nil
	}
	copied := *n
	copied.kids = slices.Clone(n.kids)
	for i, kid := range n.kids {
		copied.kids[i] = kid.clone()
	}
	return &copied
}

// hash mixes a tree into h, in the manner of FNV. A collision only leaves one input untried.
func (n *node) hash(h uint64) uint64 {
	mix := func(word uint64) { h = bits.RotateLeft64((h^word)*0x9e3779b97f4a7c15, 29) }
	if n == nil {
		mix(1)
		return h
	}
	mix(n.n + 2)
	mix(uint64(len(n.kids))<<32 | uint64(len(n.text))<<1)
	if n.file {
		mix(1)
	}
	for _, c := range n.text {
		mix(uint64(c))
	}
	for _, kid := range n.kids {
		h = kid.hash(h)
	}
	return h
}

// length returns the number of elements of a text, a list or a map.
func (n *node) length() int {
	switch n.shape.kind {
	case list, mapping:
		return len(n.kids) / len(n.shape.parts)
	}
	return len(n.text)
}

func (n *node) isText() bool { return n.shape.kind == text || n.shape.kind == reader }

func (n *node) isBytes() bool {
	return n.shape.kind == text && typeset.IsSliceOf(n.shape.typ, types.Byte)
}

// notANumber stands for NaN in the node of a float, which otherwise holds a whole number.
const notANumber = 1 << 63

func (n *node) isNaN() bool { return n.shape.kind == float && n.n == notANumber }

func (n *node) isData() bool { return n.shape.isData() }

func (n *node) isStream() bool { return n.shape.kind == reader || n.file }

// An input is a tree, with its nodes in order.
type input struct {
	root  *node
	nodes []*node
	size  int
}

// newInput takes the tree over, and gives each node its positions.
func newInput(root *node) *input {
	in := &input{root: root}
	var visit func(n *node)
	visit = func(n *node) {
		if n != nil {
			n.position, in.nodes = in.size+1, append(in.nodes, n)
			in.size += n.length() + 1
			for _, kid := range n.kids {
				visit(kid)
			}
		}
	}
	visit(root)
	return in
}

// at returns the node that a position lies in, and the offset within it.
func (in *input) at(position int) (*node, int) {
	n := in.nodes[max(sort.Search(len(in.nodes), func(i int) bool { return in.nodes[i].position > position })-1, 0)]
	return n, min(max(position-n.position, 0), n.length())
}

// A builder makes the values of an input within a run.
type builder struct {
	*interp.Machine
	last     *node
	receiver interp.Value // of the session, in an interface
	nodes    int
	// arrived says that the last call has begun. An earlier panic belongs to another entry point.
	arrived bool
	fed     []int // the feeds of the scene that the run has come to
}

// build writes the value of n into zero cells.
func (b *builder) build(n *node, cells []interp.Value) {
	b.nodes++
	switch s := n.shape; s.kind {
	case boolean, parameter, datum:
		cells[0] = b.Int(s.run, n.n, n.position)
	case enumeration:
		cells[0] = b.Int(s.run, s.options[n.n].bits(), n.position)
	case float:
		if cells[0] = s.run.Float(float64(int64(n.n))); n.isNaN() {
			cells[0] = s.run.Float(math.NaN())
		}
	case unknown:
		b.Unknown(cells[:s.run.Cells()])
	case channel:
		cells[0] = b.Channel(b.values(n.kids[0])[0])
	case text:
		if n.file {
			cells[0] = b.FileName(n.text, n.position)
		} else {
			cells[0] = b.Text(s.run, n.text, n.position)
		}
	case reader:
		cells[0] = b.Reader(n.text, n.position)
	case list:
		cells[0] = b.Slice(s.run, len(n.kids), b.values(n.kids...), n.position)
	case array:
		copy(cells, b.values(n.kids...))
	case mapping:
		cells[0] = b.Map(s.run)
		for pair := range slices.Chunk(n.kids, 2) {
			b.Assign(cells[0], b.values(pair[0]), b.values(pair[1]))
		}
	case structure:
		for i, kid := range n.kids {
			if kid != nil {
				b.build(kid, cells[s.run.Offset(s.fields[i]):])
			}
		}
	case address:
		cells[0] = b.Pointer(b.values(n.kids[0]))
	case boxed:
		cells[0] = b.boxed(n.kids[0])
	case stub:
		cells[0] = b.Stub()
	case variable:
		copy(cells, b.Variable(s.variable.Pkg().Path(), s.variable.Name(), s.run))
	case choice:
		b.build(n.kids[0], cells)
	case call:
		b.construct(n, cells)
	}
}

// values returns the cells of some nodes, one after another.
func (b *builder) values(nodes ...*node) []interp.Value {
	size := 0
	for _, n := range nodes {
		size += n.shape.run.Cells()
	}
	cells, at := b.Cells(size), 0
	for _, n := range nodes {
		b.build(n, cells[at:])
		at += n.shape.run.Cells()
	}
	return cells
}

func (b *builder) boxed(n *node) interp.Value {
	if typeset.IsInterface(n.shape.typ) {
		return b.values(n)[0]
	}
	return b.Box(n.shape.run, b.values(n))
}

// construct makes a value by a call, which must not fail.
func (b *builder) construct(n *node, cells []interp.Value) {
	results := b.call(n)
	if b.failed(n, results) {
		b.Stop("a constructor has failed")
	}
	copy(cells, results[:n.shape.run.Cells()])
}

// failed reports whether the last result of a call is an error, or a false ok.
func (b *builder) failed(n *node, results []interp.Value) bool {
	all := n.shape.callee.signature.Results()
	if all.Len() == 0 {
		return false
	}
	last := all.At(all.Len() - 1).Type()
	return isStatus(last) && all.Len() > 1 && results[len(results)-1].IsUnknown() ||
		isError(last) && !results[len(results)-1].IsZero() ||
		all.Len() > 1 && isStatus(last) && !isError(last) && results[len(results)-1].IsZero()
}

func (b *builder) call(n *node) []interp.Value {
	c := n.shape.callee
	receiver, kids := b.receiver, n.kids
	if c.chained {
		receiver, kids = b.boxed(kids[0]), kids[1:]
	}
	args, results := b.values(kids...), b.Cells(c.results.Cells())
	if b.arrived = n == b.last; c.fn.Signature().Recv() != nil {
		b.Invoke(receiver, c.fn.Id(), args, results)
	} else {
		b.Call(c.value, args, results)
	}
	return results
}

// run makes the calls of an input.
func (b *builder) run(root *node) {
	if root.shape.stream != "" {
		b.Connect(root.kids[1].text, root.kids[1].position)
	}
	if root, b.last = root.calls(), root.last(); root.shape.kind == entry {
		b.arrived = true
		b.Enter(root.shape.index, b.values(root.kids...))
		return
	} else if root.shape.kind == session {
		b.receiver = b.boxed(root.kids[0])
		for _, chosen := range root.kids[1].kids {
			if n := chosen.kids[0]; b.failed(n, b.call(n)) {
				b.Stop("a call has failed, after which a client would stop")
			}
		}
	}
	b.call(b.last)
}

// feed gives some cells the value that a scene has for a feed, and reports whether it has one.
func (b *builder) feed(root *node, f *feed, cells []interp.Value) bool {
	i := slices.IndexFunc(root.shape.feeds, func(other *feed) bool { return other.name == f.name })
	if i < 0 || root.shape.feeds[i].typ != f.typ {
		return false
	}
	if !slices.Contains(b.fed, i) {
		b.fed = append(b.fed, i)
	}
	n := root.kids[firstFeed+i]
	if f.name == "os.Args" && len(n.kids) == 0 {
		b.Stop("a command with no name")
	}
	if n.shape.kind != structure { // The fields that the input leaves out stay unknown.
		clear(cells[:n.shape.run.Cells()])
	}
	if b.build(n, cells); f.hasError {
		cells[len(cells)-1] = interp.Value{}
	}
	return true
}

// firstFeed is the first of a scene's parts that follow its calls and its stream.
const firstFeed = 2

// calls returns the calls of an input without their surroundings, given the root.
func (n *node) calls() *node {
	if n.shape.kind == scene {
		return n.kids[0]
	}
	return n
}

// last returns the call of the entry point, given the root.
func (n *node) last() *node {
	if n = n.calls(); n.shape.kind == session {
		return n.kids[2]
	}
	return n
}
