package stdlib

import (
	"io"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"reflect"
	"strings"
)

// inputs makes seeded arguments that favour the edges.
type inputs struct {
	*rand.Rand
	file    *os.File
	small   bool    // integers must be small, as the function takes memory in proportion
	history history // of each receiver
}

// Int63 and Seed make inputs a source for math/rand.
func (in *inputs) Int63() int64 { return in.Int64() }
func (in *inputs) Seed(int64)   {}

func pick[T any](in *inputs, choices ...T) T { return choices[in.IntN(len(choices))] }

var alphabets = [][]string{
	{"a", "b"},
	{"a", " ", "/", ".", "\n"},
	{"\xff", "\x80", "\xe2\x82", "é", "\u212a", "Ⱥ", "\ufffd", "😀", "\x00", "\u0085"},
	{"0", "1", "9", "99", "-", "f", "="},
	{`"`, `\`, "n", "'", "`", `"a"`},
	{"\x80\x80\x80", "\x80\x80\x80\x80", "\x01", "\x02"},
}

func (in *inputs) text() string {
	var b strings.Builder
	alphabet := pick(in, alphabets...)
	for range pick(in, 0, 1, 1, 2, 3, 4, 8, 12) {
		b.WriteString(pick(in, alphabet...))
	}
	return b.String()
}

func (in *inputs) integer() int64 {
	if in.small || in.IntN(2) == 0 {
		return pick(in, in.Int64N(7)-2, in.Int64N(7)-2, 8, 10, 16, 32, 'a')
	}
	return pick(in, 0x80, 0xD800, 0xDC00, 0xFFFD, 0x10FFFF, 0x110000, math.MaxInt64, math.MinInt64,
		int64(in.Uint64())>>in.IntN(64), 1<<in.IntN(64), 1<<in.IntN(64)-1)
}

func (in *inputs) value(t reflect.Type) reflect.Value {
	switch t {
	case reflect.TypeFor[[]byte]():
		return reflect.ValueOf(append(make([]byte, 0, in.IntN(8)), in.text()...))
	case reflect.TypeFor[io.Reader]():
		return reflect.ValueOf(in.reader())
	case reflect.TypeFor[io.Writer]():
		return reflect.ValueOf(in.file)
	case reflect.TypeFor[*big.Int]():
		return reflect.ValueOf(big.NewInt(in.integer()))
	}
	if receiver := receivers[t.String()]; receiver != nil {
		return reflect.ValueOf(receiver(in))
	}
	v := reflect.New(t).Elem()
	switch {
	case v.CanInt():
		v.SetInt(in.integer())
	case v.CanUint():
		v.SetUint(uint64(in.integer()))
	case t.Kind() == reflect.Bool:
		v.SetBool(in.IntN(2) == 0)
	case t.Kind() == reflect.String:
		v.SetString(in.text())
	case t.Kind() == reflect.Slice:
		for range in.IntN(5) {
			v = reflect.Append(v, in.value(t.Elem()))
		}
	case t.Kind() == reflect.Func:
		// A callback need not even be consistent.
		return reflect.MakeFunc(t, func([]reflect.Value) (results []reflect.Value) {
			for out := range t.Outs() {
				results = append(results, in.value(out))
			}
			return results
		})
	}
	return v
}
