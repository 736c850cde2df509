package cli

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	if !ok {
		return false
	}
	info, err := f.Stat()
	if err != nil || info.Mode()&os.ModeCharDevice == 0 {
		return false
	}
	null, err := os.Stat(os.DevNull)
	return err != nil || !os.SameFile(info, null)
}

// wantsColor follows no-color.org. Windows Terminal sets no TERM, and neither does the old
// console, which would show the escapes as text.
func wantsColor() bool {
	term := os.Getenv("TERM")
	return os.Getenv("NO_COLOR") == "" && term != "dumb" && (term != "" || os.Getenv("WT_SESSION") != "")
}

// A progress is a line on the terminal that says how far a long run has come.
type progress struct {
	line atomic.Pointer[string]
	stop func() // erases the line for good; it may be called again
}

func startProgress(w io.Writer) *progress {
	p := &progress{stop: func() {}}
	if !isTerminal(w) {
		return p
	}
	p.line.Store(new("zonecheck: listing packages"))
	stopped := make(chan struct{})
	var drawing sync.WaitGroup
	drawing.Go(func() { p.draw(w, stopped) })
	p.stop = sync.OnceFunc(func() {
		close(stopped)
		drawing.Wait()
	})
	return p
}

func (p *progress) update(done, total int) {
	p.line.Store(new(fmt.Sprintf("zonecheck: %d of %d packages", done, total)))
}

func (p *progress) draw(w io.Writer, stopped <-chan struct{}) {
	width := 0
	for wait := progressDelay; ; wait = progressInterval {
		select {
		case <-time.After(wait):
			line := *p.line.Load()
			width = max(width, len(line))
			fmt.Fprintf(w, "\r%-*s", width, line)
		case <-stopped:
			if width > 0 {
				fmt.Fprintf(w, "\r%s\r", strings.Repeat(" ", width))
			}
			return
		}
	}
}
