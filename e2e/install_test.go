package e2e

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/mod/module"
	"golang.org/x/mod/zip"

	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/testing/testmod"
)

const release = "v0.1.0"

// publish copies the working tree to a git repository with a release tag, and returns its directory.
func publish(t *testing.T) string {
	need(t, "git")
	files := make(testmod.Files)
	listed := shell{t: t, dir: ".."}.run(0, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard")
	for name := range strings.SplitSeq(listed, "\x00") {
		if content, err := os.ReadFile(filepath.Join("..", name)); err == nil {
			files[name] = string(content)
		}
	}
	sh := shell{t, t.TempDir(), []string{"GIT_CONFIG_GLOBAL=" + os.DevNull}}
	testmod.Write(t, sh.dir, files)
	sh.run(0, "git", "init")
	sh.run(0, "git", "add", ".")
	sh.run(0, "git", "-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "-m", "Release")
	sh.run(0, "git", "tag", release)
	return sh.dir
}

// newUser returns a module with a bug, and a go command that has downloaded nothing yet. That gets
// modules from the given proxy directories and then from the real module cache, never the network.
func newUser(t *testing.T, proxies ...string) shell {
	root := shell{t: t, dir: ".."}
	root.run(0, "go", "mod", "download")
	proxies = append(proxies, filepath.Join(strings.TrimSpace(root.run(0, "go", "env", "GOMODCACHE")), "cache", "download"))
	for i, dir := range proxies {
		proxies[i] = driver.FileURI(dir)
	}
	sh := inModule(t, testmod.Files{"a.go": header + testmod.Third})
	sh.env = []string{
		"GOPROXY=" + strings.Join(proxies, ","), "GOSUMDB=off", "GIT_ALLOW_PROTOCOL=file",
		"GOMODCACHE=" + t.TempDir(), "GOBIN=" + sh.dir,
		"GOFLAGS=-modcacherw -trimpath", // -trimpath lets these tests share compiled packages
	}
	return sh
}

func expectFindsBug(t *testing.T, sh shell, binary string) {
	t.Helper()
	expectMatch(t, sh.run(0, binary, "version"), `^zonecheck `+release)
	expectMatch(t, sh.run(1, binary), `^a.go:7:\d+: bounds: `)
	expectMatch(t, sh.run(1, "go", "vet", "-vettool="+binary, "."), `a.go:7:\d+: bounds: `)
}

func TestInstall(t *testing.T) {
	t.Parallel()
	repository, proxy := publish(t), t.TempDir()
	var archive bytes.Buffer
	if err := zip.CreateFromDir(&archive, module.Version{Path: modulePath, Version: release}, repository); err != nil {
		t.Fatal(err)
	}
	testmod.Write(t, filepath.Join(proxy, modulePath, "@v"), testmod.Files{
		"list":            release + "\n",
		release + ".info": `{"Version": "` + release + `"}`,
		release + ".mod":  testmod.Read(t, repository, "go.mod"),
		release + ".zip":  archive.String(),
	})

	t.Run("from git", func(t *testing.T) {
		sh := newUser(t)
		sh.env = append(sh.env, "GOPRIVATE="+modulePath, "GIT_CONFIG_COUNT=1",
			"GIT_CONFIG_KEY_0=url."+driver.FileURI(repository)+".insteadOf", "GIT_CONFIG_VALUE_0=https://"+modulePath)
		sh.run(0, "go", "install", commandPath+"@"+release)
		expectFindsBug(t, sh, filepath.Join(sh.dir, "zonecheck"))
	})
	t.Run("from the zip", func(t *testing.T) {
		sh := newUser(t, proxy)
		sh.run(0, "go", "install", commandPath+"@latest")
		expectFindsBug(t, sh, filepath.Join(sh.dir, "zonecheck"))
	})
	t.Run("as a tool", func(t *testing.T) {
		sh := newUser(t, proxy)
		sh.run(0, "go", "get", "-tool", commandPath+"@"+release)
		expectMatch(t, sh.run(1, "go", "tool", "zonecheck", "./..."), `^a.go:7:\d+: bounds: `)
		expectFindsBug(t, sh, strings.TrimSpace(sh.run(0, "go", "tool", "-n", "zonecheck")))
	})
}

func TestCrossCompile(t *testing.T) {
	t.Parallel()
	for _, target := range [][]string{{"GOOS=darwin", "GOARCH=arm64"}, {"GOOS=windows", "GOARCH=amd64"}} {
		shell{t, "..", target}.run(0, "go", "build", "-o", os.DevNull, commandPath)
	}
}
