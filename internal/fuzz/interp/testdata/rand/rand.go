// Package rand stands for math/rand/v2 in the generator's package world, as a
// machine does not run that.
package rand

type Rand struct{ state uint64 }

func NewPCG(seed, _ uint64) uint64 { return seed }

func New(seed uint64) *Rand { return &Rand{seed * 0x9e3779b97f4a7c15} }

func (r *Rand) IntN(n int) int {
	r.state = r.state*6364136223846793005 + 1442695040888963407
	return int(r.state>>33) % n
}
