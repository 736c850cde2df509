package settings

import (
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

func checkPatterns(patterns []string) error {
	for _, pattern := range patterns {
		if strings.Contains(pattern, `\`) || path.IsAbs(pattern) || pattern == "" {
			return fmt.Errorf("the pattern %q must be a relative path, with / between its parts", pattern)
		} else if _, err := path.Match(pattern, ""); err != nil {
			return fmt.Errorf("the pattern %q is malformed", pattern)
		}
	}
	return nil
}

// Excludes reports whether a pattern matches a file, or a directory above it.
func (s Settings) Excludes(file string) bool {
	relative, err := filepath.Rel(s.Dir, file)
	return err == nil && slices.ContainsFunc(s.Exclude, func(pattern string) bool {
		return matches(strings.Split(path.Clean(pattern), "/"), strings.Split(filepath.ToSlash(relative), "/"))
	})
}

// matches reports whether a pattern's parts match the first names of a path.
func matches(parts, names []string) bool {
	reached := make([]bool, len(names)+1) // by the count of names that the parts so far can take
	reached[0] = true
	for _, part := range parts {
		next := make([]bool, len(reached))
		for i := range next {
			switch {
			case part == "**":
				next[i] = reached[i] || i > 0 && next[i-1] && names[i-1] != ".."
			case i > 0 && reached[i-1] && (names[i-1] != ".." || part == ".."):
				next[i], _ = path.Match(part, names[i-1])
			}
		}
		reached = next
	}
	return slices.Contains(reached[1:], true)
}
