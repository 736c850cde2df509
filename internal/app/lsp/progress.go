package lsp

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"
)

const (
	progressDelay    = 500 * time.Millisecond // shorter work shows none
	progressInterval = 200 * time.Millisecond
)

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
	if !p.outlasts(progressDelay) || c.conn.Call(ctx, "window/workDoneProgress/create", progressParams{Token: token}, nil) != nil {
		return
	}
	send := func(value progressValue) { _ = c.conn.Notify(ctx, "$/progress", progressParams{token, value}) }
	send(progressValue{Kind: "begin", Title: "zonecheck", Message: "listing packages", Percentage: new(0)})
	for p.outlasts(progressInterval) {
		if count := p.count.Load(); count != nil {
			send(progressValue{Kind: "report", Message: fmt.Sprintf("%d of %d packages", count[0], count[1]), Percentage: new(100 * count[0] / count[1])})
		}
	}
	send(progressValue{Kind: "end"})
}
