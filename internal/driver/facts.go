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

// A fact is an object fact that encodes itself.
type fact interface {
	analysis.Fact
	gob.GobEncoder
	gob.GobDecoder
}

type encodedFact struct {
	Object objectpath.Path
	Data   []byte
}

// An importedFact decodes a fact when it is first asked for, as most never are.
type importedFact func() (fact, error)

func decodeFacts(pkg *types.Package, encoded []encodedFact, factType reflect.Type) map[types.Object]importedFact {
	facts := make(map[types.Object]importedFact, len(encoded))
	for _, e := range encoded {
		object, err := objectpath.Object(pkg, e.Object)
		if err != nil {
			continue // not in the export data, so no importer can name it
		}
		facts[object] = sync.OnceValues(func() (fact, error) {
			f := reflect.New(factType.Elem()).Interface().(fact)
			return f, f.GobDecode(e.Data)
		})
	}
	return facts
}

// A factSet serves the facts of one pass, from any number of goroutines.
type factSet struct {
	imports map[string]*summary // by package path

	mu  sync.Mutex
	own map[types.Object]fact
}

func (s *factSet) exportFact(object types.Object, f analysis.Fact) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.own[object] = f.(fact)
}

func (s *factSet) importFact(object types.Object, into analysis.Fact) bool {
	found := s.find(object)
	if found != nil {
		reflect.ValueOf(into).Elem().Set(reflect.ValueOf(found).Elem())
	}
	return found != nil
}

func (s *factSet) find(object types.Object) fact {
	if object.Pkg() == nil {
		return nil
	}
	owner := s.imports[object.Pkg().Path()]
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
		path, err := paths.For(object)
		if err != nil {
			continue
		}
		data, err := f.GobEncode()
		if err != nil {
			return nil, fmt.Errorf("encoding the fact about %s: %w", object.Name(), err)
		}
		encoded = append(encoded, encodedFact{path, data})
	}
	slices.SortFunc(encoded, func(a, b encodedFact) int { return cmp.Compare(a.Object, b.Object) })
	return encoded, nil
}
