package interp

import (
	"go/types"
	"io"
	"unicode/utf8"

	"github.com/zonecheck/zonecheck/internal/fuzz/bytecode"
)

// Readers and files are served from the input. Each is an object with these cells.
const (
	streamText  = iota
	streamAt    // the offset
	streamStart // of the last rune read, plus 1; or 0
	streamClosed
	streamCells
)

// A file marks a string as the name of a file. Its object has the content for its first cell.
type file struct{}

func (file) isModel() {}

// Reader returns an interface that holds what strings.NewReader would.
func (m *Machine) Reader(text []byte, position int) Value {
	t := m.standIn("strings", "stream", "Read", "ReadAt", "ReadByte", "UnreadByte", "ReadRune", "UnreadRune", "Seek",
		"Len", "Size", "WriteTo")
	v := m.newStream(m.inputText(text, position))
	v.cap = t.id
	return v
}

func (m *Machine) newStream(text Value) Value {
	o := m.newCells(streamCells)
	o.cells[streamText] = text
	return Value{ref: o}
}

// FileName returns the name of a file that holds the text.
func (m *Machine) FileName(text []byte, position int) Value {
	name := m.text([...]string{"/tmp/input", "/tmp/TestZonecheck_F123456789/001/input", `C:\Temp\a.b`}[m.vary()%3])
	name.ref.cells, name.ref.model = m.temporary(m.inputText(text, position)), file{}
	return name
}

// content returns what the file with that name holds. Only the input has files.
func (m *Machine) content(c call, name Value) Value {
	if name.ref != nil && name.ref.model == (file{}) && int(name.len) == len(name.ref.bytes) {
		return name.ref.cells[0]
	}
	if from, to, ok := name.Extent(); ok && m.trace != nil {
		m.suggest(Feedback{Slot: m.decide(c.point, false), From: from, To: to, File: true})
	}
	m.Stop("a file that is not of the input")
	return Value{}
}

func (m *Machine) endOfFile() Value {
	return m.Variable("io", "EOF", m.derived(bytecode.Type{Kind: bytecode.Interface}))[0]
}

func (c catalog) addStreams() {
	c.add("os", "Open", func(m *Machine, c call) { c.results[0] = m.newStream(m.content(c, c.args[0])) })
	c.add("os", "ReadFile", func(m *Machine, c call) {
		const leastRoom = 512
		text := m.content(c, c.args[0])
		room := max(int(text.len)+1, leastRoom)
		c.results[0] = m.append(m.basic(types.Uint8), Value{ref: m.newBytes(room), cap: int32(room)}, text)
	})
	c.add("os", "Getenv LookupEnv", func(m *Machine, c call) {
		if m.doubts || m.persistent {
			m.Unknown(c.results)
		} else {
			m.assume("the environment is empty")
		}
	})
	c.add("os", "File.Close", func(m *Machine, c call) {
		if file := c.args[0].ref; file != nil && len(file.cells) == streamCells && file.cells[streamClosed].n != 0 {
			c.results[0] = m.newError("io/fs", Value{}, nil)
			return
		}
		m.streamOf(c)[streamClosed].n = 1
	})
	for name, model := range map[string]native{"Seek": seek, "WriteTo": writeTo} {
		c.add("os", "File."+name, model)
		c.add("strings", "stream."+name, model)
	}
	for name, model := range map[string]native{"Read": read, "ReadAt": readAt} {
		c.add("strings", "stream."+name, model)
		c.add("os", "File."+name, func(m *Machine, c call) {
			if m.streamOf(c); c.args[1].len > 0 { // a file has no end for an empty buffer
				model(m, c)
			}
		})
	}
	c.add("strings", "stream.ReadByte", func(m *Machine, c call) {
		if rest := m.take(c, 1); rest.len == 0 {
			c.results[1] = m.endOfFile()
		} else {
			c.results[0] = rest.ref.byteAt(rest.n)
		}
	})
	c.add("strings", "stream.ReadRune", readRune)
	c.add("strings", "stream.UnreadByte", func(m *Machine, c call) { m.stepBack(c, m.streamOf(c)[streamAt].n) })
	c.add("strings", "stream.UnreadRune", func(m *Machine, c call) { m.stepBack(c, m.streamOf(c)[streamStart].n) })
	c.add("strings", "stream.Len", func(m *Machine, c call) { c.results[0] = m.lengthOf(unread(m.streamOf(c))) })
	c.add("strings", "stream.Size", func(m *Machine, c call) { c.results[0] = m.lengthOf(m.streamOf(c)[streamText]) })
}

func (m *Machine) streamOf(c call) []Value {
	if c.args[0].ref == nil || len(c.args[0].ref.cells) != streamCells {
		m.Stop("a file that is not of the input")
	}
	if c.args[0].ref.cells[streamClosed].n != 0 {
		m.Stop("a file that is closed")
	}
	return m.writable(c.args[0].ref).cells
}

func unread(s []Value) Value {
	text := s[streamText]
	return text.part(int(min(s[streamAt].n, uint64(text.len))), int(text.len))
}

// bufferFrom is the size of a read that only fills a buffer, and does not need that much.
const bufferFrom = 512

// take returns the next n bytes of a stream, or as many as it has.
func (m *Machine) take(c call, n int) Value {
	s := m.streamOf(c)
	rest := unread(s)
	needed := n
	if n >= bufferFrom {
		needed = 1
	}
	if wanted := m.decide(c.point, int(rest.len) >= needed); m.trace != nil && int(rest.len) < needed {
		m.suggestValue(Feedback{Slot: wanted}, m.lengthOf(rest), int64(needed))
	}
	rest = rest.part(0, min(n, int(rest.len)))
	s[streamAt].n, s[streamStart].n = s[streamAt].n+uint64(rest.len), 0
	return rest
}

func read(m *Machine, c call) {
	s := m.streamOf(c)
	atEnd, start := unread(s).len == 0, s[streamStart]
	if c.results[0] = number(m.copyElements(c.args[1], m.take(c, int(c.args[1].len)), 1)); atEnd {
		c.results[1], s[streamStart] = m.endOfFile(), start
	}
}

func readAt(m *Machine, c call) {
	if int64(c.args[2].n) < 0 {
		m.Stop("a negative offset")
	}
	c.args = m.temporary(m.newStream(m.streamOf(c)[streamText]), c.args[1], c.args[2])
	c.args[0].ref.cells[streamAt].n = c.args[2].n
	if read(m, c); c.results[0].n < uint64(c.args[1].len) {
		c.results[1] = m.endOfFile()
	}
}

func readRune(m *Machine, c call) {
	s := m.streamOf(c)
	start, rest := s[streamAt].n, unread(s)
	r, size := utf8.DecodeRuneInString(m.view(rest.part(0, min(int(rest.len), utf8.UTFMax))))
	if m.take(c, max(size, 1)); size == 0 {
		c.results[2] = m.endOfFile()
		return
	}
	c.results[0], c.results[1] = Value{n: uint64(r), len: rest.ref.byteAt(rest.n).len}, number(size)
	s[streamStart].n = start + 1
}

// stepBack moves a stream to the offset before after.
func (m *Machine) stepBack(c call, after uint64) {
	if after == 0 {
		c.results[0] = m.newError("strings", Value{}, nil)
		return
	}
	s := m.streamOf(c)
	s[streamAt].n, s[streamStart].n = after-1, 0
}

func seek(m *Machine, c call) {
	s, at := m.streamOf(c), int64(c.args[1].n)
	switch c.args[2].n {
	case io.SeekStart:
	case io.SeekCurrent:
		at += int64(s[streamAt].n)
	case io.SeekEnd:
		at += int64(s[streamText].len)
	default:
		at = -1
	}
	if at < 0 {
		// More input may help a seek from the end.
		if wanted := m.decide(c.point, false); m.trace != nil {
			m.suggestValue(Feedback{Slot: wanted}, m.lengthOf(s[streamText]), int64(s[streamText].len)-at)
		}
		c.results[1] = m.newError("strings", Value{}, nil)
		return
	}
	m.decide(c.point, true)
	s[streamAt].n, s[streamStart].n, c.results[0].n = uint64(at), 0, uint64(at)
}

func writeTo(m *Machine, c call) {
	if rest := m.take(c, maxCells); rest.len > 0 {
		m.invoke(c.args[1], "Write", c.point, m.temporary(m.concatenate(rest, Value{})), c.results)
		if c.results[0].n != uint64(rest.len) {
			m.Stop("a short write")
		}
	}
}
