package e2e

import (
	"strings"
	"testing"

	"github.com/owenrumney/go-sarif/v3/pkg/report/v210/sarif"
	"github.com/xeipuuv/gojsonschema"

	"github.com/zonecheck/zonecheck/internal/testing/testmod"
)

// sarifSchema returns the OASIS schema that go-sarif embeds. Its own Validate checks a report
// after reading it, which drops unknown fields and fills in missing ones.
func sarifSchema(t *testing.T) gojsonschema.JSONLoader {
	dir := shell{t: t}.run(0, "go", "list", "-f={{.Dir}}", "github.com/owenrumney/go-sarif/v3/pkg/report/v210/sarif")
	return gojsonschema.NewStringLoader(strings.Split(testmod.Read(t, strings.TrimSpace(dir), "schema.go"), "`")[1])
}

func TestSARIFIsValid(t *testing.T) {
	t.Parallel()
	binary, schema := build(t, commandPath), sarifSchema(t)
	sh := inModule(t, testmod.Files{
		"clean/a.go":     header,
		"found/ä {0}.go": header + testmod.Third + testmod.Fill + testmod.At + testmod.NearMiss,
		"broken/a.go":    header + "var _ = missing\n",
	})
	for pattern, parts := range map[string][]string{
		"./clean":  {`"results": \[\]`, `"executionSuccessful": true`},
		"./found":  {`"found/%C3%A4%20%7B0%7D.go"`, `"fixes"`, `"relatedLocations"`, `"partialFingerprints"`, `"ruleId": "invariant"`, `"ruleId": "summary",[^}]*"level": "note"`},
		"./broken": {`"executionSuccessful": false`, `undefined: missing`},
	} {
		log, _ := sh.command(binary, "-sarif", "-strict", "-invariants", pattern).Output()
		expectMatch(t, string(log), parts...)
		verdict, err := gojsonschema.Validate(schema, gojsonschema.NewBytesLoader(log))
		if err != nil {
			t.Fatalf("%s: %v", pattern, err)
		}
		for _, fault := range verdict.Errors() {
			t.Errorf("%s: %v", pattern, fault)
		}
		if _, err := sarif.FromBytes(log); err != nil {
			t.Errorf("%s: go-sarif cannot read it: %v", pattern, err)
		}
	}
}
