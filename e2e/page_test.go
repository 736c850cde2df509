package e2e

import (
	"html"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/testing/testmod"
)

// visitor opens the first file of the index, clicks on each mark, and copies out what it sees.
const visitor = `<iframe src="report.html" width="900" height="900"></iframe><pre></pre><script>
const frame = document.querySelector("iframe");
frame.onload = () => {
  const page = frame.contentDocument, index = page.body.innerText;
  frame.contentWindow.addEventListener("hashchange", () => {
    page.querySelectorAll("#source button").forEach((b) => b.click());
    document.querySelector("pre").textContent = [index, page.getElementById("source").textContent, "title " + page.title].join("\n");
  });
  page.querySelector("#index a").click();
};
</script>`

func TestThePageInABrowser(t *testing.T) {
	t.Parallel()
	need(t, "chromium")
	const markup = `</script><!-- <img src=x onerror="document.title=1">`
	sh := inModule(t, testmod.Files{
		"a/a.go":      header + testmod.Fill,
		"z/z #%20.go": header + "// " + markup + testmod.At + testmod.Fill + strings.Replace(testmod.Third, "b[2]", "/*😀*/ b[2]", 1),
		"visit.html":  visitor,
	})
	sh.run(1, build(t, commandPath), "-html=report.html", "./...")
	browser := []string{
		"chromium", "--headless", "--disable-gpu", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync",
		"--host-resolver-rules=MAP * ~NOTFOUND", "--user-data-dir=" + t.TempDir(), "--allow-file-access-from-files", "--virtual-time-budget=10000", "--dump-dom",
	}
	if os.Geteuid() == 0 {
		browser = append(browser, "--no-sandbox")
	}
	seen := html.UnescapeString(sh.run(0, append(browser, driver.FileURI(filepath.Join(sh.dir, "visit.html")))...))
	expectMatch(t, seen, `(?s)m/z\s+1\s+1\s+2\s.*m/a\s+0\s+0\s+2\s`)
	for _, want := range []string{
		markup, "title zonecheck", "dst[n]✓ = src[n]✓", "b[i]?", "/*😀*/ b[2]✗", "▸ " + testmod.FillInvariant,
		"Always true when this function returns:\n  result == min(", "Always true after this statement:\n  n == min(", "Always true here:\n  n >= 0",
		"Proved safe. Known here:\n  n >= 0", "It needs:\n  i >= 0", "Why:\n  line ", ": the test n < len(dst)", `Panics in Third([]byte("aa"))`,
	} {
		if !strings.Contains(seen, want) {
			t.Errorf("the page lacks %q:\n%s", want, seen)
		}
	}
}
