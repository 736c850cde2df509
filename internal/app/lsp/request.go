package lsp

import (
	"context"
	"fmt"
	"go/ast"
	"go/token"
	"runtime/debug"

	"github.com/sourcegraph/jsonrpc2"
)

// A query is a request about a document that has been analyzed.
type query struct {
	params documentParams
	client client
	snap   *snapshot
	doc    *document
	pkg    *analyzed
	// These are nil for a file that the analysis sees only as cgo rewrote it.
	syntax *ast.File
	tokens *token.File
}

func (q query) position(pos token.Pos) position { return q.doc.position(q.tokens.Offset(pos)) }

// overlaps reports whether the request's range has any of the lines from start to end.
func (q query) overlaps(start, end position) bool {
	return q.params.Range.Start.Line <= end.Line && start.Line <= q.params.Range.End.Line
}

// answer replies to a request about a document once that is analyzed, while other messages go on.
func answer[Result any](ctx context.Context, s *server, req *jsonrpc2.Request, respond func(query) Result) {
	conn := s.client.conn
	params, err := decode[documentParams](req)
	if err != nil {
		refuse(ctx, conn, req, jsonrpc2.CodeInvalidParams, err.Error())
		return
	}
	q := query{params: params, client: s.client, doc: s.snapshot().documents[goFilePath(params.TextDocument.URI)]}
	waiting, cancel := context.WithCancel(ctx)
	s.mu.Lock()
	s.requests[req.ID] = cancel
	s.mu.Unlock()
	go func() {
		defer s.forget(req.ID)
		result, failure := await(waiting, s, q, respond)
		reply(ctx, conn, req, result, failure)
	}()
}

// forget cancels a request, if it is still in progress.
func (s *server) forget(id jsonrpc2.ID) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if cancel := s.requests[id]; cancel != nil {
		cancel()
		delete(s.requests, id)
	}
}

// await gives the zero Result, which is null, for a document that is not open or does not compile.
func await[Result any](ctx context.Context, s *server, q query,
	respond func(query) Result) (result Result, failure *jsonrpc2.Error) {
	defer func() {
		if r := recover(); r != nil {
			s.client.log(ctx, fmt.Sprintf("internal error: %v\n%s", r, debug.Stack()))
			failure = &jsonrpc2.Error{Code: jsonrpc2.CodeInternalError, Message: fmt.Sprint("internal error: ", r)}
		}
	}()
	for q.doc != nil && ctx.Err() == nil {
		if q.snap = s.snapshot(); q.snap.documents[q.doc.path] != q.doc {
			return result, &jsonrpc2.Error{Code: codeContentModified, Message: "the document has changed"}
		}
		outcome := q.snap.outcomes[q.doc.path]
		select {
		case <-ctx.Done():
		case <-q.snap.ctx.Done():
		case <-outcome.ready:
			if q.pkg = outcome.pkg; q.pkg == nil || q.pkg.use(func() {
				q.syntax, q.tokens = q.pkg.file(q.doc.path)
				result = respond(q)
			}) {
				return result, nil
			}
		}
	}
	if ctx.Err() != nil {
		failure = &jsonrpc2.Error{Code: codeRequestCancelled, Message: "cancelled"}
	}
	return result, failure
}

// reply ignores a failure to send: the connection is then closing.
func reply[Result any](ctx context.Context, conn *jsonrpc2.Conn, req *jsonrpc2.Request, result Result,
	failure *jsonrpc2.Error) {
	if failure != nil {
		_ = conn.ReplyWithError(ctx, req.ID, failure)
	} else {
		_ = conn.Reply(ctx, req.ID, result)
	}
}

func refuse(ctx context.Context, conn *jsonrpc2.Conn, req *jsonrpc2.Request, code int64, message string) {
	reply(ctx, conn, req, struct{}{}, &jsonrpc2.Error{Code: code, Message: message})
}
