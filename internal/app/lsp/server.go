// Package lsp is zonecheck's language server.
//
// As in gopls, each change of a document or a setting makes a new snapshot and cancels the one before. One worker
// analyzes the packages of the latest snapshot's documents and publishes their diagnostics. A request waits for the
// outcome of its document, so it never sees stale results.
//
// For example, typing in a function starts an incremental reanalysis of what has changed. When the typing pauses,
// the worker analyzes the whole package, and then searches for failing inputs.
package lsp

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"sync"
	"time"

	"github.com/sourcegraph/jsonrpc2"

	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/app/driver/cache"
)

// Limits and delays.
const (
	maxMessage       = 64 << 20               // bytes; a longer message is refused
	maxCustomTags    = 6                      // build tags of a file whose combinations are tried
	typingPause      = 200 * time.Millisecond // without an edit, before the full analysis and the search start
	progressDelay    = 500 * time.Millisecond // shorter work shows no progress
	progressInterval = 200 * time.Millisecond // between two reports of progress
)

type phase int

const (
	starting phase = iota
	running
	shutDown
)

type server struct {
	version string
	worker  *worker
	changed chan struct{} // wakes the worker
	working sync.WaitGroup

	// Only the goroutine that reads messages writes these.
	phase   phase
	client  client
	initial overrides // from initializationOptions

	mu       sync.Mutex
	latest   *snapshot
	requests map[jsonrpc2.ID]context.CancelFunc // in progress
}

// Serve answers a client until it says to exit or closes its stream. It returns an error if the
// client did not ask for a shutdown first. The cache may be nil.
func Serve(ctx context.Context, results *cache.Cache, version string, in io.Reader, out io.Writer) error {
	session := driver.NewSession(driver.Zonecheck(), results)
	session.AllowUnused = true
	s := &server{
		version:  version,
		worker:   newWorker(session),
		changed:  make(chan struct{}, 1),
		latest:   newSnapshot(ctx, clientState{documents: map[string]*document{}}),
		requests: make(map[jsonrpc2.ID]context.CancelFunc),
	}
	conn := jsonrpc2.NewConn(ctx, &stream{in: bufio.NewReader(in), out: out}, s)
	<-conn.DisconnectNotify()
	s.mu.Lock()
	phase := s.phase
	s.mu.Unlock()
	s.working.Wait()
	if phase != shutDown {
		return errors.New("the client left without a shutdown request")
	}
	return nil
}

// Handle implements jsonrpc2.Handler. Messages come in order, one at a time.
func (s *server) Handle(ctx context.Context, conn *jsonrpc2.Conn, req *jsonrpc2.Request) {
	switch {
	case req.Method == "exit":
		conn.Close()
	case req.Notif && s.phase == running:
		if err := s.notified(ctx, req); err != nil {
			s.client.log(ctx, fmt.Sprintf("%s: %v", req.Method, err))
		}
	case req.Notif:
	case req.Method == "initialize" && s.phase == starting:
		s.initialize(ctx, conn, req)
	case s.phase == starting:
		refuse(ctx, conn, req, codeServerNotInitialized, "initialize must come first")
	case s.phase == shutDown || req.Method == "initialize":
		refuse(ctx, conn, req, jsonrpc2.CodeInvalidRequest, req.Method+" comes too late")
	case req.Method == "shutdown":
		s.update(ctx, func(st *clientState) { s.phase, st.documents = shutDown, nil })
		reply(ctx, conn, req, json.RawMessage("null"), nil)
	case req.Method == "textDocument/hover":
		answer(ctx, s, req, query.hover)
	case req.Method == "textDocument/inlayHint":
		answer(ctx, s, req, query.inlayHints)
	case req.Method == "textDocument/codeAction":
		answer(ctx, s, req, query.codeActions)
	default:
		refuse(ctx, conn, req, jsonrpc2.CodeMethodNotFound, "unknown method "+req.Method)
	}
}

func (s *server) initialize(ctx context.Context, conn *jsonrpc2.Conn, req *jsonrpc2.Request) {
	params, err := decode[initializeParams](req)
	if err != nil {
		refuse(ctx, conn, req, jsonrpc2.CodeInvalidParams, err.Error())
		return
	}
	s.client = client{conn, params.Capabilities}
	s.initial = s.readSettings(ctx, params.InitializationOptions)
	s.update(ctx, func(st *clientState) { s.phase, st.overrides = running, s.initial })
	reply(ctx, conn, req, initializeResult{json.RawMessage(serverCapabilities), serverInfo{"zonecheck", s.version}}, nil)
	s.working.Go(func() {
		for {
			select {
			case <-s.changed:
				if snap := s.snapshot(); s.worker.process(ctx, s.client, snap) {
					s.update(ctx, func(st *clientState) { st.paused = s.latest == snap })
				}
			case <-ctx.Done():
				return
			}
		}
	})
}

// readSettings returns nil if the client has given no settings, or invalid ones, in which case it shows the error.
func (s *server) readSettings(ctx context.Context, raw json.RawMessage) overrides {
	given, err := readOverrides(raw)
	if err != nil {
		s.client.show(ctx, "settings not applied: "+err.Error())
		return nil
	}
	return given
}

func (s *server) notified(ctx context.Context, req *jsonrpc2.Request) error {
	switch req.Method {
	case "initialized":
		s.client.watchFiles(ctx)
	case "textDocument/didOpen", "textDocument/didChange", "textDocument/didClose":
		params, err := decode[documentParams](req)
		if err != nil {
			return err
		}
		return s.synchronize(ctx, req.Method, params)
	case "textDocument/didSave", "workspace/didChangeWatchedFiles":
		s.update(ctx, func(st *clientState) { st.diskEpoch++ })
	case "workspace/didChangeConfiguration":
		params, err := decode[configurationParams](req)
		if err != nil {
			return err
		}
		if given := s.readSettings(ctx, params.Settings); given != nil {
			s.update(ctx, func(st *clientState) { st.overrides = s.initial.with(given) })
		}
	case "$/cancelRequest":
		params, err := decode[struct{ ID jsonrpc2.ID }](req)
		if err != nil {
			return err
		}
		s.forget(params.ID)
	}
	return nil
}

// synchronize follows the opening, change or closing of a document.
func (s *server) synchronize(ctx context.Context, method string, params documentParams) error {
	given := params.TextDocument
	path := goFilePath(given.URI)
	if path == "" {
		return nil
	}
	documents := maps.Clone(s.snapshot().documents)
	switch old := documents[path]; {
	case method == "textDocument/didOpen":
		documents[path] = &document{newText([]byte(given.Text)), given.URI, path, given.Version}
	case old == nil:
		return fmt.Errorf("%s is not open", given.URI)
	case method == "textDocument/didClose":
		delete(documents, path)
	default:
		text := old.text
		for _, change := range params.ContentChanges {
			text = text.apply(change)
		}
		documents[path] = &document{text, old.uri, path, given.Version}
	}
	s.update(ctx, func(st *clientState) { st.documents, st.focus = documents, path })
	return nil
}

func (s *server) snapshot() *snapshot {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.latest
}

// update replaces the latest snapshot. It calls change with the lock held.
func (s *server) update(ctx context.Context, change func(*clientState)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.latest.supersede()
	next := s.latest.clientState
	next.paused = false
	change(&next)
	s.latest = newSnapshot(ctx, next)
	select {
	case s.changed <- struct{}{}:
	default:
	}
}

func decode[Params any](req *jsonrpc2.Request) (params Params, err error) {
	if req.Params == nil {
		return params, errors.New("no params")
	}
	err = json.Unmarshal(*req.Params, &params)
	return params, err
}
