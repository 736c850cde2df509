package interp

import (
	"math"
	"math/big"
	"math/bits"

	"github.com/zonecheck/zonecheck/internal/fuzz/bytecode"
	"github.com/zonecheck/zonecheck/tflp"
)

// exactDistances is about how many small distances count as different. Larger ones are told apart by their size.
const exactDistances = 16

// observe links a watched call of println. It ends the run once its arguments are what the program's Distance wants,
// and else counts coming nearer to that as new coverage.
func (l *linker) observe(in *bytecode.Instr) {
	args := make([]operand, len(in.Args))
	for i, arg := range in.Args {
		args[i] = l.arg(arg)
	}
	point, values := l.newPoints(exactDistances+64+1), make([]tflp.Num, len(args))
	l.do(func(m *Machine, r []Value) {
		for i, arg := range args {
			if values[i] = tflp.Int(int64(r[arg.reg].n)); arg.unsigned {
				values[i] = tflp.FromBig(new(big.Int).SetUint64(r[arg.reg].n))
			}
		}
		distance, fits := m.program.Distance(values).Int64()
		if !fits {
			distance = math.MinInt64 // which is 2^63 modulo the size of a word
		} else if distance == 0 {
			p := &Panic{Fault: Observed}
			m.locate(p)
			panic(halt{status: Panicked, panic: p})
		}
		m.passed = append(m.passed[:min(len(m.passed), 1)], m.ownInstr())
		bucket := min(uint64(distance), uint64(exactDistances+bits.Len64(uint64(distance))))
		slot := m.top.slot(point+2*uint32(bucket), false)
		if m.cover(slot); m.trace == nil {
			return
		}
		for i, arg := range args {
			v := r[arg.reg]
			m.suggestValue(Feedback{Slot: choice(slot, 2*i)}, v, int64(v.n)+distance)
			m.suggestValue(Feedback{Slot: choice(slot, 2*i+1)}, v, int64(v.n)-distance)
		}
	})
}
