// Package spell finds the name that a mistyped word was meant to be, such as "strict" for "stirct". It uses the
// restricted Damerau-Levenshtein edit distance.
package spell

import "strings"

// Nearest returns the name closest to word, if one is close enough to be a slip
// of the hand: any change of letter case, and one edit for every three letters
// of the longer of the two, up to three. An edit adds, drops or changes a letter
// or swaps two neighbours. Of names that are equally close, the first wins.
func Nearest(word string, names []string) (string, bool) {
	const maxEdits = 3
	typed := []rune(strings.ToLower(word))
	nearest, least := "", maxEdits+1
	for _, name := range names {
		if name == word {
			return name, true
		}
		meant := []rune(strings.ToLower(name))
		longer, shorter := max(len(typed), len(meant)), min(len(typed), len(meant))
		if longer-shorter >= least {
			continue
		}
		if edits := distance(typed, meant); edits < least && edits <= longer/3 {
			nearest, least = name, edits
		}
	}
	return nearest, least <= maxEdits
}

// distance is the optimal string alignment distance.
func distance(a, b []rune) int {
	older, last, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, last, row = last, row, older
		row[0] = i + 1
		for j := range b {
			change := last[j]
			if a[i] != b[j] {
				change++
			}
			row[j+1] = min(change, last[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
