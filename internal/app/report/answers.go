package report

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/zonecheck/zonecheck/internal/check"
)

// Answers writes the answers to a query, with paths relative to Dir.
type Answers struct {
	Dir       string
	JSON, Why bool
}

type jsonAnswer struct {
	Question      string        `json:"question"`
	Invariant     string        `json:"invariant,omitempty"`
	Least         string        `json:"least,omitempty"`
	Greatest      string        `json:"greatest,omitempty"`
	LeastInput    string        `json:"leastInput,omitempty"`
	GreatestInput string        `json:"greatestInput,omitempty"`
	Answer        check.Verdict `json:"answer,omitempty"`
	Input         string        `json:"input,omitempty"`
	Why           []jsonReason  `json:"why,omitzero"`
}

type jsonReason struct {
	Posn string `json:"posn"`
	Text string `json:"text"`
}

// Text returns the output.
func (w Answers) Text(answers []check.Answer) string {
	var out strings.Builder
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	for _, a := range answers {
		var reasons []jsonReason
		if w.Why {
			reasons = []jsonReason{}
		}
		for _, reason := range a.Why {
			at := reason.Position
			if !w.JSON {
				at.Filename = Relative(w.Dir, at.Filename)
			}
			reasons = append(reasons, jsonReason{fmt.Sprintf("%s:%d:%d", at.Filename, at.Line, max(at.Column, 1)),
				reason.Text})
		}
		if w.JSON {
			_ = encoder.Encode(jsonAnswer{ // Strings always encode.
				a.Question, a.Invariant, a.Least, a.Greatest, a.LeastInput, a.GreatestInput, a.Verdict, a.Input, reasons,
			})
			continue
		}
		out.WriteString(sentenceFor(a))
		for _, reason := range reasons {
			fmt.Fprintf(&out, "\t%s: %s\n", reason.Posn, reason.Text)
		}
	}
	return out.String()
}

func sentenceFor(a check.Answer) string {
	question := strings.Join(strings.Fields(a.Question), " ")
	switch {
	case a.Verdict == check.Unreachable:
		return strings.TrimPrefix(question+": ", ": ") + "this line is never reached\n"
	case a.Invariant != "":
		return a.Invariant + "\n"
	case a.Verdict == check.Proved:
		return question + " is proved\n"
	case a.Verdict == check.False && a.Refuted:
		return question + " is false in " + a.Input + ", and in every run\n"
	case a.Verdict == check.False:
		return question + " is false in " + a.Input + "\n"
	case a.Refuted:
		return question + " is false in every run that gets here\n"
	case a.Verdict == check.Open:
		return question + " is open: it is not proved, and no input is known to break it\n"
	}
	text := a.Least + " <= " + question + " <= " + a.Greatest + "\n"
	if a.Least == a.Greatest {
		text, a.GreatestInput = question+" == "+a.Least+"\n", ""
	}
	for _, bound := range [...][2]string{{a.Least, a.LeastInput}, {a.Greatest, a.GreatestInput}} {
		if bound[1] != "" {
			text += "\t" + bound[0] + " in " + bound[1] + "\n"
		}
	}
	return text
}
