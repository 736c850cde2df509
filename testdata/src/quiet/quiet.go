// Package quiet holds code that is not proved safe and gives no evidence of a
// fault. Each function stands for a kind of false alarm.
package quiet

import (
	"bytes"
	"regexp"
	"strconv"
	"strings"
)

func NoCheckAtAll(b []byte) byte { return b[3] } // want NoCheckAtAll:"summary"

func Parallel(a, b []int) { // want Parallel:"summary"
	for i := range a {
		b[i] = a[i]
	}
}

func CountedElsewhere(b []byte, n int) (sum byte) { // want CountedElsewhere:"summary"
	if len(b) == 0 {
		return 0
	}
	for i := 0; i < n; i++ {
		sum += b[i]
	}
	return sum
}

var widths = [2]uint8{3, 4}

func checkedAgainstTable(b []byte) byte {
	if len(b) < 2 || len(b) < int(widths[b[0]&1]) {
		return 0
	}
	return b[2]
}

func validated(b []byte, valid func([]byte) bool) byte {
	if len(b) < 2 || !valid(b) {
		return 0
	}
	return b[2]
}

func searchAfterTest(s string) string {
	if strings.Contains(s, "=") {
		return s[:strings.Index(s, "=")]
	}
	return s
}

func searchPastKnownByte(s string) string {
	if len(s) > 0 && s[0] == '[' {
		if end := strings.IndexByte(s, ']'); end >= 0 {
			return s[1:end]
		}
	}
	return s
}

func differentEnds(s string) string {
	if strings.HasPrefix(s, "[") && strings.HasSuffix(s, "]") {
		return s[1 : len(s)-1]
	}
	return s
}

func DifferentBytes(s string) string { // want DifferentBytes:"summary"
	if len(s) > 0 && s[0] == '(' && s[len(s)-1] == ')' {
		return s[1 : len(s)-1]
	}
	return s
}

func properPrefix(path, dir string) bool {
	return path == dir || strings.HasPrefix(path, dir) && path[len(dir)] == '/'
}

func matched(re *regexp.Regexp, s string) string {
	if m := re.FindStringSubmatch(s); m != nil {
		return m[2]
	}
	return ""
}

func pairs(list []string) (n int) {
	for i := 0; i < len(list); i += 2 {
		n += len(list[i+1])
	}
	return n
}

func anyAtAll(fields func() []string) string {
	if f := fields(); len(f) > 0 {
		return f[1]
	}
	return ""
}

func intoCapacity(b []byte, n int) []byte {
	if len(b) < n {
		b = b[:n]
	}
	return b[:len(b)+1]
}

func pushBeforePop(events []bool) {
	var stack []int
	for i, push := range events {
		if push {
			stack = append(stack, i)
		} else {
			stack = stack[:len(stack)-1]
		}
	}
}

func ByKind(kind int, all []string) string { // want ByKind:"summary"
	var args []string
	for _, a := range all {
		args = append(args, a)
	}
	if kind == 3 {
		return args[1]
	}
	return ""
}

func throughGetter(buf *bytes.Buffer) byte { return buf.Bytes()[0] }

func sameFlagTwice(wide bool) int {
	var s []int
	if wide {
		s = make([]int, 4)
	}
	if wide {
		return s[3]
	}
	return 0
}

func expectsPanic(s []int) (panicked bool) {
	defer func() { panicked = recover() != nil }()
	_ = s[len(s)]
	return false
}

func parsedFirst(s string) bool {
	if strings.HasPrefix(s, "key") {
		_, err := strconv.ParseUint(s[3:], 10, 16)
		return err == nil && s[3] != '0'
	}
	return false
}

func Bracketed(s string) string { // want Bracketed:"summary"
	for end := len(s) - 1; end > 0; end-- {
		for open := 0; open <= end; open++ {
			if s[open] == '(' && s[end] == ')' {
				return s[open+1 : end]
			}
		}
	}
	return ""
}

func MadeOnce(list []int) { // want MadeOnce:"summary"
	var scratch []int
	for _, x := range list {
		if scratch == nil {
			scratch = make([]int, 4)
		}
		scratch[0] = x
	}
}

func WholeRecords(b []byte, size int) (sum byte) { // want WholeRecords:"summary"
	if len(b)%size != 0 {
		return 0
	}
	for ; len(b) > 0; b = b[size:] {
		sum += b[1]
	}
	return sum
}

func repeated(n int) byte { return strings.Repeat("-", n)[0] }

func afterColon(s string) string { return s[:strings.Index(s, ":")] }

func validatesFirst(s string) string {
	if !strings.Contains(s, ":") {
		return ""
	}
	return afterColon(s)
}

var formats = [...]string{"%x", "%y"}

func fromOwnTable(kind uint) (verbs []byte) {
	format := formats[kind%2]
	for i := 0; i < len(format); i++ {
		if format[i] == '%' {
			verbs = append(verbs, format[i+1])
		}
	}
	return verbs
}

func firstWord(version func() string) string { return strings.Fields(version())[0] }

func inConstant() string { return "a=b"[:strings.Index("a=b", "=")] }

func trimmedAfterTest(s string, valid func(string) bool) string {
	if !valid(s) {
		return ""
	}
	s = strings.TrimSpace(s)
	return s[:strings.LastIndex(s, "-")]
}

func eachAfterTest(all []string, valid func([]string) bool) {
	if valid(all) {
		for i, s := range all {
			all[i] = s[:strings.Index(s, "@")]
		}
	}
}

func hasPair(b []byte) error {
	if len(b) < 2 {
		return strconv.ErrSyntax // It is not known that this is never nil.
	}
	return nil
}

func afterStrongerCheckInCallee(b []byte) []byte {
	if hasPair(b[1:]) != nil {
		return nil
	}
	return b[2:]
}
