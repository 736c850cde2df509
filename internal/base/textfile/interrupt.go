package textfile

import (
	"os"
	"os/signal"
	"syscall"
	"time"
)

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
