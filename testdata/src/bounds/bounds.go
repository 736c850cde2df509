// Package bounds has a finding of each kind. The .golden file has its fixes.
package bounds

import (
	"encoding/binary"
	"regexp"
	"strings"
)

func shortCheck(b []byte) byte {
	if len(b) < 2 {
		return 0
	}
	return b[2] // want `bounds: b\[2\] can be out of range: the check on line 11 gives len\(b\) >= 2, and it needs 3 \(for example len\(b\) = 2\)`
}

func oneCheckOneFinding(b []byte) byte {
	if 3 <= len(b) {
		sum := b[3] // want `b\[3\] can be out of range`
		return sum + b[5]
	}
	return 0
}

func inclusiveLoop(s []int) (sum int) {
	for i := 0; i <= len(s); i++ {
		sum += s[i] // want `the check on line 26 gives len\(s\) - i >= 0, and it needs 1 \(for example i = 0, len\(s\) = 0\)`
	}
	return sum
}

func pastTheTable(names *[4]string, kind uint) string {
	if kind > 4 {
		return ""
	}
	return names[kind] // want `gives kind <= 4, and it needs at most 3`
}

func lookAhead(s string) int {
	for i := 0; i < len(s); i++ {
		if s[i] == '%' && s[i+1] == '%' { // want `s\[i\+1\] can be out of range: the check on line 40 gives len\(s\) - i >= 1, and it needs 2`
			return i
		}
	}
	return -1
}

func always(s []int) int {
	return s[len(s)] // want `s\[len\(s\)\] is out of range`
}

func inTheEmptyCase(s []int) int {
	if len(s) == 0 {
		return s[0] // want `s\[0\] is out of range: the check on line 53 gives len\(s\) == 0, and it needs 1`
	}
	return 0
}

func key(line string) string {
	return line[:strings.IndexByte(line, '=')] // want `IndexByte on line 60 gives strings.IndexByte\(line, '='\) == -1, and it needs 0`
}

func port(address string) string {
	return strings.Split(address, ":")[1] // want `Split on line 64 gives len\(strings.Split\(address, ":"\)\) == 1, and it needs 2`
}

func group(re *regexp.Regexp, s string) string {
	m := re.FindStringSubmatch(s)
	return m[1] // want `FindStringSubmatch on line 68 gives len\(m\) <= 0`
}

func find(s []int, x int) int {
	for i := range s {
		if s[i] == x {
			return i
		}
	}
	return -1
}

func ownSearch(s []int) int {
	return s[find(s, 7)] // want `find on line 82 gives find\(s, 7\) == -1`
}

func unquote(s string) string {
	if strings.HasPrefix(s, "'") && strings.HasSuffix(s, "'") {
		return s[1 : len(s)-1] // want `gives len\(s\) >= 1, and it needs 2`
	}
	return s
}

func header(b []byte) uint32 {
	if len(b) < 3 {
		return 0
	}
	return binary.BigEndian.Uint32(b) // want `Uint32\(b\) can be out of range: the check on line 93 gives len\(b\) >= 3, and it needs 4`
}

func fourth(b []byte) byte { return b[3] }

func breaksNeed(b []byte) byte {
	if len(b) > 2 {
		return fourth(b) // want `fourth\(b\) can be out of range: the check on line 102 gives len\(b\) >= 3, and it needs 4`
	}
	return 0
}

func toArray(b []byte) [8]byte {
	if len(b) >= 6 {
		return [8]byte(b) // want `\[8\]byte\(b\) can be out of range`
	}
	return [8]byte{}
}

func padding(width int) []byte {
	if width < 2 {
		return nil
	}
	return make([]byte, width-4) // want `gives width >= 2, and it needs 4`
}

func Skip(s string) string { // want Skip:"summary"
	i := 0
	for i < len(s) && s[i] == ' ' {
		i++
	}
	return s[i+1:] // want `s\[i\+1:\] can be out of range`
}

func Unsigned(s string) byte { // want Unsigned:"summary"
	i := 0
	if s[i] == '-' {
		i++
	}
	return s[i] // want `the index on line 132 gives len\(s\) - i >= 0`
}

func silenced(b []byte) byte {
	if len(b) < 2 {
		return 0
	}
	return b[2] //zonecheck:ignore the caller pads b
}

func DropZeros(list []int) []int { // want DropZeros:"summary"
	for i := range list {
		if list[i] == 0 { // want `list\[i\] can be out of range`
			list = append(list[:i], list[i+1:]...)
		}
	}
	return list
}
