// Package batch collects values and hands them to a callback in groups. It shows how a package with a callback and a
// type parameter gets every index and slice proved.
//
//zonecheck:strict
package batch

// A Sink takes some of the values from the front of a group, and says how many.
type Sink[T any] func(group []T) int

// A Batcher holds values until it has enough for a group.
//
//zonecheck:noreentry a sink is not given the Batcher, and must not add to it
type Batcher[T any] struct {
	slots []T
	count int
	sink  Sink[T]
}

// New returns a Batcher for groups of up to size values.
//
//zonecheck:requires size >= 0
func New[T any](size int, sink Sink[T]) *Batcher[T] {
	return &Batcher[T]{slots: make([]T, size), sink: sink}
}

// Add keeps v for a later group, and reports whether there was room.
func (b *Batcher[T]) Add(v T) bool {
	if b.count == len(b.slots) {
		b.Flush()
	}
	if b.count == len(b.slots) {
		return false
	}
	b.slots[b.count] = v
	b.count++
	return true
}

// Flush offers a copy of the values to the sink, and keeps those that it does not take.
func (b *Batcher[T]) Flush() {
	group := append([]T(nil), b.slots[:b.count]...)
	taken := b.sink(group)
	//zonecheck:assume 0 <= taken && taken <= len(group) // a Sink takes no more than it is offered
	left := copy(b.slots, b.slots[taken:b.count])
	clear(b.slots[left:b.count])
	b.count = left
}
