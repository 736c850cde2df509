package driver

import (
	"crypto/sha256"
	"os"
	"sync"
	"time"
)

// A Sum is the hash of a file's content.
type Sum [sha256.Size]byte

// SumOf hashes a file's content.
func SumOf(content []byte) Sum { return sha256.Sum256(content) }

// read returns a file's content, from the editor or else from where the go command takes it.
func (u *unit) read(name string) ([]byte, error) {
	if content, ok := u.overlay[name]; ok {
		return content, nil
	}
	return os.ReadFile(u.graph.Replaced.Actual(name))
}

func (o Overlay) has(name string) bool {
	_, ok := o[name]
	return ok
}

// clockGrain is the coarsest step of file times. A file younger than this may be written again
// with no change to its time.
const clockGrain = 2 * time.Second

// sumCache remembers the hashes of files on disk.
type sumCache struct {
	mu    sync.Mutex
	known map[string]stampedSum
}

type stampedSum struct {
	sum      Sum
	size     int64
	modified time.Time
}

// of returns the hash of a file. Only an editable file is looked at again once it is known.
func (s *sumCache) of(name string, editable bool) (Sum, error) {
	s.mu.Lock()
	known, ok := s.known[name]
	s.mu.Unlock()
	if ok && !editable {
		return known.sum, nil
	}
	info, err := os.Stat(name)
	if err != nil {
		return Sum{}, err
	}
	if ok && known.size == info.Size() && known.modified.Equal(info.ModTime()) {
		return known.sum, nil
	}
	content, err := os.ReadFile(name)
	if err != nil {
		return Sum{}, err
	}
	sum := SumOf(content)
	if time.Since(info.ModTime()) > clockGrain {
		s.mu.Lock()
		s.known[name] = stampedSum{sum, info.Size(), info.ModTime()}
		s.mu.Unlock()
	}
	return sum, nil
}
