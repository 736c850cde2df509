// Package e2e tests zonecheck with other programs: golangci-lint, a SARIF validator, git, a
// terminal, shells, Chromium and Neovim.
// It is a module of its own, to keep their dependencies from zonecheck's users.
//
// From the root of the repository:
//
//	go -C e2e test -count=1 ./...
//
// A test whose program is missing is skipped, unless CI is set.
package e2e
