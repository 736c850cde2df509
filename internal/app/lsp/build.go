package lsp

import (
	"bytes"
	"go/build"
	"go/build/constraint"
	"io"
	"path/filepath"
	"slices"
	"strings"
)

// ports lists GOOS/GOARCH pairs that cover each system and each architecture at least once.
var ports = strings.Fields(`linux/amd64 darwin/arm64 windows/amd64 freebsd/amd64 netbsd/amd64 openbsd/amd64
	dragonfly/amd64 solaris/amd64 illumos/amd64 plan9/amd64 aix/ppc64 android/arm64 ios/arm64 js/wasm wasip1/wasm
	darwin/amd64 windows/arm64 windows/386 linux/arm64 linux/386 linux/arm linux/riscv64 linux/ppc64 linux/ppc64le
	linux/s390x linux/loong64 linux/mips linux/mipsle linux/mips64 linux/mips64le`)

// buildFor returns a target and tags under which a file is built, as near as may be to the usual ones.
// A file with the tag "ignore" is in no build.
func buildFor(doc *document, usualTarget string, usualTags []string) (target string, tags []string, ok bool) {
	context := build.Default
	context.OpenFile = func(string) (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(doc.content)), nil }
	own := customTags(doc.content)
	for subset := range 1 << len(own) {
		context.BuildTags = slices.Clone(usualTags)
		for i, tag := range own {
			if subset>>i&1 == 1 {
				context.BuildTags = append(context.BuildTags, tag)
			}
		}
		for _, port := range append([]string{usualTarget}, ports...) {
			context.GOOS, context.GOARCH, _ = strings.Cut(port, "/")
			if matches, _ := context.MatchFile(filepath.Split(doc.path)); matches {
				return port, context.BuildTags, true
			}
		}
	}
	return "", nil, false
}

// customTags returns the tags in a file's constraint that a user may set.
func customTags(content []byte) (tags []string) {
	for line := range strings.Lines(string(content)) {
		if strings.HasPrefix(line, "package ") {
			break
		}
		if expr, err := constraint.Parse(strings.TrimSpace(line)); err == nil {
			expr.Eval(func(tag string) bool {
				isPort := slices.ContainsFunc(ports, func(port string) bool {
					return slices.Contains(strings.Split(port, "/"), tag)
				})
				if !isPort && !strings.HasPrefix(tag, "go1.") &&
					!slices.Contains(slices.Concat(tags, []string{"ignore", "unix", "cgo", "gc", "gccgo"}), tag) {
					tags = append(tags, tag)
				}
				return false
			})
		}
	}
	return tags[:min(len(tags), maxCustomTags)]
}
