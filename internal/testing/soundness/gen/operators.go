package gen

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// operations are the values that Operators asks about. T is the type of x and y.
var operations = []string{
	"x + y", "x - y", "x * y", "x / y", "x % y", "x & y", "x | y", "x ^ y", "x &^ y", "x << y", "x >> y",
	"-x", "^x", "min(x, y)", "max(x, y)", "int8(x)", "uint8(x)", "int(x)", "uint64(x)",
	"(x + y) / 2", "x + (y-x)/2", "T(uint8(x+y) >> 1)", "x - x%y", "x / y * y", "x + y - x", "T(int(x) + int(y))",
}

// questions are asserted of each result z. Those that are proved are claims.
var questions = []string{"z <= x", "z >= x", "z < y", "z >= y", "z <= max(x, y)", "z >= min(x, y)",
	"z == x + y", "z == x - y", "z != 0"}

const everyInput = `
func every[T int8 | uint8](f func(x, y T)) {
	for i := range 1 << 16 {
		func() {
			defer func() { _ = recover() }()
			f(T(i), T(i>>8))
		}()
	}
}
`

// Operators adds a package to the module in dir that applies each operator and
// conversion under that many seeded guards, and a test that runs all 8-bit inputs.
func Operators(dir string, seed uint64, guards int) error {
	if guards <= 0 {
		return nil
	}
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0))}
	var calls strings.Builder
	g.linef("package operators")
	for _, typ := range []string{"int8", "uint8"} {
		for _, operation := range operations {
			for range guards {
				name := g.fresh("F")
				g.operator(name, typ, strings.ReplaceAll(operation, "T", typ))
				fmt.Fprintf(&calls, "\tevery(%s)\n", name)
			}
		}
	}
	return writeModule(dir, map[string]string{
		"operators/operators.go": g.out.String(),
		"operators/operators_test.go": "package operators\n\nimport \"testing\"\n\nfunc Test(*testing.T) {\n" +
			calls.String() + "}\n" + everyInput,
	})
}

func (g *generator) operator(name, typ, operation string) {
	edge := func() int {
		if typ == "int8" {
			return pick(g, -128, -127, -64, -8, -2, -1, -1, 0, 0, 1, 1, 2, 3, 7, 8, 63, 64, 126, 127)
		}
		return pick(g, 0, 1, 1, 2, 3, 4, 7, 8, 15, 16, 127, 128, 129, 254, 255)
	}
	within := func(v string) string {
		a, b := edge(), edge()
		return fmt.Sprintf(pick(g, "%[1]s >= %[2]d && %[1]s <= %[3]d", "%[1]s >= %[2]d", "%[1]s <= %[3]d"),
			v, min(a, b), max(a, b))
	}
	guard := pick(g, within("x"), within("x"), "true") + " && " +
		pick(g, within("y"), within("y"), fmt.Sprint("y == ", edge()), "true") +
		pick(g, "", "", " && x < y", " && x >= y", " && x == y+1", " && uint8(x) < uint8(y)")
	if c := edge(); g.chance(30) && (c > 0 || c < 0 && !strings.ContainsAny(operation, "<>")) {
		operation = strings.ReplaceAll(operation, " y", fmt.Sprint(" ", c))
	}
	g.linef("\nfunc %s(x, y %s) {", name, typ)
	if g.chance(70) {
		g.linef("\tif %s {\n\t\tz := %s", guard, operation)
	} else { // the guard may show only later that nothing wrapped
		g.linef("\tif z := %s; %s && %s {", operation, guard, pick(g, "true", "z > 0", "z < 8"))
	}
	g.linef("\t\t//zonecheck:show x, y, z")
	for _, question := range questions {
		g.linef("\t\t//zonecheck:assert %s", question)
	}
	g.linef("\t\t_ = z\n\t}\n}")
}
