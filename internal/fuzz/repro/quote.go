package repro

import "strings"

// maxInput is the most characters of an input that a message gives. -repro has all of it.
const maxInput = 300

// Quote writes an input on one line. That of no input is empty.
func (input *Input) Quote() string {
	if input == nil {
		return ""
	}
	text := shorten(strings.Join(input.Statements, "; "))
	if len(input.Statements) > 1 {
		text = "{ " + text + " }"
	}
	if len(input.Given) > 0 {
		text += " if " + shorten(strings.Join(input.Given, " and "))
	}
	return text
}

func shorten(text string) string {
	if runes := []rune(text); len(runes) > maxInput {
		return string(runes[:maxInput/2]) + "…" + string(runes[len(runes)-maxInput/2:])
	}
	return text
}
