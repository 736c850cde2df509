package bytecode_test

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/zonecheck/zonecheck/internal/fuzz/bytecode"
	"github.com/zonecheck/zonecheck/internal/fuzz/interp"
	"github.com/zonecheck/zonecheck/internal/fuzz/interp/interptest"
)

// sample has every operation, and every kind of type and of constant.
const sample = `package sample

import "unsafe"

type Sizer interface{ Size() int }

type Pair[T any] struct {
	Sizer
	Items [2]T "tag"
}

type word string

func (w *word) Size() int { return len(*w) }

var table, size = map[string]float64{"half": 0.5}, unsafe.Sizeof(0)

func first[T any](items ...T) T { return items[0] }

func bump(n *int) int { *n++; return 1 }

func Idle(c chan<- int, n int) (found bool, err error) {
	go bump(&n)
	for c <- first(n, bump(&n)); !found; {
		found = n > 0
	}
	return found, nil
}

func Answer() (n int) {
	type local struct{ big uint64 }
	defer func() { n += recover().(int) }()
	w := word("abc")
	p := Pair[local]{Sizer: &w}
	p.Items[1].big = 1 << 63
	for i, r := range w[1:] {
		n += i - -int(r&1)
	}
	if _, ok := table["half"]; ok {
		n = first(0, bump(&n))
	}
	if n > 0 {
		return n
	}
	panic(p.Size() + len(make([]int, w[n]-58)))
}
`

// expanded is a unit with its bodies.
type expanded struct {
	Path      string
	Registers bool
	Types     []bytecode.Type
	Names     []string
	Bodies    []*bytecode.Body
}

func expand(u *bytecode.Unit) expanded {
	e := expanded{Path: u.Path, Registers: u.Registers, Types: u.Types}
	for _, f := range u.Funcs {
		e.Names, e.Bodies = append(e.Names, f.Name), append(e.Bodies, f.Body())
	}
	return e
}

func TestRoundTrip(t *testing.T) {
	compiler := interptest.Compile(t, sample).Compiler
	decoded, err := bytecode.Decode(compiler.Encode())
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(expand(compiler.Unit), expand(decoded), emptyArgsAreNil); diff != "" {
		t.Errorf("(-compiled +decoded)\n%s", diff)
	}
	for i, f := range decoded.Funcs {
		if index, ok := decoded.Find(f.Name); ok != (f.Name != "") || ok && int(index) != i {
			t.Errorf("Find(%q) = %d, %t for function %d", f.Name, index, ok, i)
		}
	}
	if got, outcome := answer(decoded); got != 42 {
		t.Errorf("Answer() = %d, %+v", got, outcome)
	}
}

var emptyArgsAreNil = cmp.Comparer(slices.Equal[[]bytecode.Operand])

func TestSampleHasEverything(t *testing.T) {
	decoded, err := bytecode.Decode(interptest.Compile(t, sample).Compiler.Encode())
	if err != nil {
		t.Fatal(err)
	}
	var kinds [bytecode.Param + 1]bool
	var consts [bytecode.Closure + 1]bool
	var ops [bytecode.Recheck + 1]bool
	for _, typ := range decoded.Types {
		kinds[typ.Kind] = true
	}
	for _, body := range expand(decoded).Bodies {
		for _, c := range body.Consts {
			consts[c.Kind] = true
		}
		for _, in := range body.Instrs {
			ops[in.Op] = true
		}
	}
	for name, seen := range map[string][]bool{"Kind": kinds[:], "ConstKind": consts[:], "Op": ops[:]} {
		if missing := slices.Index(seen, false); missing >= 0 {
			t.Errorf("no %s %d", name, missing)
		}
	}
}

func TestEncodingDependsOnlyOnTheSource(t *testing.T) {
	want, other := interptest.Compile(t, sample).Compiler.Encode(), interptest.Compile(t, sample).Compiler
	for i := range 2 {
		if !bytes.Equal(other.Encode(), want) {
			t.Errorf("encoding %d of another compiler differs", i)
		}
	}
}

func answer(u *bytecode.Unit) (result uint64, outcome interp.Outcome) {
	m := interp.New(interp.Program{
		Own: u, WordBits: 64, Import: func(string) *bytecode.Unit { return nil }, Watched: func(interp.InstrID) bool { return false },
	})
	outcome = m.Run(interp.Options{Steps: 10_000}, func() {
		results := m.Cells(1)
		m.Call(m.Function("sample", "Answer", nil), nil, results)
		result = results[0].Bits()
	})
	return result, outcome
}

func TestDamageIsRefused(t *testing.T) {
	data := interptest.Compile(t, sample).Compiler.Encode()
	for i := range data {
		if _, err := bytecode.Decode(data[:i]); err == nil {
			t.Errorf("the first %d bytes are accepted", i)
		}
		for bit := range 8 {
			if _, err := bytecode.Decode(flipped(data, i, bit)); err == nil {
				t.Errorf("a change to bit %d of byte %d is accepted", bit, i)
			}
		}
	}
}

func flipped(data []byte, i, bit int) []byte {
	data = slices.Clone(data)
	data[i] ^= 1 << bit
	return data
}

func withChecksum(data []byte) []byte {
	return binary.LittleEndian.AppendUint32(slices.Clip(data), crc32.ChecksumIEEE(data))
}

func TestWrongLengthIsRefusedDespiteItsChecksum(t *testing.T) {
	data := interptest.Compile(t, sample).Compiler.Encode()
	for size := range len(data) {
		if _, err := bytecode.Decode(withChecksum(data[:size])); (err == nil) != (size == len(data)-crc32.Size) {
			t.Errorf("with %d bytes of %d: error %v", size, len(data)-crc32.Size, err)
		}
	}
}

// Damage under a right checksum may make another valid program, so any outcome
// will do. What must not happen is a panic out of Decode or Run.
func TestDamageUnderARightChecksumCrashesNothing(t *testing.T) {
	data := interptest.Compile(t, sample).Compiler.Encode()
	data = data[:len(data)-crc32.Size]
	refused, stopped := 0, 0
	for i := range data {
		for _, bit := range []int{0, 1 + i%7} {
			u, err := bytecode.Decode(withChecksum(flipped(data, i, bit)))
			if err != nil {
				refused++
			} else if _, outcome := answer(u); outcome.Status > interp.Panicked {
				stopped++
			}
		}
	}
	if refused == 0 || stopped == 0 {
		t.Errorf("%d units refused and %d runs stopped, want some of each", refused, stopped)
	}
}
