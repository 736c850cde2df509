module github.com/zonecheck/zonecheck

go 1.26.0

require (
	github.com/google/go-cmp v0.7.0 // indirect
	golang.org/x/tools v0.53.0 // indirect
)
