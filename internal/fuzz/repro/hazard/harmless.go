package hazard

import (
	_ "embed"
	"go/types"
	"strings"
	"sync"
)

//go:embed harmless.txt
var harmlessText string

var harmless = sync.OnceValue(func() map[string]bool {
	words := make(map[string]bool)
	for line := range strings.Lines(harmlessText) {
		line, _, _ = strings.Cut(line, "#")
		for word := range strings.FieldsSeq(line) {
			name, isException := strings.CutPrefix(word, "!")
			words[name] = !isException
		}
	}
	return words
})

// isHarmless reports whether a function of the standard library is listed as harmless.
func isHarmless(fn *types.Func) bool {
	for name, ok := nameOf(fn), true; ok; {
		if verdict, listed := harmless()[name]; listed {
			return verdict
		}
		dot := strings.LastIndexByte(name, '.')
		name, ok = name[:max(dot, 0)], dot >= 0
	}
	return false
}

// nameOf returns a name such as os.Remove or os/exec.Cmd.Run.
func nameOf(fn *types.Func) string {
	name := fn.Pkg().Path()
	if receiver := fn.Signature().Recv(); receiver != nil {
		t := types.Unalias(receiver.Type())
		if pointer, ok := t.(*types.Pointer); ok {
			t = types.Unalias(pointer.Elem())
		}
		if named, ok := t.(*types.Named); ok {
			name += "." + named.Obj().Name()
		}
	}
	return name + "." + fn.Name()
}

// callbacks returns the names of the methods that the harmless parts of some packages may call on a value.
func callbacks(library map[*types.Package]bool) map[string]bool {
	names := map[string]bool{"Error": true, "Unwrap": true, "Is": true, "As": true, "Timeout": true} // of unnamed interfaces
	for pkg := range library {
		if !harmless()[pkg.Path()] {
			continue
		}
		for _, name := range pkg.Scope().Names() {
			if iface, ok := pkg.Scope().Lookup(name).Type().Underlying().(*types.Interface); ok {
				for method := range iface.Methods() {
					names[method.Name()] = true
				}
			}
		}
	}
	return names
}
