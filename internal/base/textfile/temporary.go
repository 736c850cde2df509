package textfile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"regexp"
	"strconv"
	"syscall"
	"time"
)

// temporaryName matches the files of createTemporary, and captures the ID of the process that writes one.
var temporaryName = regexp.MustCompile(`^\.zonecheck-([0-9]+)-[A-Z2-7]{26,}$`)

func createTemporary(dir string) (*os.File, error) {
	name := fmt.Sprintf(".zonecheck-%d-%s", os.Getpid(), rand.Text())
	return os.OpenFile(filepath.Join(dir, name), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

// removeAbandoned removes the temporary files that killed processes have left in a directory.
func removeAbandoned(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		match := temporaryName.FindStringSubmatch(entry.Name())
		if match == nil {
			continue
		}
		pid, _ := strconv.Atoi(match[1])
		// Age counts too, since another process may have got the same ID.
		if info, err := entry.Info(); err == nil && (hasEnded(pid) || time.Since(info.ModTime()) > time.Hour) {
			os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
}

func hasEnded(pid int) bool {
	process, err := os.FindProcess(pid)
	if err != nil {
		return true
	}
	defer func() { _ = process.Release() }()
	return errors.Is(process.Signal(syscall.Signal(0)), os.ErrProcessDone)
}

// deferInterrupts holds back the signals that ask the process to end, until resume is called.
func deferInterrupts() (resume func()) {
	caught := make(chan os.Signal, 1)
	for _, s := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT} {
		if !signal.Ignored(s) {
			signal.Notify(caught, s)
		}
	}
	return func() {
		signal.Stop(caught)
		if len(caught) == 0 {
			return
		}
		// A shell stops its script only if the signal itself ends the process. Windows cannot send one.
		if self, err := os.FindProcess(os.Getpid()); err == nil && self.Signal(<-caught) == nil {
			time.Sleep(time.Second)
		}
		os.Exit(2)
	}
}
