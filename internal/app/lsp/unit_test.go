package lsp

import (
	"context"
	"encoding/json"
	"fmt"
	"net"
	"strings"
	"testing"

	"github.com/sourcegraph/jsonrpc2"

	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/app/lsp/lsptest"
)

// responses gives the ID and error code of each response in a server's output.
func responses(t *testing.T, output string) []string {
	t.Helper()
	var found []string
	for _, frame := range strings.Split(output, "Content-Length: ")[1:] {
		_, body, _ := strings.Cut(frame, "\r\n\r\n")
		var message struct {
			ID    json.RawMessage
			Error struct{ Code int }
		}
		if err := json.Unmarshal([]byte(body), &message); err != nil {
			t.Fatal(err)
		}
		if message.ID != nil {
			found = append(found, fmt.Sprintf("%s %d", message.ID, message.Error.Code))
		}
	}
	return found
}

func TestWaitingRequestsGiveWay(t *testing.T) {
	doc := &document{path: "a.go"}
	s := &server{latest: newSnapshot(t.Context(), clientState{documents: map[string]*document{doc.path: doc}})}
	cancelled, cancel := context.WithCancel(t.Context())
	go cancel()
	if _, failure := await(cancelled, s, query{doc: doc}, query.hover); failure == nil || failure.Code != codeRequestCancelled {
		t.Errorf("after a cancellation: %v", failure)
	}
	go s.update(t.Context(), func(st *clientState) { st.documents = map[string]*document{doc.path: {path: doc.path}} })
	if _, failure := await(t.Context(), s, query{doc: doc}, query.hover); failure == nil || failure.Code != codeContentModified {
		t.Errorf("after an edit: %v", failure)
	}
}

func TestPositions(t *testing.T) {
	text := newText([]byte("é😀x\r\nb\rc\n"))
	for offset, p := range map[int]position{0: {0, 0}, 2: {0, 1}, 6: {0, 3}, 7: {0, 4}, 9: {1, 0}, 11: {2, 0}, 13: {3, 0}} {
		if text.position(offset) != p || text.offset(p) != offset {
			t.Errorf("offset %d is at %v, and %v at offset %d", offset, text.position(offset), p, text.offset(p))
		}
	}
	for p, want := range map[position]int{{0, 2}: 2, {0, 99}: 7, {99, 0}: 13, {-1, 0}: 0, {1, -1}: 9} {
		if got := text.offset(p); got != want {
			t.Errorf("%v is at offset %d, want %d", p, got, want)
		}
	}
	if got := text.goOffset(driver.Position{Line: 2, Column: 3}); got != 11 {
		t.Errorf("Go's 2:3 is at offset %d, want 11", got)
	}
}

func TestSourceStaysText(t *testing.T) {
	got := markdown("*p[i](x) <b> & a_b: i < n", []string{"m[\"```\"] >= 0"}).Value
	const want = "\\*p[i\\](x) \\<b> \\& a\\_b: i < n\n\n````go\nm[\"```\"] >= 0\n````"
	if got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestInsideToken(t *testing.T) {
	for source, want := range map[string]bool{"x := `a\n": true, "/* a\n": true, "x := `a`\n": false, "// `\n": false} {
		if got := insideToken([]byte(source), len(source)); got != want {
			t.Errorf("after %q: %v, want %v", source, got, want)
		}
	}
}

func TestLongWorkShowsProgress(t *testing.T) {
	t.Parallel()
	ours, theirs := net.Pipe()
	e := lsptest.Connect(t, "", theirs, theirs)
	c := client{conn: jsonrpc2.NewConn(t.Context(), jsonrpc2.NewBufferedStream(ours, jsonrpc2.VSCodeObjectCodec{}), nil)}
	c.capabilities.Window.WorkDoneProgress = true
	status := c.startProgress(t.Context())
	status.update(1, 4)
	e.Received("window/workDoneProgress/create")
	for !strings.Contains(e.Received("$/progress"), `"message":"1 of 4 packages","percentage":25`) {
	}
	for status.end(); !strings.Contains(e.Received("$/progress"), `"end"`); {
	}
}
