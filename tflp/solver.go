package tflp

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
)

// Limits. The first four keep every sum along a path of rows below 2^113, far from huge.
const (
	coefBits      = 80                // of a coefficient
	boundBits     = 112               // of an entry of a caller's bound
	maxCells      = math.MaxInt32 - 1 // terms in a system; the second row of an equation may pass it
	maxVars       = 1 << 28
	entryBits     = 96      // of an entry of a Matrix, so that a path without cycles has a finite weight
	sweepsPerJump = 2       // the work between two jumps of strategy iteration, in sweeps of the system
	maxRotations  = 1 << 16 // the depth of Explain's model rotation; past it, a solve gives a new point
)

// The errors of this package wrap one of these, or are a context's.
var (
	// ErrInfeasible says that no point satisfies the system.
	ErrInfeasible = errors.New("tflp: the system is infeasible")
	// ErrSteps says that a call needed more than Solver.MaxSteps.
	ErrSteps = errors.New("tflp: out of steps")
	// ErrDimension says that sizes do not match, or a variable does not exist.
	ErrDimension = errors.New("tflp: dimension mismatch")
	// ErrRange says that a number or a size is past what can be computed exactly.
	ErrRange = errors.New("tflp: out of range")
)

// A Method is a way to solve. All methods give the same values.
type Method int

const (
	// Strategy, the default, is Algorithm 4.3 with strategy iteration in place
	// of iteration (7). Its time does not follow the size of the constants.
	Strategy Method = iota
	// Dual is the Dual Method of section 3.1, and Algorithms 4.1 and 4.3 on top
	// of it. It can take a step for each unit of a constant: set MaxSteps.
	Dual
	// Primal is Algorithms 4.2 and 4.4, which take turns between the Primal
	// Method of section 3.2 and the Dual Method, and can be as slow as that.
	Primal
)

// A Solver answers questions about systems. The zero value is ready to use.
// It keeps its memory between calls, so a slice that it returns is valid only
// until the next call. A Solver serves one goroutine at a time; a System may be
// read by many.
type Solver struct {
	Method Method
	// MaxSteps, if positive, limits the work of each call. A step is one visit
	// to a row or a term. A call may pass the limit by a few sweeps of the
	// system before it stops.
	MaxSteps int64

	steps    int64
	x        []Num // the point of the homogenized system that the solve lowers
	next     []Num // the next iterate of (7)
	num, den []cell
	descent  descent
}

// Steps returns the work that the last call did.
func (s *Solver) Steps() int64 { return s.steps }

// huge stands for "no upper bound". The paper starts from ⊤, but ⊤ is a false
// fixed point: it satisfies x = x + 1. This number is so far above every sum of
// coefficients that it acts as a symbol M, and an entry is unbounded exactly if
// it is still M + c when the solve ends.
func huge() Num { return Num{hi: 1 << 56} }

// isHuge reports whether a is M + c.
func isHuge(a Num) bool { return a.hi >= 1<<55 }

// Greatest returns the greatest solution of sys that is at most bound, as in
// section 3.1 and Algorithm 4.1. An entry of bound is an infinity or below
// 2^112 in size; +∞ is no bound, and a nil bound has none at all. An entry of
// the result is +∞ if that variable takes arbitrarily large values. Only a
// system with constant terms can be infeasible.
func (s *Solver) Greatest(ctx context.Context, sys *System, bound []Num) ([]Num, error) {
	if err := s.begin(ctx, sys); err != nil {
		return nil, err
	}
	if err := s.load(bound, huge()); err != nil {
		return nil, err
	}
	if err := s.lower(ctx, sys, s.x, Num{}); err != nil {
		return nil, err
	}
	point := s.x[1:]
	for v, value := range point {
		if isHuge(value) {
			point[v] = PosInf()
		}
	}
	return point, nil
}

// load sets s.x to (0, bound), with missing for the entries of a nil bound.
func (s *Solver) load(bound []Num, missing Num) error {
	point := s.x[1:]
	if bound == nil {
		fill(point, missing)
	} else if len(bound) != len(point) {
		return fmt.Errorf("%w: %d bounds for %d variables", ErrDimension, len(bound), len(point))
	}
	for v, b := range bound {
		switch {
		case b.fits(boundBits) || b == NegInf():
			point[v] = b
		case b == PosInf():
			point[v] = huge()
		default:
			return fmt.Errorf("%w: bound %v is past 2^%d", ErrRange, b, boundBits)
		}
	}
	s.x[0] = Num{}
	return nil
}

// begin starts a call. It leaves the entries of s.x alone, as the caller's
// bound may be the last result.
func (s *Solver) begin(ctx context.Context, sys *System) error {
	s.steps = 0
	if sys.err != nil {
		return sys.err
	}
	if s.Method < Strategy || s.Method > Primal {
		return fmt.Errorf("%w: no method %d", ErrRange, s.Method)
	}
	s.x = resize(s.x, sys.vars+1)
	return ctx.Err()
}

// lower takes x down to the greatest solution below it. It stops with
// ErrInfeasible once column 0 is below floor.
func (s *Solver) lower(ctx context.Context, sys *System, x []Num, floor Num) error {
	if s.Method != Strategy {
		return s.iterate(ctx, sys, x, floor)
	}
	d := &s.descent
	d.start(sys, x)
	for {
		done := d.propagate(floor)
		s.steps += d.takeSteps()
		if x[0].Less(floor) {
			return ErrInfeasible
		}
		if err := s.poll(ctx); err != nil || done {
			return err
		}
		d.jump()
	}
}

// poll returns the reason to stop, if there is one.
func (s *Solver) poll(ctx context.Context) error {
	if s.MaxSteps > 0 && s.steps > s.MaxSteps {
		return ErrSteps
	}
	return ctx.Err()
}

// resize returns a slice of n entries of any value, in buf's memory if it fits.
func resize[T any](buf []T, n int) []T { return slices.Grow(buf[:0], n)[:n] }

func fill[T any](buf []T, value T) {
	for i := range buf {
		buf[i] = value
	}
}
