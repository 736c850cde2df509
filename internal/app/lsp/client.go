package lsp

import (
	"context"
	"encoding/json"

	"github.com/sourcegraph/jsonrpc2"
)

// A client is the editor. Nothing here waits for it, or minds a failure to reach it.
type client struct {
	conn *jsonrpc2.Conn
	capabilities  clientCapabilities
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
