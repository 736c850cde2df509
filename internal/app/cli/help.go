package cli

import (
	_ "embed"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/internal/app/solve"
	"github.com/zonecheck/zonecheck/internal/check/category"
)

var (
	//go:embed help/usage.txt
	usageHelp string
	//go:embed help/categories.txt
	categoriesHelp string
	//go:embed help/directives.txt
	directivesHelp string
	//go:embed help/cache.txt
	cacheHelp string
	//go:embed help/lsp.txt
	lspHelp string
	//go:embed help/settings.txt
	settingsHelp string
)

// topics returns the help texts by name. Each category is a topic too.
func topics() map[string]string {
	topics := map[string]string{
		"categories": categoriesHelp,
		"directives": directivesHelp,
		"cache":      cacheHelp,
		"lsp":        lspHelp,
		"settings":   settingsHelp,
		"completion": usageHelp,
		"solve":      solve.Help,
		"help":       usageHelp,
		"version":    usageHelp,
	}
	// A category's section starts with its name alone on a line.
	for section := range strings.SplitSeq(categoriesHelp, "\n\n\n") {
		name, _, _ := strings.Cut(section, "\n")
		if i := slices.IndexFunc(category.All, func(c category.Category) bool { return c.Name == name }); i >= 0 {
			topics[name] = fmt.Sprintf("%s\n\nMore: %s\n", strings.TrimSpace(section), category.All[i].URL)
		}
	}
	return topics
}

// Help prints the usage, or a topic.
func (c Command) Help(args []string) int {
	text := usageHelp
	if len(args) > 1 {
		return c.fail(fmt.Errorf("help takes one topic, but got %d", len(args)))
	} else if len(args) == 1 {
		topics := topics()
		if text = topics[args[0]]; text == "" {
			return c.fail(unknown("help topic", args[0], slices.Sorted(maps.Keys(topics))))
		}
	}
	fmt.Fprint(c.Stdout, text)
	return exitClean
}
