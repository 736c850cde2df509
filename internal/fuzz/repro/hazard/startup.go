package hazard

import (
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
)

// harmful holds the prefixes of calls that are known to do harm. Start-up code cannot be held to the list of
// harmless ones, since that of most dependencies registers handlers or asks the system about itself.
var harmful = strings.Fields(`os.Chmod os.Chown os.CopyFS os.Create os.Link os.Mkdir os.OpenFile os.Remove os.Rename
	os.StartProcess os.Symlink os.Truncate os.WriteFile os/exec.Cmd. io/ioutil.Temp io/ioutil.WriteFile net.Dial net.Listen
	net/http.Client. net/http.Get net/http.ListenAndServe net/http.Post`)

// StartupHarm returns a harmful call that the packages' initializers lead to by static calls, or "".
func (p *Program) StartupHarm() string {
	var called set[*ssa.Function]
	for _, fn := range p.initializers {
		called.add(fn)
	}
	for i := 0; i < len(called.list); i++ {
		if fn, ok := called.list[i].Object().(*types.Func); ok && p.library[fn.Pkg()] {
			name := nameOf(fn)
			if slices.ContainsFunc(harmful, func(prefix string) bool { return strings.HasPrefix(name, prefix) }) {
				return name
			}
		}
		for instr := range ssautil.Instructions(called.list[i].Blocks) {
			if call, ok := instr.(ssa.CallInstruction); ok && call.Common().StaticCallee() != nil {
				called.add(call.Common().StaticCallee())
			}
		}
	}
	return ""
}
