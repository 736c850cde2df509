// The driver runs the trials that it reads, and prints a line for how each has ended.
package main

import (
	"bufio"
	"fmt"
	"io"
	"log"
	"os"
	"regexp"
	"runtime"
	"strings"

	"m/corpus"
)

// functions is filled by a generated file.
var functions = map[string]any{}

func main() {
	in, out := bufio.NewReader(os.Stdin), bufio.NewWriter(os.Stdout)
	defer out.Flush()
	for {
		var path, name, text string
		var n int
		if _, err := fmt.Fscanf(in, "%s %s %q %d\n", &path, &name, &text, &n); err != nil {
			return
		}
		fmt.Fprintln(out, try(path, functions[path+"."+name], text, n))
	}
}

func try(path string, function any, text string, n int) (end string) {
	defer func() {
		if cause := recover(); cause != nil {
			end = fault(cause) + " at " + innermostLine(path)
		}
	}()
	var result string
	switch function := function.(type) {
	case func(string, int) string:
		result = function(text, n)
	case func(io.Reader, int) string:
		result = function(strings.NewReader(text), n)
	case func(corpus.File, int) string:
		if err := os.WriteFile("input", []byte(text), 0o666); err != nil {
			log.Fatal(err)
		}
		result = function("input", n)
	default:
		log.Fatalf("cannot call a %T", function)
	}
	return fmt.Sprintf("%q", result)
}

var (
	number = regexp.MustCompile(`-?\d+`)
	bounds = regexp.MustCompile(`slice bounds out of range \[(:*)`)
)

// fault returns the kind of a panic, with the numbers in its message if it is of range.
func fault(cause any) string {
	err, ok := cause.(runtime.Error)
	if !ok {
		return "explicit"
	}
	text := err.Error()
	if colons := bounds.FindStringSubmatch(text); colons != nil {
		return fmt.Sprint([]string{"low", "high", "max"}[len(colons[1])], number.FindAllString(text, -1))
	}
	for message, kind := range map[string]string{"index out of range": "index", "cannot convert slice": "conversion"} {
		if strings.Contains(text, message) {
			return fmt.Sprint(kind, number.FindAllString(text, -1))
		}
	}
	for message, kind := range map[string]string{
		"divide by zero": "divisor", "makeslice: len": "size", "makechan: size": "size", "makeslice: cap": "room",
	} {
		if strings.Contains(text, message) {
			return kind
		}
	}
	return "other"
}

// innermostLine returns where the panicking goroutine last was in a package.
func innermostLine(path string) string {
	callers := make([]uintptr, 1000)
	frames := runtime.CallersFrames(callers[:runtime.Callers(0, callers)])
	for more := true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		if file, ok := strings.CutPrefix(frame.File, path+"/"); ok {
			return fmt.Sprint(file, ":", frame.Line)
		}
	}
	return "no line"
}
