package cli

import (
	"embed"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/internal/app/solve"
	"github.com/zonecheck/zonecheck/internal/check/category"
)

//go:embed help/*.txt
var helpFiles embed.FS

func helpText(name string) string {
	text, _ := helpFiles.ReadFile("help/" + name + ".txt")
	return string(text)
}

// topics returns the help texts by name. Each category is a topic too.
func topics() map[string]string {
	usage := helpText("usage")
	topics := map[string]string{"solve": solve.Help, "completion": usage, "help": usage, "version": usage}
	for _, name := range []string{"categories", "directives", "cache", "lsp", "query", "settings"} {
		topics[name] = helpText(name)
	}
	// A category's section starts with its name alone on a line.
	for section := range strings.SplitSeq(topics["categories"], "\n\n\n") {
		name, _, _ := strings.Cut(section, "\n")
		if i := slices.IndexFunc(category.All, func(c category.Category) bool { return c.Name == name }); i >= 0 {
			topics[name] = fmt.Sprintf("%s\n\nMore: %s\n", strings.TrimSpace(section), category.All[i].URL)
		}
	}
	return topics
}

// Help prints the usage, or a topic.
func (c Command) Help(args []string) int {
	text := helpText("usage")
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
