package lsp

import (
	"context"
	"maps"
	"os"
	"slices"

	"github.com/zonecheck/zonecheck/internal/app/driver"
)

// A clientState is what the client has told the server so far.
type clientState struct {
	documents map[string]*document // by path
	overrides overrides
	focus     string // the path last edited
	paused    bool   // typing has paused, so an incremental reanalysis is not enough
	diskEpoch int    // counts the signs that files on disk have changed
}

// A snapshot is a state that no longer changes, with the outcome for each of its documents.
type snapshot struct {
	clientState
	ctx       context.Context // cancelled when there is a newer snapshot
	supersede context.CancelFunc
	outcomes  map[string]*outcome // by path
	processed bool                // the worker has taken it up
}

func newSnapshot(ctx context.Context, s clientState) *snapshot {
	snap := &snapshot{clientState: s, outcomes: make(map[string]*outcome)}
	snap.ctx, snap.supersede = context.WithCancel(ctx)
	for path := range s.documents {
		snap.outcomes[path] = &outcome{ready: make(chan struct{})}
	}
	return snap
}

func (s *snapshot) overlay() driver.Overlay {
	overlay := make(driver.Overlay)
	for path, doc := range s.documents {
		overlay[path] = doc.content
	}
	return overlay
}

// byUrgency returns the documents' paths, starting with the one that the user is typing in.
func (s *snapshot) byUrgency() []string {
	paths := slices.Sorted(maps.Keys(s.documents))
	if i := slices.Index(paths, s.focus); i > 0 {
		paths[0], paths[i] = paths[i], paths[0]
	}
	return paths
}

// file returns the open document at a path, or else what is on disk.
func (s *snapshot) file(path string) *document {
	if doc := s.documents[path]; doc != nil {
		return doc
	}
	content, _ := os.ReadFile(path) // positions in a missing file fall to its start
	return &document{text: newText(content), uri: driver.FileURI(path), path: path}
}
