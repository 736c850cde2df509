package solve

import (
	"encoding/json"
	"errors"
	"iter"
	"strings"
)

// A node is a value in a JSON text, with its place, which encoding/json does not keep.
type node struct {
	text   string
	offset int
}

// pythonNumbers masks what Python writes for the floats that JSON lacks, and keeps offsets true.
var pythonNumbers = strings.NewReplacer("Infinity", "11111111", "NaN", "111")

// parseJSON checks the syntax of a text, and returns its value.
func parseJSON(text string) (node, error) {
	if err := checkEncoding(1, text); err != nil {
		return node{}, err
	}
	err := json.Unmarshal([]byte(pythonNumbers.Replace(text)), new(struct{}))
	bad, ok := errors.AsType[*json.SyntaxError](err)
	if !ok {
		return node{text: text}.trimmed(), nil
	}
	offset := max(int(bad.Offset)-1, 0)
	cause := "a file that starts with { must be JSON: " + bad.Error()
	if number, ok := digitsAroundComma(text, max(offset-1, 0)); ok {
		cause += "; " + commaAdvice(number)
	} else if strings.HasPrefix(text[max(offset-1, 0):], "-inf") {
		cause += `; write -inf in double quotes`
	}
	return node{}, errorAt(1, text, offset, cause)
}

func (n node) trimmed() node {
	const space = " \t\n"
	text := strings.TrimLeft(n.text, space)
	return node{strings.TrimRight(text, space), n.offset + len(n.text) - len(text)}
}

func (n node) isList() bool { return n.text[0] == '[' }

// unquoted returns the value of a string, and "" for anything else.
func (n node) unquoted() (text string) {
	if n.text[0] != '"' || json.Unmarshal([]byte(n.text), &text) != nil {
		return ""
	}
	return text
}

// parts yields the entries of a list, or the keys and values of an object by turns. A null has none.
func (n node) parts() iter.Seq2[int, node] {
	return func(yield func(int, node) bool) {
		if n.text == "null" {
			return
		}
		count, start, depth, inString := 0, 1, 0, false
		for i := 1; i < len(n.text); i++ {
			switch c := n.text[i]; {
			case inString && c == '\\':
				i++
			case inString || c == '"':
				inString = inString != (c == '"')
			case c == '[' || c == '{':
				depth++
			case depth > 0 && (c == ']' || c == '}'):
				depth--
			case depth == 0 && (c == ',' || c == ':' || i == len(n.text)-1):
				part := node{n.text[start:i], n.offset + start}.trimmed()
				if part.text == "" || !yield(count, part) {
					return
				}
				count, start = count+1, i+1
			}
		}
	}
}

func (n node) length() (length int) {
	for range n.parts() {
		length++
	}
	return length
}
