// Package settings reads .zonecheck.toml, for the command and the language server. Most keys are also flags:
//
//	strict = true
//	prove = ["divide"]
package settings

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/zonecheck/zonecheck/internal/base/spell"
	"github.com/zonecheck/zonecheck/internal/base/textfile"
	"github.com/zonecheck/zonecheck/internal/check/options"
)

// FileName is the name that Find looks for.
const FileName = ".zonecheck.toml"

const maxMiB = 1 // of a settings file

// Settings are what a file, flags or an editor have chosen.
type Settings struct {
	Strict, Generated, UnusedIgnores bool
	Search, Baseline                 string
	Prove, Disable, Tags, Exclude    []string

	Dir string // where relative paths start
}

// A key points to the field that holds a setting. Exactly one of its pointers is set.
type key struct {
	flag *bool
	text *string
	list *[]string
}

func (s *Settings) keys() map[string]key {
	return map[string]key{
		"strict": {flag: &s.Strict}, "generated": {flag: &s.Generated}, "unused-ignores": {flag: &s.UnusedIgnores},
		"search": {text: &s.Search}, "baseline": {text: &s.Baseline},
		"prove": {list: &s.Prove}, "disable": {list: &s.Disable}, "tags": {list: &s.Tags}, "exclude": {list: &s.Exclude},
	}
}

// Names returns the keys, sorted.
func Names() []string { return slices.Sorted(maps.Keys(new(Settings).keys())) }

// Set gives a key the value that decode stores through a pointer, as json.Unmarshal does.
func (s *Settings) Set(name string, decode func(into any) error) error {
	switch k := s.keys()[name]; {
	case k.flag != nil && decode(k.flag) != nil:
		return fmt.Errorf("%q must be true or false", name)
	case k.text != nil && decode(k.text) != nil:
		return fmt.Errorf("%q must be a string", name)
	case k.list != nil:
		if *k.list = nil; decode(k.list) != nil {
			return fmt.Errorf("%q must be a list of strings", name)
		}
	case k == key{}:
		if nearest, ok := spell.Nearest(name, Names()); ok {
			return fmt.Errorf("unknown key %q; did you mean %q?", name, nearest)
		}
		return fmt.Errorf("unknown key %q; the keys are %s", name, strings.Join(Names(), ", "))
	}
	if i := slices.IndexFunc(s.Tags, func(tag string) bool { return strings.ContainsAny(tag, " \t") }); i >= 0 {
		return fmt.Errorf("the build tag %q has a space; give each tag as a string of its own", s.Tags[i])
	}
	return errors.Join(checkPatterns(s.Exclude), s.Options().Validate())
}

// Options returns the analysis options that the settings select.
func (s Settings) Options() options.Options {
	return options.Options{
		Strict: s.Strict, Generated: s.Generated, UnusedIgnores: s.UnusedIgnores, Disable: s.Disable,
		Prove: s.Prove, Search: s.Search,
		Nolint: true, WholeGraph: true,
	}
}

// BaselinePath returns the absolute path of the baseline, or "".
func (s Settings) BaselinePath() string {
	if s.Baseline == "" || filepath.IsAbs(s.Baseline) {
		return s.Baseline
	}
	return filepath.Join(s.Dir, filepath.FromSlash(s.Baseline))
}

// RepositoryOf returns the root of the repository that holds an absolute directory, or "".
func RepositoryOf(dir string) string {
	for child := ""; dir != child; dir, child = filepath.Dir(dir), dir {
		for _, name := range []string{".git", ".hg", ".jj"} {
			if _, err := os.Lstat(filepath.Join(dir, name)); err == nil {
				return dir
			}
		}
	}
	return ""
}

// Find loads the nearest file from an absolute directory up to the root of its repository.
// If there is none, it returns the defaults.
func Find(dir string) (Settings, error) {
	root := RepositoryOf(dir)
	for at, child := dir, ""; at != child && (child == "" || child != root); at, child = filepath.Dir(at), at {
		if _, err := os.Lstat(filepath.Join(at, FileName)); err == nil {
			return Load(filepath.Join(at, FileName))
		}
	}
	return Settings{Dir: cmp.Or(root, dir)}, nil
}

// Load reads the file at an absolute path. An error starts with that, and the line.
func Load(path string) (Settings, error) {
	text, err := textfile.Read(path, maxMiB)
	if err != nil {
		return Settings{}, err
	}
	var values map[string]toml.Primitive
	meta, err := toml.Decode(text, &values)
	if syntax, ok := errors.AsType[toml.ParseError](err); ok {
		return Settings{}, fmt.Errorf("%s:%d: %s", path, syntax.Position.Line, syntax.Message)
	} else if err != nil {
		return Settings{}, fmt.Errorf("%s: %w", path, err)
	}
	s := Settings{Dir: filepath.Dir(path)}
	for _, name := range meta.Keys() {
		if err := s.Set(name[0], func(into any) error { return meta.PrimitiveDecode(values[name[0]], into) }); err != nil {
			return Settings{}, fmt.Errorf("%s:%d: %w", path, lineOf(text, name[0]), err)
		}
	}
	return s, nil
}

// lineOf returns the line that starts with a key, which the library does not tell.
func lineOf(text, name string) int {
	starts := regexp.MustCompile(`^[\s\["']*` + regexp.QuoteMeta(name) + `["']?\s*[=.\]]`)
	return 1 + max(slices.IndexFunc(strings.Split(text, "\n"), starts.MatchString), 0)
}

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
	reached := make([]bool, len(names)+1) // reached[n] says that the parts so far can match n names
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
