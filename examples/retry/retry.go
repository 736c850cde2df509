// Package retry shows a backoff whose bounds another analyzer asks for: see the example of analyzer.Result.Range.
package retry

import "time"

// Do calls try until it succeeds, and sleeps longer after each failure.
func Do(try func() bool, sleep func(time.Duration)) {
	for delay := 100; !try(); delay = min(2*delay, 30_000) {
		sleep(time.Duration(delay) * time.Millisecond)
	}
}
