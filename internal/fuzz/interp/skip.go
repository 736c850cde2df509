package interp

import (
	"regexp"
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/fuzz/bytecode"
)

// A habit is what a call that is not run is taken to do. The library has too many functions to know each, so its
// conventions for names decide.
type habit struct {
	neverReturns, onlyPrints, readsBytes, acceptsAnyText, readsStream, isOfNetwork, makesError bool

	success string // the assumption that it succeeds
}

var (
	neverReturns = regexp.MustCompile(`\.(Fatal|Panic|Exit|Goexit|FailNow|Skip)\w*$`)
	onlyPrints   = regexp.MustCompile(`^(log|log/slog|fmt)\.(\w+\.)?([SF]?[Pp]rint|Debug|Info|Warn|Error|Log|Any|With)` +
		`|\.(Trace|Debug|Info|Warn|Warning|Error|Print)(f|ln|w)?$`)
	readsBytes     = regexp.MustCompile(`\.(Write|Unmarshal|Parse|Valid|Sum\d|Checksum|New|Equal|Match|Find|\w+ToString)\w*$`)
	acceptsAnyText = regexp.MustCompile(`\.(Write|Print|Fprint|Flush|Close|Set|Open|Dial|Listen)\w*$`)
	readsStream    = regexp.MustCompile(`\.Read(From(UDP|IP|Unix)?)?$`)
)

func (m *Machine) habitOf(name string) *habit {
	h := m.habits[name]
	if h == nil {
		h = &habit{
			neverReturns.MatchString(name), onlyPrints.MatchString(name), readsBytes.MatchString(name),
			acceptsAnyText.MatchString(name), readsStream.MatchString(name),
			strings.HasPrefix(name, "net.") || strings.HasPrefix(name, "net/http."), strings.Contains(name, "Err"),
			strings.TrimPrefix(name[strings.LastIndexByte(name, '/')+1:], ".") + " succeeds",
		}
		m.habits[name] = h
	}
	return h
}

// A callSite is what an unknown call needs to know of its instruction.
type callSite struct {
	params  []*Type // with the receiver, or the function value
	results *Type
}

// skip stands in for a call that has no code, or whose code has been abandoned. The first argument is the receiver of
// an interface's method, or else the function.
func (m *Machine) skip(site *callSite, name string, args, results []Value, isAbandoned bool) {
	h := m.habitOf(name)
	m.hasSkipped = true
	if m.spend(20); h.neverReturns {
		m.end("a call of " + name)
	}
	unknown := Value{ref: nowhere}
	if h.isOfNetwork || slices.Contains(args, outside) {
		unknown = outside
	}
	if m.fill(results, unknown); unknown == outside && h.readsStream && m.serveRead(site, args, results) {
		return
	}
	f := forgetter{Machine: m}
	for i, t := range site.params {
		if f.readOnly = h.onlyPrints || h.readsBytes && t.isText(); i > 0 || t.isInterface() {
			f.from(t, args)
		}
		args = args[t.cells:]
	}
	// A call is taken to succeed, unless it may have been made to validate a text, or to make an error.
	last := site.results
	if last.kind == bytecode.Tuple && len(last.elems) > 0 {
		last = last.elem()
	}
	if last.name == "error" && !m.doubts && !m.persistent && !isAbandoned && !h.makesError &&
		(!f.sawText || h.acceptsAnyText) {
		results[len(results)-1] = Value{}
		m.assume(h.success)
	}
}

// serveRead does a read from a connection, if that is what a call is.
func (m *Machine) serveRead(site *callSite, args, results []Value) bool {
	buffer := args[len(args)-1]
	if m.stream.ref == nil || len(results) < 2 || !site.params[len(site.params)-1].isText() || buffer.IsUnknown() {
		return false
	}
	c := call{args: m.temporary(m.stream, buffer), results: m.Cells(2)}
	read(m, c)
	results[0], results[len(results)-1], m.hasRead, m.prelude = c.results[0], c.results[1], true, 0
	return true
}

func (m *Machine) assume(what string) {
	if !slices.Contains(m.assumed, what) {
		m.assumed = append(m.assumed, what)
	}
}

// callOrSkip runs a call of fn if it can. At a boundary, it abandons a call that meets something which cannot be run.
func (m *Machine) callOrSkip(site *callSite, fn *function, isBoundary bool, args, results []Value, run func()) {
	caller, depth := m.top, m.depth
	if fn.unit == nil && (fn.native == nil || m.hasUnknowns && slices.ContainsFunc(args, Value.IsUnknown)) {
		if len(site.params) > 1 && site.params[1].kind == bytecode.Pointer && args[1].ref == nil {
			m.Stop("a nil pointer for " + fn.name)
		}
		m.skip(site, fn.name, args, results, false)
		return
	}
	if !isBoundary || fn.unit == m.own && !m.persistent {
		run()
		return
	}
	if m.persistent {
		m.ration()
	}
	if !m.isAbandoned(run) {
		return
	}
	if m.persistent {
		m.ration()
	}
	for ; m.top != caller; m.leave() {
		if !m.top.fn.unit.library {
			m.unsettle(m.top.fn)
		}
	}
	if m.depth = depth; !m.persistent && fn.unit != nil && !ssautil.IsStandard(fn.unit.Path) && !m.habitOf(fn.name).onlyPrints {
		m.assume(fn.name[strings.LastIndexByte(fn.name, '/')+1:] + " returns")
	}
	m.skip(site, fn.name, args, results, true)
}

// isAbandoned calls work, and reports whether it has stopped at something that is not modelled. The frames are then
// left as they were.
func (m *Machine) isAbandoned(work func()) (abandoned bool) {
	defer func() {
		if cause := recover(); cause != nil {
			h, isHalt := cause.(halt)
			_, isPanic := cause.(*Panic)
			if abandoned = isHalt && h.status == Unknown && !h.isFinal ||
				m.persistent && (isHalt || isPanic); !abandoned {
				panic(cause)
			}
		}
	}()
	work()
	return false
}
