// Package directives holds directives that do not fit their code. // want package:"code"
package directives

const width = 8

type box struct{ size int }

func names(count int, text string, b *box) {
	//zonecheck:assert cuont >= 0 // want `directive: cuont is not in scope here; did you mean count\?`
	//zonecheck:assert later == 0 // want `later is not in scope here`
	//zonecheck:assert text > 0 // want `text, of type string, is not an integer; write len\(text\) for its length`
	//zonecheck:assert len(count) > 0 // want `count, of type int, has no length`
	//zonecheck:assert b.sise == 0 // want `b has no field sise; did you mean size\?`
	//zonecheck:assert count // want `"count" is not a condition`
	//zonecheck:assert count != nil // want `"count" cannot be nil`
	//zonecheck:show names // want `names is not a variable or a constant`
	later := width
	//zonecheck:assert later == width
	_ = later
}

//zonecheck:requires result > 0 // want `result is a result, which only ensures can name`
func early() int { return 1 }

func shows(s []int, i int) {
	//zonecheck:show // want `invariant: true`
	if i < 0 || i >= len(s) {
		return
	}
	rest := s[i:]
	//zonecheck:show i, len(s) // want `invariant: i >= 0 && len\(s\) - i >= 1$`
	//zonecheck:show len(rest) + i - len(s) // want `invariant: len\(rest\) \+ i - len\(s\) == 0`
	if len(rest) == 0 {
		//zonecheck:show // want `invariant: false`
		return
	}
}

func places(v interface{}, c chan int, n int) {
	switch x := v.(type) {
	case uint8:
		_ = x
		//zonecheck:assert x <= 255
	}
	select {
	case k := <-c:
		n = min(k, 3)
		//zonecheck:assert n <= 3
	}
	if n > 2 {
		goto done
	}
	n = 3
done:
	//zonecheck:assert n == 3
	func() {
		//zonecheck:assert n == 3
	}()
}

var literal = func(n uint8) {
	//zonecheck:assert n < 255 // want `n < 255 is not proved: the tightest bound proved is n <= 255`
}

//zonecheck:noreentry it is a marker // want `directive: marker has no fields that a call could change`
type marker struct{}

func assumes(count int) {
	//zonecheck:assume cuont >= 0 // it is a length // want `directive: cuont is not in scope here`
}
