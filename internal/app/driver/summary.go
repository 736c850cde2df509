package driver

import (
	"bytes"
	"encoding/gob"
	"fmt"
	"go/token"
	"go/types"
	"sync"

	"golang.org/x/tools/go/gcexportdata"

	"github.com/zonecheck/zonecheck/internal/app/driver/cache"
)

// An encodedSummary is all that importers need of a package, as it is cached.
type encodedSummary struct {
	Export []byte
	Facts  []encodedFact
}

// A summary is what a Session keeps of a package. Its types and facts are decoded when an
// importer first needs them, and then shared by all importers.
type summary struct {
	path    string
	key     cache.Key // of the inputs
	digest  cache.Key // of the content and the imports' digests; if unchanged, importers stay valid
	imports []*summary

	once    sync.Once
	encoded encodedSummary // until decoded
	err     error
	types   *types.Package
	facts   map[types.Object]importedFact
	files   []*token.File // what decoding added to the session's file set
}

func newSummary(path string, key cache.Key, imports []*summary, encoded encodedSummary) *summary {
	var b keyBuilder
	b.strings(path)
	b.bytes(encoded.Export)
	for _, fact := range encoded.Facts {
		b.strings(string(fact.Object))
		b.bytes(fact.Data)
	}
	for _, imported := range imports {
		b.bytes(imported.digest[:])
	}
	return &summary{path: path, key: key, digest: b.key(), imports: imports, encoded: encoded}
}

// closure returns the given summaries and all that they import, decoded, by package path.
func (s *Session) closure(imports []*summary) (map[string]*summary, error) {
	all := make(map[string]*summary)
	var visit func([]*summary) error
	visit = func(summaries []*summary) error {
		for _, sum := range summaries {
			if all[sum.path] != nil {
				continue
			}
			all[sum.path] = sum
			if err := visit(sum.imports); err != nil {
				return err
			}
			if sum.once.Do(func() { sum.err = s.decode(sum) }); sum.err != nil {
				return fmt.Errorf("importing %s: %w", sum.path, sum.err)
			}
		}
		return nil
	}
	return all, visit(imports)
}

// decode reads a summary's types and facts. Its imports are decoded already.
func (s *Session) decode(sum *summary) error {
	known := map[string]*types.Package{"unsafe": types.Unsafe}
	var add func([]*summary)
	add = func(summaries []*summary) {
		for _, imported := range summaries {
			if known[imported.path] == nil {
				known[imported.path] = imported.types
				add(imported.imports)
			}
		}
	}
	add(sum.imports)

	s.adding.Lock()
	first := s.fset.Base()
	pkg, err := gcexportdata.Read(bytes.NewReader(sum.encoded.Export), s.fset, known, sum.path)
	for base := first; base < s.fset.Base(); {
		file := s.fset.File(token.Pos(base))
		sum.files = append(sum.files, file)
		base += file.Size() + 1
	}
	s.adding.Unlock()
	if err != nil {
		return err
	}
	sum.types = pkg
	sum.facts = decodeFacts(pkg, sum.encoded.Facts, s.analysis)
	sum.encoded = encodedSummary{}
	return nil
}

// readEntry decodes the cache's entry under key.
func readEntry[T encodedSummary | Findings](c *cache.Cache, key cache.Key) (value T, ok bool) {
	data, ok := c.Get(key)
	ok = ok && gob.NewDecoder(bytes.NewReader(data)).Decode(&value) == nil
	return value, ok
}

func writeEntry[T encodedSummary | Findings](c *cache.Cache, key cache.Key, value T) {
	var data bytes.Buffer
	if c != nil && gob.NewEncoder(&data).Encode(value) == nil {
		c.Put(key, data.Bytes())
	}
}
