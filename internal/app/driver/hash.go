package driver

import (
	"crypto/sha256"
	"encoding/binary"
	"io"
	"os"
	"sync"
	"time"

	"github.com/zonecheck/zonecheck/internal/app/driver/cache"
)

// A keyBuilder hashes a sequence of values, so that no two sequences run together.
type keyBuilder struct {
	text []byte
}

func (b *keyBuilder) bytes(value []byte) {
	b.text = append(binary.AppendUvarint(b.text, uint64(len(value))), value...)
}

func (b *keyBuilder) strings(values ...string) {
	b.text = binary.AppendUvarint(b.text, uint64(len(values)))
	for _, value := range values {
		b.bytes([]byte(value))
	}
}

func (b *keyBuilder) key() cache.Key { return sha256.Sum256(b.text) }

// ProgramSum identifies the running program, and so the analysis and the format of its entries.
var ProgramSum = sync.OnceValues(func() ([]byte, error) {
	name, err := os.Executable()
	if err != nil {
		return nil, err
	}
	f, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	hash := sha256.New()
	_, err = io.Copy(hash, f)
	return hash.Sum(nil), err
})

// key hashes all that the unit's summary depends on. Build tags act through the list of files.
func (u *unit) key() cache.Key {
	var b keyBuilder
	b.bytes(u.session.program)
	b.strings(u.graph.Target, u.pkg.PkgPath, goVersion(u.pkg))
	if module := moduleOf(u.pkg); module != nil {
		b.strings(module.Path, module.Version)
	}
	b.strings(u.pkg.CompiledGoFiles...)
	b.strings(u.pkg.OtherFiles...)
	for _, sum := range u.sums {
		b.bytes(sum[:])
	}
	for i, path := range u.importPaths {
		b.strings(path)
		b.bytes(u.imports[i].digest[:])
	}
	return b.key()
}

// diagnosticsKey extends a summary's key by the settings, on which only diagnostics depend.
func diagnosticsKey(key cache.Key, settings string) cache.Key {
	var b keyBuilder
	b.bytes(key[:])
	b.strings(settings)
	return b.key()
}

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

// A sumCache remembers the hashes of files on disk.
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
