package condition

import (
	"bytes"
	"fmt"
	"io"
	"strings"
)

func defaultsNeverUsed(list string) []string {
	hosts := strings.Split(list, ",")
	if len(hosts) == 0 { // want `len\(hosts\) == 0 is always false: len\(hosts\) >= 1 here`
		hosts = []string{"north"}
	}
	return hosts
}

func defaultsNeverReturned(list string, usual []string) ([]string, error) {
	hosts := strings.SplitN(list, ",", 4)
	if len(hosts) < 1 { // want `always false`
		return usual, nil
	}
	return hosts, nil
}

func emptyNeverRefused(data []byte) (int, error) {
	rows := bytes.Split(data, []byte("\n"))
	if 0 == len(rows) { // want `always false`
		return 0, io.EOF
	}
	return len(rows), nil
}

func usageNeverShown(w io.Writer, line string) string {
	words := strings.Split(line, " ")
	if n := len(words); n == 0 { // want `always false`
		fmt.Fprintln(w, "say something")
		return ""
	}
	return words[0]
}

func headingAlwaysShown(w io.Writer, list string) {
	if tags := strings.Split(list, ";"); len(tags) > 0 { // want `always true`
		fmt.Fprintln(w, "tags:", tags)
	}
}

func elseNeverRuns(w io.Writer, list string) {
	tags := strings.SplitAfter(list, ";")
	if len(tags) != 0 { // want `always true`
		for i := range tags {
			fmt.Fprintln(w, tags[i])
		}
	} else {
		fmt.Fprintln(w, "none")
	}
}

func caseNeverTaken(list string) string {
	switch names := strings.Split(list, "+"); len(names) {
	case 0: // want `len\(names\) == 0 is always false`
		return "nobody"
	case 1:
		return "alone"
	}
	return "company"
}

func fieldNeverEmpty(c *struct{ labels []string }, list string) (all bool) {
	c.labels = strings.Split(list, ",")
	if len(c.labels) <= 0 { // want `always false`
		all = true
	}
	return all
}

func hasAny(list string) bool { return len(strings.Split(list, ",")) >= 1 } // want `always true`
