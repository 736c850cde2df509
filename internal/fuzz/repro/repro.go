// Package repro describes inputs that panic. Package testfile writes them as Go tests.
package repro

// FileName is the name of the file that holds a package's tests.
const FileName = "zonecheck_repro_test.go"

// FileHelper is what an Input calls for the name of a file that holds some text.
const FileHelper = "fileWith"

// An Input is Go code that panics. Among the inputs of one package, a name stands for one import.
type Input struct {
	// Statements can stand in a test of the package. Most inputs are one call.
	Statements []string
	Imports    map[string]string // path by name
	UsesFile   bool
	// Given lists what else must be so, such as what a connection holds, or that an unknown call succeeds.
	Given []string
	// HasUnknowns says that the statements name values which no test can make.
	HasUnknowns bool
}

// CanRun reports whether the statements panic by themselves.
func (input *Input) CanRun() bool { return len(input.Given) == 0 && !input.HasUnknowns }

// A Test is an input, and the place at which it panics.
type Test struct {
	*Input
	File string
	Line int
}
