package world

import (
	"strconv"

	"m/rand"
)

// Observe calls a function on the inputs of a seed, and describes its results and what it has left.
func Observe(seed int, globals []*int, function func(receiver *T) Func) string {
	rng, fuel = rand.New(uint64(seed)), 60
	p, q, s := build(globals)
	r, ok := function(pick(p, q))(number(), number(), uint8(number()), s, text(), p, q)

	var d digest
	d.add(s...)
	d.addInners(Global)
	for _, global := range globals {
		d.add(*global)
	}
	for _, t := range []*T{p, q} {
		d.add(t.Pos, int(t.Small), int(t.Wide), len(t.Str), len(t.Rows), len(t.Map), t.Map[0], t.Map[1])
		d.add(t.Nums[:]...)
		d.addInners(t.Inner, t.In)
		d.addInners(t.Arr[:]...)
		if t.Ptr != nil && t.IP != nil && t.SP != nil {
			d.add(t.Ptr.N, *t.IP, len(*t.SP))
		}
	}
	return strconv.Itoa(r) + " " + strconv.FormatBool(ok) + " " + strconv.FormatUint(uint64(d), 16)
}

type digest uint64

func (d *digest) add(numbers ...int) {
	for _, n := range numbers {
		*d = (*d ^ *d>>29 ^ digest(n)) * 1099511628211
	}
	*d += digest(len(numbers))
}

func (d *digest) addInners(inners ...Inner) {
	for _, in := range inners {
		d.add(in.N)
		d.add(in.Buf...)
	}
}
