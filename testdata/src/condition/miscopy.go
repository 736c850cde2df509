package condition

import (
	"errors"
	"fmt"
)

const (
	maxName, maxNote   = 40, 400
	maxWidth, maxDepth = 80, 80
	minSeats, maxSeats = 2, 12
)

type crate struct {
	name, note   string
	width, depth int
}

var errSize = errors.New("bad size")

func limitRenamedButNotField(c *crate) error {
	if len(c.name) > maxName {
		return errSize
	}
	if len(c.name) > maxNote { // want `len\(c.name\) > maxNote is always false`
		return errSize
	}
	return nil
}

func onlyMessageRenamed(c crate) error {
	if len(c.name) > 40 {
		return errors.New("name is too long")
	}
	if 400 < len(c.name) { // want `always false`
		return errors.New("note is too long")
	}
	return nil
}

func secondHalfNotRenamed(c *crate) error {
	if c.width < 1 || c.width > maxWidth {
		return fmt.Errorf("width %d", c.width)
	}
	if c.depth < 1 || c.width > maxWidth { // want `c.width > maxWidth is always false`
		return fmt.Errorf("depth %d", c.depth)
	}
	return nil
}

func inOneRefusal(width, depth int) bool {
	return width < 1 || width > maxWidth || depth < 1 || width > maxDepth // want `width > maxDepth is always false`
}

func inOneApproval(row, col int) bool {
	return row >= 0 && row < 8 && col >= 0 && row < 8 // want `row < 8 is always true`
}

func inCases(c *crate) error {
	switch {
	case c.width > maxWidth:
		return errSize
	case c.width > maxDepth: // want `always false`
		return errSize
	}
	return nil
}

func inElseIf(hour, minute int) error {
	if hour > 23 {
		return errors.New("no such hour")
	} else if hour > 59 { // want `always false`
		return errors.New("no such minute")
	}
	return nil
}

func inClamps(red, green int) (int, int) {
	if red > 255 {
		red = 255
	}
	if red > 255 { // want `always false`
		green = 255
	}
	return red, green
}

func againstVariable(from, to *crate, room int) error {
	if from.width > room {
		return errors.New("source too wide")
	}
	if from.width > room { // want `always false`
		return errors.New("target too wide")
	}
	return nil
}

func sameBandTwice(n int) string {
	switch {
	case n < minSeats:
		return "few"
	case n < minSeats: // want `always false`
		return "some"
	}
	return "many"
}

func namedEndsJoinedWrongly(n int) error {
	if n < minSeats && n > maxSeats { // want `n > maxSeats is always false`
		return errSize
	}
	return nil
}
