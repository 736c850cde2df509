package syntax

import "testing"

func TestAsWritten(t *testing.T) {
	for text, want := range map[string]string{
		"b[(_Ciconst_SIZE)]":                  "b[C.SIZE]",
		"(*_Cvar_table)[i]":                   "C.table[i]",
		"b[(_Cfunc_count)()] of _Ctype_int":   "b[C.count()] of C.int",
		"may change *_Cvar_n":                 "may change C.n",
		"int(_Ciconst_SIZE) + my_Cfunc_count": "int(C.SIZE) + my_Cfunc_count",
	} {
		if got := AsWritten(text); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}
