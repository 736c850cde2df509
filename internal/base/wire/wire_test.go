package wire

import (
	"testing"

	"github.com/google/go-cmp/cmp"
)

type sample struct {
	Numbers []int64
	Name    string
	Data    []byte
	Set     bool
}

func code(c *Coder, s *sample) {
	List(c, &s.Numbers, Int)
	c.String(&s.Name)
	c.Bytes(&s.Data)
	c.Bool(&s.Set)
}

func TestWhatIsWrittenIsReadBackAndNoPartOfItIs(t *testing.T) {
	want := sample{[]int64{-1 << 63, 0, 300}, "né", []byte{0, 255}, true}
	w := &Coder{Writing: true}
	code(w, &want)
	for end := range len(w.Data) + 1 {
		var got sample
		r := &Coder{Data: w.Data[:end]}
		if code(r, &got); r.Done() != (end == len(w.Data)) || r.Done() && !cmp.Equal(want, got) {
			t.Errorf("from %d of %d bytes: done is %t, with %v", end, len(w.Data), r.Done(), got)
		}
	}
}
