package spell

import "testing"

func TestNearest(t *testing.T) {
	names := []string{"assert", "show", "requires", "ensures", "N", "n", "größe", "len"}
	for word, want := range map[string]string{
		"asert": "assert", "ASSERT": "assert", "assetr": "assert", "shwo": "show", "require": "requires",
		"insures": "ensures", "n": "n", "N": "N", "gröse": "größe", "lne": "len",
		"": "", "m": "", "invariant": "", "assume": "",
	} {
		if got, ok := Nearest(word, names); got != want || ok != (want != "") {
			t.Errorf("Nearest(%q) = %q, %v, want %q", word, got, ok, want)
		}
	}
}
