package driver

import (
	"cmp"
	"encoding/gob"
	"fmt"
	"go/types"
	"reflect"
	"slices"
	"sync"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/types/objectpath"
)

// A fact is a go/analysis fact that can encode itself.
type fact interface {
	analysis.Fact
	gob.GobEncoder
	gob.GobDecoder
}

type encodedFact struct {
	Object objectpath.Path // empty for the fact about the package
	Data   []byte
}

// An importedFact decodes a fact when it is first asked for, as most never are.
type importedFact func() (fact, error)

func decodeFacts(pkg *types.Package, encoded []encodedFact, a Analysis) map[types.Object]importedFact {
	facts := make(map[types.Object]importedFact, len(encoded))
	for _, e := range encoded {
		var object types.Object
		if e.Object != "" {
			if object, _ = objectpath.Object(pkg, e.Object); object == nil {
				continue // not in the export data, so no importer can name it
			}
		}
		facts[object] = sync.OnceValues(func() (fact, error) {
			f := a.newFact(object)
			return f, f.GobDecode(e.Data)
		})
	}
	return facts
}

// A factSet serves the facts of one pass, from any number of goroutines.
type factSet struct {
	imports map[string]*summary // by package path

	mu  sync.Mutex
	own map[types.Object]fact // the nil key holds the fact about the package
}

func (s *factSet) exportFact(object types.Object, f analysis.Fact) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.own[object] = f.(fact)
}

func (s *factSet) exportPackageFact(f analysis.Fact) { s.exportFact(nil, f) }

func (s *factSet) importFact(object types.Object, into analysis.Fact) bool {
	return object.Pkg() != nil && copyFact(into, s.find(object.Pkg(), object))
}

// importPackageFact looks the package up by its path, so it works for indirect imports too.
func (s *factSet) importPackageFact(pkg *types.Package, into analysis.Fact) bool {
	return copyFact(into, s.find(pkg, nil))
}

func copyFact(into analysis.Fact, found fact) bool {
	if found != nil {
		reflect.ValueOf(into).Elem().Set(reflect.ValueOf(found).Elem())
	}
	return found != nil
}

func (s *factSet) find(pkg *types.Package, object types.Object) fact {
	owner := s.imports[pkg.Path()]
	if owner == nil {
		s.mu.Lock()
		defer s.mu.Unlock()
		return s.own[object]
	}
	if decode := owner.facts[object]; decode != nil {
		if f, err := decode(); err == nil {
			return f
		}
	}
	return nil
}

// encode returns the package's own facts about objects that an importer can reach, sorted.
func (s *factSet) encode() ([]encodedFact, error) {
	var paths objectpath.Encoder
	var encoded []encodedFact
	for object, f := range s.own {
		var path objectpath.Path
		if object != nil {
			if path, _ = paths.For(object); path == "" {
				continue
			}
		}
		data, err := f.GobEncode()
		if err != nil {
			return nil, fmt.Errorf("encoding the fact %q: %w", path, err)
		}
		encoded = append(encoded, encodedFact{path, data})
	}
	slices.SortFunc(encoded, func(a, b encodedFact) int { return cmp.Compare(a.Object, b.Object) })
	return encoded, nil
}
