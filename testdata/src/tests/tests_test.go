// Package tests is quiet, as tests choose their own inputs.
package tests

import "strings"

func fixedInput() string { return strings.Split("a=b", "=")[1] }

func wantsThePanic(s []int) { _ = s[len(s)] }
