package repro

import "strings"

// maxInput is the most characters of an input that a message gives. -repro has all of it.
const maxInput = 300

// Quote writes an input on one line. That of no input is empty.
func (input *Input) Quote() string {
	if input == nil {
		return ""
	}
	text := strings.Join(input.Statements, "; ")
	if runes := []rune(text); len(runes) > maxInput {
		text = string(runes[:maxInput/2]) + "…" + string(runes[len(runes)-maxInput/2:])
	}
	if len(input.Statements) > 1 {
		return "{ " + text + " }"
	}
	return text
}
