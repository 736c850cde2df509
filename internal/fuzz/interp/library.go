package interp

import (
	"slices"
	"strings"
	"sync"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
)

// interpreted lists the packages of the standard library that are run from their
// own code. They compute and no more; the rest are modelled in part, or not at all.
var interpreted = strings.Fields(`bufio bytes cmp container/heap container/list container/ring context encoding/base32
	encoding/base64 encoding/binary encoding/csv encoding/hex encoding/pem errors hash/adler32 hash/fnv image
	image/color internal/byteorder
	internal/filepathlite internal/stringslite io io/ioutil iter maps math/bits
	net/textproto net/url path path/filepath slices sort strings
	sync/atomic text/scanner text/tabwriter time unicode/utf16 unicode/utf8`)

// NeedsCode reports whether a machine has a use for the unit of an imported package.
func NeedsCode(path string) bool {
	return !ssautil.IsStandard(path) || slices.Contains(interpreted, path)
}

// A catalog holds models by the name of the function that they stand for. A nil model makes it an unknown call.
type catalog map[string]native

// add enters a model under each of the names, for each of the packages.
func (c catalog) add(paths, names string, model native) {
	for path := range strings.FieldsSeq(paths) {
		for name := range strings.FieldsSeq(names) {
			c[path+"."+name] = model
		}
	}
}

func doNothing(*Machine, call) {}

var library func() catalog

func init() {
	library = sync.OnceValue(func() catalog {
		c := catalog{".stub": doNothing, "encoding/binary.Read": readBinary}
		c.addText()
		c.addLinked()
		c.addAddresses()
		c.addRegexp()
		c.addFormat()
		c.addErrors()
		c.addStreams()
		c.addRuntime()
		return c
	})
}
