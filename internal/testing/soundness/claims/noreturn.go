package main

import (
	"context"
	_ "embed"
	"fmt"
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/internal/testing/soundness"
)

// noReturnList has the library's functions whose source shows that they never return.
//
//go:embed noreturn.txt
var noReturnList string

// checkNoReturn reports whether the list has each function of the library that
// zonecheck takes never to return. It may have more, for other releases and targets.
func checkNoReturn(ctx context.Context) (sound bool, err error) {
	taken, err := soundness.NeverReturning(ctx, "", []string{"std"})
	if err != nil {
		return false, err
	}
	fmt.Println("functions taken never to return:", len(taken))
	listed := strings.Fields(noReturnList)
	sound = len(taken) > 0
	for _, name := range taken {
		if !slices.Contains(listed, name) {
			fmt.Println("UNLISTED", name)
			sound = false
		}
	}
	return sound, nil
}
