package driver

import (
	"crypto/sha256"
	"encoding/binary"
	"io"
	"os"
	"sync"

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
