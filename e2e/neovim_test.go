package e2e

import (
	"regexp"
	"testing"

	"github.com/zonecheck/zonecheck/internal/testing/testmod"
)

// neovimScript prints the findings and a hover, then mends the buffer and waits for them to clear.
const neovimScript = `
local function await(count)
  assert(vim.wait(120000, function() return #vim.diagnostic.get(0) == count end), "no " .. count .. " diagnostics")
end
local ok, err = pcall(function()
  vim.cmd("edit a.go")
  await(1)
  local found = vim.diagnostic.get(0)[1]
  io.write("line ", found.lnum + 1, ": ", found.message, "\n")

  vim.fn.search([[return \zsn]])
  local params = vim.lsp.util.make_position_params(0, "utf-16")
  for _, response in pairs(vim.lsp.buf_request_sync(0, "textDocument/hover", params, 120000)) do
    io.write("hover: ", response.result.contents.value, "\n")
  end

  vim.cmd("%s/len(b) < 2/len(b) < 3/")
  await(0)
  io.write("cleared\n")
end)
io.write(ok and "" or err)
vim.cmd(ok and "qall!" or "cquit!")
`

func TestNeovim(t *testing.T) {
	t.Parallel()
	need(t, "nvim")
	build(t, commandPath)
	sh := inModule(t, testmod.Files{
		"a.go":     header + testmod.Third + testmod.Fill,
		"init.lua": fromDocs(t, "editors.md", "vim.lsp.start_client"),
		"test.lua": neovimScript,
	})
	home := t.TempDir()
	sh.env = []string{"XDG_CONFIG_HOME=" + home, "XDG_DATA_HOME=" + home, "XDG_STATE_HOME=" + home}
	out := sh.run(0, "nvim", "--headless", "-n", "-i", "NONE", "-u", "init.lua", "-c", "luafile test.lua")
	expectMatch(t, out, `line 7: bounds: `, `(?s)hover: .*`+regexp.QuoteMeta(testmod.FillInvariant), `cleared`)
}
