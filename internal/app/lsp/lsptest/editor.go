// Package lsptest plays an editor, to test and to time language servers.
// It shares no protocol types with the server, so that a misspelt field shows.
package lsptest

import (
	"context"
	"encoding/json"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/sourcegraph/jsonrpc2"

	"github.com/zonecheck/zonecheck/internal/app/driver"
)

// timeout only keeps a broken server from hanging a test.
const timeout = 3 * time.Minute

// The protocol's types, as far as tests look at them.
type (
	Object   = map[string]any
	Position struct {
		Line      int `json:"line"`
		Character int `json:"character"`
	}
	Range struct {
		Start Position `json:"start"`
		End   Position `json:"end"`
	}
	Markup     struct{ Kind, Value string }
	Diagnostic struct {
		Range         Range
		Severity      int
		Code, Message string
	}
	Publication struct {
		URI         string
		Version     int
		Diagnostics []Diagnostic
	}
	Hover struct {
		Contents Markup
		Range    Range
	}
	Hint struct {
		Position Position
		Label    string
		Tooltip  Markup
	}
	Action struct {
		Title, Kind string
		Edit        struct{ Changes map[string][]TextEdit }
	}
	TextEdit struct {
		Range   Range
		NewText string
	}
)

// An Editor is a client with files open in one directory, which its methods name relative to that.
type Editor struct {
	FromLine int // Diagnostics leaves out those above this line

	t        testing.TB
	dir      string
	conn     *jsonrpc2.Conn
	texts    map[string]string
	versions map[string]int

	mu        sync.Mutex
	news      chan struct{} // closed at each message from the server
	published map[string]Publication
	others    map[string]string // the latest params of each other method
}

// Connect returns an editor that has sent nothing yet.
func Connect(t testing.TB, dir string, from io.Reader, to io.WriteCloser) *Editor {
	e := &Editor{
		t: t, dir: dir, texts: map[string]string{}, versions: map[string]int{},
		news: make(chan struct{}), published: map[string]Publication{}, others: map[string]string{},
	}
	pipe := struct {
		io.Reader
		io.WriteCloser
	}{from, to}
	e.conn = jsonrpc2.NewConn(context.Background(), jsonrpc2.NewBufferedStream(pipe, jsonrpc2.VSCodeObjectCodec{}), e)
	t.Cleanup(func() { e.conn.Close() })
	return e
}

// Handle records a message from the server.
func (e *Editor) Handle(ctx context.Context, conn *jsonrpc2.Conn, req *jsonrpc2.Request) {
	e.mu.Lock()
	defer e.mu.Unlock()
	params, _ := json.Marshal(req.Params)
	if p := (Publication{}); req.Method == "textDocument/publishDiagnostics" && json.Unmarshal(params, &p) == nil {
		e.published[p.URI] = p
	} else {
		e.others[req.Method] = string(params)
	}
	close(e.news)
	e.news = make(chan struct{})
	if !req.Notif {
		go func() { _ = conn.Reply(ctx, req.ID, nil) }()
	}
}

// Initialize starts the session as a capable client does.
func (e *Editor) Initialize(options Object) {
	e.t.Helper()
	e.must(e.Call("initialize", Object{
		"rootUri":               driver.FileURI(e.dir),
		"initializationOptions": options,
		"capabilities": Object{
			"workspace": Object{"inlayHint": Object{"refreshSupport": true},
				"didChangeWatchedFiles": Object{"dynamicRegistration": true}},
			"textDocument": Object{
				"hover":      Object{"contentFormat": []string{"markdown"}},
				"codeAction": Object{"codeActionLiteralSupport": Object{"codeActionKind": Object{"valueSet": []string{}}}},
			},
		},
	}, nil))
	e.Notify("initialized", Object{})
}

func (e *Editor) must(err error) {
	e.t.Helper()
	if err != nil {
		e.t.Fatal(err)
	}
}

// Call sends a request and decodes its result.
func (e *Editor) Call(method string, params Object, result any) error {
	ctx, cancel := context.WithTimeout(context.Background(), timeout)
	defer cancel()
	return e.conn.Call(ctx, method, params, result)
}

// Notify sends a notification.
func (e *Editor) Notify(method string, params Object) {
	e.t.Helper()
	e.must(e.conn.Notify(context.Background(), method, params))
}

// URI returns the URI of a file.
func (e *Editor) URI(name string) string { return driver.FileURI(filepath.Join(e.dir, name)) }

// Text returns the content of an open file.
func (e *Editor) Text(name string) string { return e.texts[name] }

func (e *Editor) document(name string) Object {
	return Object{"uri": e.URI(name), "version": e.versions[name]}
}

// Open opens a file with the given content, whatever is on disk.
func (e *Editor) Open(name, text string) {
	e.texts[name] = text
	e.versions[name]++
	e.Notify("textDocument/didOpen", Object{"textDocument": Object{"uri": e.URI(name),
		"languageId": "go", "version": e.versions[name], "text": text}})
}

// Close closes a file without saving it.
func (e *Editor) Close(name string) {
	e.Notify("textDocument/didClose", Object{"textDocument": e.document(name)})
	delete(e.texts, name)
}

// Find returns the range of the first occurrence of some text in an open file.
func (e *Editor) Find(name, text string) Range {
	e.t.Helper()
	before, _, ok := strings.Cut(e.texts[name], text)
	if !ok {
		e.t.Fatalf("%s lacks %q", name, text)
	}
	after := func(s string) Position {
		return Position{strings.Count(s, "\n"), len(utf16.Encode([]rune(s[strings.LastIndex(s, "\n")+1:])))}
	}
	return Range{after(before), after(before + text)}
}

// Replace changes the first occurrence of some text.
func (e *Editor) Replace(name, old, with string) {
	e.t.Helper()
	e.change(name, TextEdit{e.Find(name, old), with})
}

// Apply makes the edits of a code action in one file.
func (e *Editor) Apply(name string, action Action) {
	for _, edit := range slices.Backward(action.Edit.Changes[e.URI(name)]) {
		e.change(name, edit)
	}
}

func (e *Editor) change(name string, edit TextEdit) {
	lines := strings.SplitAfter(e.texts[name], "\n")
	offset := func(p Position) int {
		return len(strings.Join(lines[:p.Line], "")) +
			len(string(utf16.Decode(utf16.Encode([]rune(lines[p.Line]))[:p.Character])))
	}
	e.texts[name] = e.texts[name][:offset(edit.Range.Start)] + edit.NewText + e.texts[name][offset(edit.Range.End):]
	e.versions[name]++
	e.Notify("textDocument/didChange", Object{"textDocument": e.document(name),
		"contentChanges": []Object{{"range": edit.Range, "text": edit.NewText}}})
}

// await waits until ok, which it calls with the lock held.
func (e *Editor) await(what string, ok func() bool) {
	e.t.Helper()
	deadline := time.NewTimer(timeout)
	defer deadline.Stop()
	for {
		e.mu.Lock()
		done, news := ok(), e.news
		e.mu.Unlock()
		if done {
			return
		}
		select {
		case <-news:
		case <-deadline.C:
			e.mu.Lock()
			defer e.mu.Unlock()
			e.t.Fatalf("waited in vain for %s; got %+v and %v", what, e.published, e.others)
		}
	}
}

// Diagnostics waits for those of a file's current version, until they are as many as wanted.
func (e *Editor) Diagnostics(name string, want int) (found []Diagnostic) {
	e.t.Helper()
	_, open := e.texts[name]
	e.await("diagnostics of "+name, func() bool {
		p, ok := e.published[e.URI(name)]
		found = slices.DeleteFunc(slices.Clone(p.Diagnostics), func(d Diagnostic) bool {
			return d.Range.Start.Line < e.FromLine
		})
		return ok && len(found) == want && (!open || p.Version == e.versions[name])
	})
	return found
}

// Received waits for a message with this method, and returns its params.
func (e *Editor) Received(method string) (params string) {
	e.t.Helper()
	e.await(method, func() (ok bool) {
		params, ok = e.others[method]
		delete(e.others, method)
		return ok
	})
	return params
}

// Hover points at a position. The result is nil if there is nothing to show.
func (e *Editor) Hover(name string, at Position) (hover *Hover) {
	e.t.Helper()
	e.must(e.Call("textDocument/hover", Object{"textDocument": e.document(name), "position": at}, &hover))
	return hover
}

// Hints returns all inlay hints of a file.
func (e *Editor) Hints(name string) (hints []Hint) {
	e.t.Helper()
	e.must(e.Call("textDocument/inlayHint",
		Object{"textDocument": e.document(name), "range": e.Find(name, e.texts[name])}, &hints))
	return hints
}

// Actions returns the code actions of one kind at some text.
func (e *Editor) Actions(name, text, kind string) (actions []Action) {
	e.t.Helper()
	params := Object{"textDocument": e.document(name), "range": e.Find(name, text),
		"context": Object{"diagnostics": []Object{}, "only": []string{kind}}}
	e.must(e.Call("textDocument/codeAction", params, &actions))
	return actions
}
