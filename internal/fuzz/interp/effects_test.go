package interp_test

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"testing"

	"github.com/zonecheck/zonecheck/internal/fuzz/interp"
	"github.com/zonecheck/zonecheck/internal/fuzz/interp/interptest"
)

// effects are statements about a file that is kept, one that is absent, and an address.
var effects = map[string]string{
	"WriteFile":    `os.WriteFile(absent, nil, 0o666)`,
	"Overwrite":    `ioutil.WriteFile(kept, nil, 0o666)`,
	"Create":       `os.Create(absent)`,
	"Remove":       `os.Remove(kept)`,
	"Rename":       `os.Rename(kept, absent)`,
	"ReadFile":     `os.ReadFile(kept)`,
	"Open":         `os.Open(kept)`,
	"Setenv":       `os.Setenv("REPLAY_TEST_TRACE", "set")`,
	"Command":      `exec.Command("touch", absent).Run()`,
	"Dial":         `net.Dial("tcp", address)`,
	"Syscall":      `syscall.Unlink(kept)`,
	"AsValue":      `remove := []func(string) error{os.Remove}; remove[0](kept)`,
	"Deferred":     `defer os.Remove(kept); panic(1)`,
	"Recovered":    `defer func() { recover() }(); os.Remove(kept)`,
	"UnsafeCast":   `n := 1; *(*[8]byte)(unsafe.Pointer(&n)) = [8]byte{}`,
	"UnsafeAdd":    `var a [2]int; *(*int)(unsafe.Add(unsafe.Pointer(&a), 8)) = 1`,
	"UnsafeNumber": `n := 1; println(uintptr(unsafe.Pointer(&n)))`,
	"UnsafeSlice":  `var a [2]byte; _ = unsafe.Slice(&a[0], 3)`,
	"Goroutine":    `go os.Remove(kept)`,
	"Receive":      `<-make(chan int)`,
	"Select":       `select {}`,
	"Deadlock":     `var lock sync.Mutex; lock.Lock(); lock.Lock()`,
}

func effectsSource(kept, absent, address string) string {
	source := fmt.Sprintf(`package p
		import ("io/ioutil"; "net"; "os"; "os/exec"; "sync"; "syscall"; "unsafe")
		const kept, absent, address = %q, %q, %q
		func Harmless() int { return 1 }
		`, kept, absent, address)
	for name, statements := range effects {
		source += fmt.Sprintf("func %s() { %s }\nfunc init() { %[1]s() }\n", name, statements)
	}
	return source
}

func TestEffectsAreSkippedAndLeaveNoTrace(t *testing.T) {
	if testing.Short() {
		t.Skip("it compiles much of the standard library")
	}
	dir := t.TempDir()
	kept := filepath.Join(dir, "kept")
	if err := os.WriteFile(kept, []byte("content"), 0o666); err != nil {
		t.Fatal(err)
	}
	t.Setenv("REPLAY_TEST_TRACE", "")
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()

	s := load(interptest.Compile(t, effectsSource(kept, filepath.Join(dir, "absent"), listener.Addr().String())))
	if got, outcome := s.call(someSteps, "Harmless"); got != 1 {
		t.Fatalf("Harmless() = %d, %+v", got, outcome)
	}
	for name := range effects {
		if _, outcome := s.call(someSteps, name); outcome.Status != interp.Unknown && !outcome.HasSkipped && name != "Deferred" {
			t.Errorf("%s: got %+v, want it skipped", name, outcome)
		}
	}

	if entries, err := os.ReadDir(dir); err != nil || len(entries) != 1 {
		t.Errorf("the directory has %v, %v", entries, err)
	}
	if content, err := os.ReadFile(kept); string(content) != "content" {
		t.Errorf("the file has %q, %v", content, err)
	}
	if value := os.Getenv("REPLAY_TEST_TRACE"); value != "" {
		t.Errorf("the environment has %q", value)
	}
	checkNoneHasDialed(t, listener)
}

// checkNoneHasDialed needs no waiting: connections are accepted in order, so its own must be the first.
func checkNoneHasDialed(t *testing.T, listener net.Listener) {
	t.Helper()
	own, err := net.Dial("tcp", listener.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	defer own.Close()
	first, err := listener.Accept()
	if err != nil {
		t.Fatal(err)
	}
	defer first.Close()
	if first.RemoteAddr().String() != own.LocalAddr().String() {
		t.Errorf("%v has connected", first.RemoteAddr())
	}
}
