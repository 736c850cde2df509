package options

import (
	"flag"
	"fmt"
	"io"
	"strings"
	"testing"
)

func TestFlags(t *testing.T) {
	for args, want := range map[string]string{
		"-prove=divide -prove=convert -search=deep": "",
		"-disable=condtion":                         "did you mean condition?",
		"-search=hard":                              "off, quick or deep",
	} {
		var o Options
		flags := flag.NewFlagSet("", flag.ContinueOnError)
		flags.SetOutput(io.Discard)
		o.Register(flags)
		err := flags.Parse(strings.Fields(args))
		if want == "" && (err != nil || len(o.Prove) != 2 || o.Effort() != 20) ||
			want != "" && !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %+v and %v, want the error %q", args, o, err, want)
		}
	}
}
