// Package bounds has a finding of each kind. The .golden file has its fixes. // want package:"code"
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
	return b[2] // want `bounds: b\[2\] can be out of range: it needs 2 < len\(b\); the check on line 11 gives only len\(b\) >= 2`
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
		sum += s[i] // want `the check on line 26 gives only i <= len\(s\)`
	}
	return sum
}

func pastTheTable(names *[4]string, kind uint) string {
	if kind > 4 {
		return ""
	}
	return names[kind] // want `the check on line 33 gives only kind <= 4`
}

func lookAhead(s string) int {
	for i := 0; i < len(s); i++ {
		if s[i] == '%' && s[i+1] == '%' { // want `it needs i \+ 1 < len\(s\); the check on line 40 gives only i < len\(s\)`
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
		return s[0] // want `s\[0\] is out of range in every run`
	}
	return 0
}

func Key(line string) string { // want Key:"summary"
	return line[:strings.IndexByte(line, '=')] // want `is out of range in Key\(""\): high bound -1`
}

func Port(address string) string { // want Port:"summary"
	return strings.Split(address, ":")[1] // want `is out of range in Port\(""\): index 1, length 1`
}

func Group(s string) string { // want Group:"summary"
	m := regexp.MustCompile(`#(\d)`).FindStringSubmatch(s)
	return m[1] // want `m\[1\] is out of range in Group\(""\): index 1, length 0`
}

func find(s []int, x int) int {
	for i := range s {
		if s[i] == x {
			return i
		}
	}
	return -1
}

func OwnSearch(s []int) int { // want OwnSearch:"summary"
	return s[find(s, 7)] // want `is out of range in OwnSearch\(\[\]int{}\): index -1`
}

func unquote(s string) string {
	if strings.HasPrefix(s, "'") && strings.HasSuffix(s, "'") {
		return s[1 : len(s)-1] // A prefix test is no check of the length.
	}
	return s
}

func header(b []byte) uint32 {
	if len(b) < 3 {
		return 0
	}
	return binary.BigEndian.Uint32(b) // want `Uint32\(b\) can panic: it needs len\(b\) >= 4; the check on line 93 gives only len\(b\) >= 3`
}

func fourth(b []byte) byte { return b[3] }

func breaksNeed(b []byte) byte {
	if len(b) > 2 {
		return fourth(b) // want `fourth\(b\) can panic: it needs len\(b\) >= 4`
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
	return make([]byte, width-3) // want `it needs width - 3 >= 0; the check on line 116 gives only width >= 2`
}

func Skip(s string) string { // want Skip:"summary"
	i := 0
	for i < len(s) && s[i] == ' ' {
		i++
	}
	return s[i+1:] // want `s\[i\+1:\] is out of range in Skip\(""\): low bound 1, length 0`
}

func Unsigned(s string) byte { // want Unsigned:"summary"
	i := 0
	if s[i] == '-' { // want `in Unsigned\(""\)`
		i++
	}
	return s[i] // want `in Unsigned\("-"\)`
}

func silenced(b []byte) byte {
	if len(b) < 2 {
		return 0
	}
	return b[2] //zonecheck:ignore the caller pads b
}

func DropZeros(list []int) []int { // want DropZeros:"summary"
	for i := range list {
		if list[i] == 0 { // want `list\[i\] is out of range in DropZeros\(\[\]int{0, 0}\)`
			list = append(list[:i], list[i+1:]...)
		}
	}
	return list
}
