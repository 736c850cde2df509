package interproc

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
)

// A component is a strongly connected component of the call graph: one function, or several that call each other.
type component struct {
	members []*function
	callees []*component
	callers []*component
}

func (g *component) isRecursive() bool {
	return len(g.members) > 1 || slices.Contains(g.members[0].callees, g.members[0])
}

// findComponents returns the strongly connected components of the call graph,
// callees first, by Tarjan's algorithm.
func findComponents(functions []*function) []*component {
	var components []*component
	var stack []*function
	rank := make(map[*function]int, len(functions))
	var visit func(f *function) int
	visit = func(f *function) int {
		rank[f] = len(rank) + 1
		low, base := rank[f], len(stack)
		stack = append(stack, f)
		for _, callee := range f.callees {
			if rank[callee] == 0 {
				low = min(low, visit(callee))
			} else if callee.component == nil {
				low = min(low, rank[callee])
			}
		}
		if low == rank[f] {
			g := &component{members: slices.Clone(stack[base:])}
			for _, member := range g.members {
				member.component = g
			}
			stack, components = stack[:base], append(components, g)
		}
		return low
	}
	for _, f := range functions {
		if rank[f] == 0 {
			visit(f)
		}
	}
	for _, g := range components {
		g.link()
	}
	return components
}

func (g *component) link() {
	for _, f := range g.members {
		for _, callee := range f.callees {
			to := callee.component
			if to != g && (len(to.callers) == 0 || to.callers[len(to.callers)-1] != g) {
				g.callees, to.callers = append(g.callees, to), append(to.callers, g)
			}
		}
	}
}

// inOrder runs work on each component after those that it waits for, which all come earlier in the list.
func inOrder(components []*component, waitsFor func(*component) []*component, work func(*component)) {
	done := make(map[*component]chan struct{}, len(components))
	for _, g := range components {
		done[g] = make(chan struct{})
	}
	var next atomic.Int64
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), 1+len(components)/componentsPerWorker) {
		workers.Go(func() {
			for i := next.Add(1) - 1; i < int64(len(components)); i = next.Add(1) - 1 {
				for _, earlier := range waitsFor(components[i]) {
					<-done[earlier]
				}
				work(components[i])
				close(done[components[i]])
			}
		})
	}
	workers.Wait()
}
