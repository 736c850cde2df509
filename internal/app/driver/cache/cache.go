// Package cache keeps results on disk from one run to the next. Like the go command's build cache, it stores an
// entry under a hash of its inputs, so that nothing needs invalidating: Get(key) returns the data of Put(key,
// data).
//
// It is best effort: an entry that cannot be written is dropped, and one that is damaged is a
// miss. Any number of processes may share a directory, as entries appear by an atomic rename.
package cache

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"time"
)

// EnvVar names the variable that moves the cache, or switches it off.
const EnvVar = "ZONECHECK_CACHE"

const (
	maxIdle       = 5 * 24 * time.Hour // an entry unused for this long is removed
	maxBytes      = 512 << 20          // a trim leaves at most this much
	trimInterval  = time.Hour
	touchInterval = time.Hour // how stale an entry's time of last use may be
	trimStamp     = "zonecheck-trimmed"
)

// ownFile matches entries and their unfinished writes, so that Trim spares whatever else a user
// keeps in the directory.
var ownFile = regexp.MustCompile(`^[0-9a-f]{64}\.zc(\.[0-9]+)?$`)

// A Key is a hash of everything that an entry depends on.
type Key [sha256.Size]byte

// A Cache is a directory of entries. The nil Cache holds nothing.
type Cache struct {
	dir string
}

// FromEnv opens the cache that EnvVar selects, by default one in the user's cache directory.
// It returns nil if the cache is off, or if the default place is unusable.
func FromEnv() (*Cache, error) {
	switch dir := os.Getenv(EnvVar); {
	case dir == "off":
		return nil, nil
	case dir == "":
		base, err := os.UserCacheDir()
		if err != nil {
			return nil, nil
		}
		c, _ := Open(filepath.Join(base, "zonecheck"))
		return c, nil
	case !filepath.IsAbs(dir):
		return nil, fmt.Errorf(`%s=%s: want an absolute path or "off"`, EnvVar, dir)
	default:
		c, err := Open(dir)
		if err != nil {
			return nil, fmt.Errorf("%s=%s: %w", EnvVar, dir, err)
		}
		return c, nil
	}
}

// Open returns the cache in dir, which it creates if need be.
func Open(dir string) (*Cache, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	return &Cache{dir}, nil
}

func (c *Cache) path(key Key) string {
	return filepath.Join(c.dir, hex.EncodeToString(key[:])+".zc")
}

// checksum covers the key too, so that an entry under the wrong name is a miss.
func checksum(key Key, data []byte) uint32 {
	return crc32.Update(crc32.ChecksumIEEE(key[:]), crc32.IEEETable, data)
}

// Get returns what was put under key, if it is there and whole.
func (c *Cache) Get(key Key) ([]byte, bool) {
	if c == nil {
		return nil, false
	}
	path := c.path(key)
	content, err := os.ReadFile(path)
	if err != nil || len(content) < crc32.Size {
		return nil, false
	}
	sum, data := content[:crc32.Size], content[crc32.Size:]
	if binary.BigEndian.Uint32(sum) != checksum(key, data) {
		return nil, false
	}
	if info, err := os.Stat(path); err == nil && time.Since(info.ModTime()) > touchInterval {
		_ = os.Chtimes(path, time.Time{}, time.Now()) // at worst the entry is trimmed early
	}
	return data, true
}

// Put stores data under key.
func (c *Cache) Put(key Key, data []byte) {
	if c == nil {
		return
	}
	path := c.path(key)
	f, err := os.CreateTemp(c.dir, filepath.Base(path)+".*")
	if err != nil {
		return
	}
	_, err = f.Write(append(binary.BigEndian.AppendUint32(nil, checksum(key, data)), data...))
	if closeErr := f.Close(); err != nil || closeErr != nil || os.Rename(f.Name(), path) != nil {
		os.Remove(f.Name())
	}
}

// Trim removes idle entries, then the least recently used ones beyond the size limit.
// It does nothing if it ran lately.
func (c *Cache) Trim() {
	if c == nil {
		return
	}
	stamp := filepath.Join(c.dir, trimStamp)
	if info, err := os.Stat(stamp); err == nil && time.Since(info.ModTime()).Abs() < trimInterval {
		return
	}
	if os.WriteFile(stamp, nil, 0o666) == nil {
		c.trimTo(maxBytes)
	}
}

func (c *Cache) trimTo(limit int64) {
	entries, _ := os.ReadDir(c.dir)
	var files []os.FileInfo
	for _, entry := range entries {
		if !ownFile.MatchString(entry.Name()) {
			continue
		}
		if info, err := entry.Info(); err == nil {
			files = append(files, info)
		}
	}
	slices.SortFunc(files, func(a, b os.FileInfo) int { return b.ModTime().Compare(a.ModTime()) })
	var total int64
	for _, file := range files {
		if total += file.Size(); total > limit || time.Since(file.ModTime()) > maxIdle {
			os.Remove(filepath.Join(c.dir, file.Name()))
		}
	}
}
