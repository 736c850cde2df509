package cache

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"
)

func open(t *testing.T) *Cache {
	t.Helper()
	c, err := Open(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func age(t *testing.T, path string, by time.Duration) {
	t.Helper()
	if err := os.Chtimes(path, time.Time{}, time.Now().Add(-by)); err != nil {
		t.Fatal(err)
	}
}

func TestDamagedEntryIsAMiss(t *testing.T) {
	c := open(t)
	c.Put(Key{1}, []byte("summary"))
	c.Put(Key{2}, []byte("summary"))
	if data, ok := c.Get(Key{1}); !ok || string(data) != "summary" {
		t.Fatalf("Get = %q, %v", data, ok)
	}
	whole, _ := os.ReadFile(c.path(Key{1}))
	other, _ := os.ReadFile(c.path(Key{2}))
	for name, content := range map[string][]byte{
		"empty":     nil,
		"truncated": whole[:len(whole)-1],
		"altered":   bytes.Replace(whole, []byte("sum"), []byte("Sum"), 1),
		"misnamed":  other,
	} {
		if err := os.WriteFile(c.path(Key{1}), content, 0o666); err != nil {
			t.Fatal(err)
		}
		if data, ok := c.Get(Key{1}); ok {
			t.Errorf("%s entry gave %q", name, data)
		}
	}
}

func TestReadersSeeWholeEntries(t *testing.T) {
	c, want := open(t), bytes.Repeat([]byte("x"), 1<<16)
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			for range 20 {
				c.Put(Key{}, want)
				if got, _ := c.Get(Key{}); !bytes.Equal(got, want) {
					t.Errorf("got %d bytes, want %d", len(got), len(want))
				}
			}
		})
	}
	group.Wait()
}

func TestTrim(t *testing.T) {
	c := open(t)
	foreign := filepath.Join(c.dir, "notes.txt")
	if err := os.WriteFile(foreign, nil, 0o666); err != nil {
		t.Fatal(err)
	}
	age(t, foreign, 2*maxIdle)
	idle, reused, older, newer := Key{1}, Key{2}, Key{3}, Key{4}
	for key, by := range map[Key]time.Duration{idle: 2 * maxIdle, reused: 2 * maxIdle, older: 2 * time.Minute, newer: time.Minute} {
		c.Put(key, make([]byte, 96))
		age(t, c.path(key), by)
	}
	c.Get(reused)
	expect := func(want map[Key]bool) {
		t.Helper()
		for key, kept := range want {
			if _, ok := c.Get(key); ok != kept {
				t.Errorf("entry %d kept: %v, want %v", key[0], ok, kept)
			}
		}
	}
	c.Trim()
	expect(map[Key]bool{idle: false, reused: true, older: true, newer: true})
	c.trimTo(200)
	expect(map[Key]bool{reused: true, older: false, newer: true})
	if _, err := os.Stat(foreign); err != nil {
		t.Errorf("a file that is no entry was removed: %v", err)
	}
}

func TestFromEnv(t *testing.T) {
	t.Setenv(EnvVar, "off")
	c, err := FromEnv()
	c.Put(Key{}, []byte("x"))
	if _, ok := c.Get(Key{}); ok || err != nil {
		t.Errorf("off: hit %v, error %v", ok, err)
	}
	t.Setenv(EnvVar, "relative")
	if _, err := FromEnv(); err == nil || !strings.Contains(err.Error(), "absolute path") {
		t.Errorf("relative path: error %v", err)
	}
	dir := filepath.Join(t.TempDir(), "new")
	t.Setenv(EnvVar, dir)
	if c, err := FromEnv(); err != nil || c.dir != dir {
		t.Errorf("FromEnv = %v, %v; want the cache in %s", c, err, dir)
	}
}
