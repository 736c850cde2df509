package lsp

import (
	"context"
	"encoding/json"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/sourcegraph/jsonrpc2"
)

// A client is the editor. Notifications do not wait for it, and a failure to reach it is ignored.
type client struct {
	conn         *jsonrpc2.Conn
	capabilities clientCapabilities
}

func (c client) show(ctx context.Context, message string) {
	_ = c.conn.Notify(ctx, "window/showMessage", messageParams{levelError, "zonecheck: " + message})
}

func (c client) log(ctx context.Context, message string) {
	_ = c.conn.Notify(ctx, "window/logMessage", messageParams{levelInfo, message})
}

func (c client) publish(ctx context.Context, params publishParams) {
	_ = c.conn.Notify(ctx, "textDocument/publishDiagnostics", params)
}

func (c client) watchFiles(ctx context.Context) {
	if c.capabilities.Workspace.DidChangeWatchedFiles.DynamicRegistration {
		_, _ = c.conn.DispatchCall(ctx, "client/registerCapability", json.RawMessage(watchRegistration))
	}
}

func (c client) refreshHints(ctx context.Context) {
	if c.capabilities.Workspace.InlayHint.RefreshSupport {
		_, _ = c.conn.DispatchCall(ctx, "workspace/inlayHint/refresh", nil)
	}
}

var progressTokens atomic.Int64

// A progress tells the user how far a long load has come.
type progress struct {
	count atomic.Pointer[[2]int] // of the packages that are done, and of all
	ended chan struct{}
}

// startProgress shows nothing if the work ends soon, or the client has no way to.
func (c client) startProgress(ctx context.Context) *progress {
	p := &progress{ended: make(chan struct{})}
	if c.capabilities.Window.WorkDoneProgress {
		go p.show(ctx, c)
	}
	return p
}

func (p *progress) update(done, total int) { p.count.Store(&[2]int{done, total}) }

func (p *progress) end() { close(p.ended) }

// outlasts reports whether the work goes on for so long.
func (p *progress) outlasts(wait time.Duration) bool {
	select {
	case <-p.ended:
		return false
	case <-time.After(wait):
		return true
	}
}

func (p *progress) show(ctx context.Context, c client) {
	token := fmt.Sprint("zonecheck-", progressTokens.Add(1))
	if !p.outlasts(progressDelay) ||
		c.conn.Call(ctx, "window/workDoneProgress/create", progressParams{Token: token}, nil) != nil {
		return
	}
	send := func(value progressValue) { _ = c.conn.Notify(ctx, "$/progress", progressParams{token, value}) }
	send(progressValue{Kind: "begin", Title: "zonecheck", Message: "listing packages", Percentage: new(0)})
	for p.outlasts(progressInterval) {
		if count := p.count.Load(); count != nil {
			send(progressValue{Kind: "report", Message: fmt.Sprintf("%d of %d packages", count[0], count[1]),
				Percentage: new(100 * count[0] / count[1])})
		}
	}
	send(progressValue{Kind: "end"})
}
