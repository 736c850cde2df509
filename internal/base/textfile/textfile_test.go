package textfile

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"strings"
	"testing"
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

func TestRewriteKeepsLinksAndReplaceSparesAReadOnlyFile(t *testing.T) {
	dir := testmod.New(t, testmod.Files{"a": "longer"})
	name := filepath.Join(dir, "a")
	if err := os.Link(name, filepath.Join(dir, "b")); err != nil {
		t.Skip(err)
	}
	if err := Rewrite(name, []byte("longer"), []byte("short")); err != nil || testmod.Read(t, dir, "b") != "short" {
		t.Errorf("the link has %q, with error %v", testmod.Read(t, dir, "b"), err)
	}
	if err := os.Chmod(name, 0o444); err != nil {
		t.Fatal(err)
	}
	if err := Replace(name, nil); err == nil || testmod.Read(t, dir, "a") != "short" {
		t.Errorf("the file has %q, with error %v", testmod.Read(t, dir, "a"), err)
	}
}
