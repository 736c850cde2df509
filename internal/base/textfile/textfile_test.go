package textfile

import (
	"crypto/rand"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/zonecheck/zonecheck/internal/testing/testmod"
)

func inUTF16(order binary.ByteOrder, text string) string {
	data, _ := binary.Append(nil, order, utf16.Encode([]rune(text)))
	return string(data)
}

func TestEveryWayToSaveReadsTheSame(t *testing.T) {
	const text = "αβ = 1\nb = 2\n"
	windows := strings.ReplaceAll(text, "\n", "\r\n")
	for _, saved := range []string{
		text, windows, "\uFEFF" + windows, strings.ReplaceAll(text, "\n", "\r"),
		inUTF16(binary.LittleEndian, "\uFEFF"+windows), inUTF16(binary.BigEndian, "\uFEFF"+text),
		inUTF16(binary.LittleEndian, text), inUTF16(binary.BigEndian, windows),
	} {
		if got, err := Read(filepath.Join(testmod.New(t, testmod.Files{"a": saved}), "a"), 1); got != text || err != nil {
			t.Errorf("%q reads as %q, %v", saved, got, err)
		}
	}
}

func TestWhatCannotBeReadIsNamed(t *testing.T) {
	dir := testmod.New(t, testmod.Files{"latin": "a\ncaf\xe9\n", "wide": "\xff\xfe\x00\x00a\x00\x00\x00", "large": strings.Repeat("a", 1<<20+1)})
	for name, want := range map[string]string{"latin": "latin:2: the encoding", "wide": "wide:1: the encoding", "large": "large: the file is larger", "none": "none: "} {
		if _, err := Read(filepath.Join(dir, name), 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v lacks %q", name, err, want)
		}
	}
}

func TestReplaceKeepsLinksAndMode(t *testing.T) {
	for kind, link := range map[string]func(string, string) error{"hard": os.Link, "symbolic": os.Symlink} {
		dir := testmod.New(t, testmod.Files{"a": "longer"})
		a, b := filepath.Join(dir, "a"), filepath.Join(dir, "b")
		if err := errors.Join(link(a, b), os.Chmod(a, 0o750)); err != nil {
			t.Skip(err)
		}
		before, _ := os.Stat(a)
		if err := Replace(b, []byte("short")); err != nil || testmod.Read(t, dir, "a") != "short" {
			t.Errorf("%s link: the file has %q, with error %v", kind, testmod.Read(t, dir, "a"), err)
		}
		if after, _ := os.Stat(a); after.Mode() != before.Mode() {
			t.Errorf("%s link: the mode goes from %v to %v", kind, before.Mode(), after.Mode())
		}
	}
}

func TestReplaceSparesAReadOnlyFile(t *testing.T) {
	dir := testmod.New(t, testmod.Files{"a": "old"})
	if err := os.Chmod(filepath.Join(dir, "a"), 0o444); err != nil {
		t.Fatal(err)
	}
	if err := Replace(filepath.Join(dir, "a"), nil); err == nil || testmod.Read(t, dir, "a") != "old" {
		t.Errorf("the file has %q, with error %v", testmod.Read(t, dir, "a"), err)
	}
}

func TestReplaceRemovesOnlyAbandonedFiles(t *testing.T) {
	temporary := func(pid int) string { return fmt.Sprintf(".zonecheck-%d-%s", pid, rand.Text()) }
	running := temporary(os.Getpid())
	dir := testmod.New(t, testmod.Files{temporary(1 << 30): "", running: "", ".zonecheck-notes": ""})
	if err := Replace(filepath.Join(dir, "a"), nil); err != nil {
		t.Fatal(err)
	}
	if got, _ := fs.Glob(os.DirFS(dir), "*"); !slices.Equal(got, []string{running, ".zonecheck-notes", "a"}) {
		t.Errorf("the directory has %q", got)
	}
}

func TestAnInterruptWaitsForTheWrite(t *testing.T) {
	const variable = "TEXTFILE_TEST_INTERRUPT"
	if runtime.GOOS == "windows" || signal.Ignored(syscall.SIGTERM) {
		t.Skip("the signal cannot be sent")
	} else if os.Getenv(variable) != "" {
		resume := deferInterrupts()
		self, _ := os.FindProcess(os.Getpid())
		fmt.Print(self.Signal(syscall.SIGTERM))
		time.Sleep(50 * time.Millisecond)
		fmt.Print(" written")
		resume()
		return
	}
	t.Setenv(variable, "1")
	cmd := exec.Command(os.Args[0], "-test.run="+t.Name())
	if out, err := cmd.Output(); string(out) != "<nil> written" || cmd.ProcessState.Exited() {
		t.Errorf("output %q, error %v", out, err)
	}
}
