package driver

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
)

// Replacements are the go command's -overlay flag: for a file's absolute path, that of the file
// which is built in its place, or "" if it is left out.
type Replacements map[string]string

// Has reports whether the build ignores what the disk holds under a name.
func (r Replacements) Has(name string) bool {
	_, ok := r[name]
	return ok
}

// Actual returns the file on disk that holds what is built under a name.
func (r Replacements) Actual(name string) string {
	if actual, ok := r[name]; ok {
		return actual
	}
	return name
}

// overlayJSON is the format of the file that -overlay names.
type overlayJSON struct{ Replace Replacements }

// goFlag matches one word of GOFLAGS, which may be quoted as a whole and has no escapes.
var goFlag = regexp.MustCompile(`"([^"]*)"|'([^']*)'|(\S+)`)

// overlayFile returns the value of the last -overlay in GOFLAGS, or "".
func overlayFile(goflags string) (file string) {
	for _, word := range goFlag.FindAllStringSubmatch(goflags, -1) {
		if name, value, _ := strings.Cut(strings.Join(word[1:], ""), "="); name == "-overlay" || name == "--overlay" {
			file = value
		}
	}
	return file
}

// readReplacements reads the overlay that GOFLAGS names, if any, for a go command that runs in
// dir. Every relative path starts there, and not beside the overlay's file.
func readReplacements(goflags, dir string) (file string, replaced Replacements, err error) {
	if file = overlayFile(goflags); file == "" {
		return "", nil, nil
	}
	if dir, err = filepath.Abs(dir); err != nil {
		return "", nil, err
	}
	absolute := func(path string) string {
		switch {
		case path == "":
			return ""
		case filepath.IsAbs(path):
			return filepath.Clean(path)
		}
		return filepath.Join(dir, path)
	}
	file = absolute(file)
	data, err := os.ReadFile(file)
	if err != nil {
		return "", nil, fmt.Errorf("reading the -overlay of GOFLAGS: %w", err)
	}
	var written overlayJSON
	if err := json.Unmarshal(data, &written); err != nil {
		return "", nil, fmt.Errorf("parsing %s, the -overlay of GOFLAGS: %w", file, err)
	}
	replaced = make(Replacements)
	for name, actual := range written.Replace {
		replaced[absolute(name)] = absolute(actual)
	}
	return file, replaced, nil
}

// WriteWith writes into dir a file for -overlay that combines r with edited, since the go command accepts only one
// overlay. The edited content wins, except that it does not restore a file that r deletes.
func (r Replacements) WriteWith(edited Overlay, dir string) (file string, err error) {
	both, written := maps.Clone(r), 0
	for name, content := range edited {
		if r.Actual(name) == "" {
			continue
		}
		written++
		both[name] = filepath.Join(dir, strconv.Itoa(written)+"-"+filepath.Base(name))
		if err := os.WriteFile(both[name], content, 0o600); err != nil {
			return "", err
		}
	}
	data, err := json.Marshal(overlayJSON{both})
	if err != nil {
		return "", err
	}
	file = filepath.Join(dir, "overlay.json")
	return file, os.WriteFile(file, data, 0o600)
}

// overlay returns the content of the replacements, with an ignored file for each that is left out.
func (r Replacements) overlay() Overlay {
	overlay := make(Overlay)
	for name, replacement := range r {
		content, err := os.ReadFile(replacement)
		if err != nil {
			content = []byte("//go:build ignore\n\npackage ignored\n")
		}
		overlay[name] = content
	}
	return overlay
}
