package options

import (
	"flag"
	"slices"
	"strings"
)

// Register adds the analyzer's flags to a set. They write to o.
func (o *Options) Register(flags *flag.FlagSet) {
	flags.BoolVar(&o.Invariants, "invariants", o.Invariants,
		"report formulas, summaries, and the invariant at each loop body and return")
	flags.BoolVar(&o.Strict, "strict", o.Strict, "report each index, slice and make size that is not proved safe")
	flags.BoolVar(&o.Generated, "generated", o.Generated, "report in generated files too")
	flags.Var(listFlag{&o.Prove, func(names []string) Options { return Options{Prove: names} }},
		"prove", "report each operation of these `kinds` that is not proved: bounds, divide, convert")
	flags.Var(listFlag{&o.Disable, func(names []string) Options { return Options{Disable: names} }},
		"disable", "leave out these `categories`, separated by commas")
	flags.BoolVar(&o.UnusedIgnores, "unused-ignores", o.UnusedIgnores,
		"report each //zonecheck:ignore that silences nothing")
	flags.Var(searchFlag{&o.Search}, "search", "how hard to look for inputs that panic: off, quick (the default) or deep")
}

// A listFlag is a list of names, and may be given more than once.
type listFlag struct {
	names   *[]string
	options func(names []string) Options // with which to validate them
}

func (f listFlag) String() string {
	if f.names == nil {
		return ""
	}
	return strings.Join(*f.names, ",")
}

func (f listFlag) Set(list string) error {
	names := strings.FieldsFunc(list, func(r rune) bool { return r == ',' || r == ' ' })
	if err := f.options(names).Validate(); err != nil {
		return err
	}
	*f.names = slices.Concat(*f.names, names)
	return nil
}

// searchFlag is the value of -search.
type searchFlag struct{ level *string }

func (f searchFlag) String() string {
	if f.level == nil {
		return ""
	}
	return *f.level
}

func (f searchFlag) Set(level string) error {
	*f.level = level
	return Options{Search: level}.Validate()
}
