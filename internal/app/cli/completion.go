package cli

import (
	"embed"
	"errors"
	"flag"
	"maps"
	"slices"
	"strings"
	"text/template"

	"github.com/zonecheck/zonecheck/internal/check/category"
)

//go:embed completion
var completionFiles embed.FS

// A completedFlag is what a shell needs to know of a flag.
type completedFlag struct {
	Name, Usage string
	Takes       string // "", or what its value is: "file", "directory" and so on
	Choices     string
}

// Completion prints the script for a shell. It is made from the flags themselves.
func (c Command) Completion(args []string) int {
	if len(args) != 1 || args[0] != "bash" && args[0] != "zsh" {
		return c.fail(errors.New("completion takes a shell: bash or zsh"))
	}
	var categories []string
	for _, category := range category.All {
		categories = append(categories, category.Name)
	}
	choices := map[string]string{
		"search": "off quick deep", "prove": "bounds divide convert", "disable": strings.Join(categories, " "),
	}
	var flags []completedFlag
	new(invocation).flags().VisitAll(func(f *flag.Flag) {
		takes, usage := flag.UnquoteUsage(f)
		flags = append(flags, completedFlag{f.Name, strings.ReplaceAll(usage, ":", `\:`), takes, choices[f.Name]})
	})
	err := template.Must(template.ParseFS(completionFiles, "completion/"+args[0])).Execute(c.Stdout, struct {
		Flags               []completedFlag
		Subcommands, Topics string
	}{flags, strings.Join(subcommands, " "), strings.Join(slices.Sorted(maps.Keys(topics())), " ")})
	if err != nil {
		return c.fail(err)
	}
	return exitClean
}
