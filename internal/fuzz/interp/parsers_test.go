package interp_test

import "strings"

// BenchmarkMachine runs this file both compiled and on a machine, so it stands alone.

type lexer struct {
	text string
	at   int
}

func isDigit(c byte) bool  { return '0' <= c && c <= '9' }
func isLetter(c byte) bool { return 'a' <= c && c <= 'z' || c == '_' }

func (l *lexer) peek() byte {
	if l.at < len(l.text) {
		return l.text[l.at]
	}
	return 0
}

// sumTokens is a lexer of small methods.
func sumTokens(text string) (sum int) {
	for l := (&lexer{text: text}); l.peek() != 0; {
		switch start, c := l.at, l.peek(); {
		case isDigit(c):
			n := 0
			for ; isDigit(l.peek()); l.at++ {
				n = n*10 + int(l.peek()-'0')
			}
			sum += n
		case isLetter(c):
			for isLetter(l.peek()) || isDigit(l.peek()) {
				l.at++
			}
			sum += len(l.text[start:l.at])
		default:
			l.at++
		}
	}
	return sum
}

// sumRecords decodes records of a tag, a length and a payload.
func sumRecords(data string) (sum int) {
	for len(data) >= 3 {
		tag, size := data[0], int(data[1])<<8|int(data[2])
		if size > len(data)-3 {
			return -1
		}
		payload := data[3 : 3+size]
		for i := range len(payload) {
			sum = (sum*31 ^ int(payload[i]&0x7f)<<tag) & 0xffffff
		}
		data = data[3+size:]
	}
	return sum
}

// sumSettings leaves most of its work to the library.
func sumSettings(text string) (sum int) {
	settings := make(map[string]string)
	for _, line := range strings.Split(text, "\n") {
		if key, value, ok := strings.Cut(line, "="); ok && !strings.HasPrefix(line, "#") {
			settings[strings.TrimSpace(key)] = strings.TrimSpace(value)
			sum += len(settings[strings.TrimSpace(key)])
		}
	}
	return sum
}
