// Started by ./run with: a scratch directory that holds zonecheck, the .vsix, and where to save a screenshot.
const { execFileSync, spawn } = require("node:child_process");
const { once } = require("node:events");
const fs = require("node:fs");
const path = require("node:path");
const { chromium } = require("playwright-core");

const [work, vsix, screenshot] = process.argv.slice(2);
const invariant = "end == min(offset + limit, len(items))";
const summary = "result == max(1, min(n, last))";

// The paging example, without its package comment, and a function with a finding.
const example = fs.readFileSync("examples/page/page.go", "utf8");
const source = `${example.slice(example.indexOf("package page"))}
func Kind(b []byte) byte {
	if len(b) < 2 {
		return 0
	}
	return b[2]
}
`;
const lineOf = (text) => source.split("\n").findIndex((line) => line.includes(text)) + 1;

function write(name, content) {
  fs.mkdirSync(path.dirname(path.join(work, name)), { recursive: true });
  fs.writeFileSync(path.join(work, name), content);
}

function configure() {
  const settings = {
    "zonecheck.path": path.join(work, "bin", "zonecheck"),
    "workbench.startupEditor": "none",
    "workbench.colorTheme": "Default Dark Modern",
    "editor.minimap.enabled": false,
    "editor.hover.above": false,
    "editor.scrollBeyondLastLine": false,
    "editor.fontSize": 15,
    "breadcrumbs.enabled": false,
    "workbench.activityBar.location": "hidden",
    "extensions.autoCheckUpdates": false,
    "telemetry.telemetryLevel": "off",
  };
  write("data/User/settings.json", JSON.stringify(settings));
}

/** Installs the extension and starts code-server on a free port. */
function startServer() {
  const args = [
    require.resolve("code-server/out/node/entry.js"),
    ...["--config", path.join(work, "config.yaml"), "--user-data-dir", path.join(work, "data")],
  ];
  const env = { ...process.env, EXTENSIONS_GALLERY: "{}", ZONECHECK_CACHE: "off" };
  execFileSync(process.execPath, [...args, "--install-extension", path.resolve(vsix)], { env });
  args.push("--bind-addr=127.0.0.1:0", "--auth=none", "--disable-telemetry", "--disable-update-check", "--disable-workspace-trust");
  return spawn(process.execPath, args, { env, detached: true, stdio: ["ignore", "pipe", "inherit"] });
}

function addressOf(server) {
  return new Promise((resolve, reject) => {
    server.on("exit", () => reject(new Error("code-server stopped")));
    server.stdout.on("data", (text) => {
      const address = /listening on (http\S+)/.exec(text)?.[1];
      if (address) resolve(address);
    });
  });
}

async function step(name, action) {
  await action();
  console.log(`ok: ${name}`);
}

async function drive(page) {
  const line = (text) => page.locator(".view-line", { hasText: text });
  const goTo = async (place) => {
    await page.keyboard.press("Control+g");
    await page.keyboard.type(place);
    await page.keyboard.press("Enter");
  };
  await page.getByRole("treeitem", { name: "page.go" }).dblclick();

  await step("a missing binary is explained", async () => {
    await page.locator(".notification-toast", { hasText: "go install ./cmd/zonecheck" }).waitFor();
    fs.mkdirSync(path.join(work, "bin"));
    fs.renameSync(path.join(work, "zonecheck"), path.join(work, "bin", "zonecheck"));
    // A click is lost while the notification slides in.
    const again = page.getByRole("button", { name: "Try Again" });
    for (let tries = 0; tries < 10 && (await again.isVisible()); tries++) {
      await again.click();
      await page.waitForTimeout(2000);
    }
  });
  await step("warning", () => page.locator(".squiggly-warning").waitFor());
  await step("inlay hint", () => line(invariant).filter({ hasText: "}" }).waitFor());
  await step("summary", () => line("func Nearest").filter({ hasText: summary }).waitFor());
  await page.keyboard.press("Control+b");
  if (screenshot) {
    await page.waitForTimeout(1000); // the side bar closes
    await page.screenshot({ path: screenshot, clip: { x: 0, y: 35, width: 900, height: 574 } });
  }
  await step("hover", async () => {
    await page.keyboard.press("Control+Shift+m");
    await page.locator(".markers-panel", { hasText: "in Kind(" }).waitFor();
    await line("package page").click();
    await goTo(`${lineOf("items[offset:end]")}:14`);
    await page.keyboard.press("Control+k");
    await page.keyboard.press("Control+i");
    await page.locator(".monaco-hover", { hasText: "Proved safe" }).waitFor();
  });
  const quickFix = async (title) => {
    const item = page.locator(".action-widget .monaco-list-row", { hasText: title });
    // VS Code gives up a request for actions when anything changes meanwhile.
    for (let tries = 0; tries < 30 && !(await item.isVisible()); tries++) {
      await page.keyboard.press("Escape");
      await goTo(`${lineOf("b[2]")}:11`);
      await page.keyboard.press("Control+.");
      await page.waitForTimeout(2000);
    }
    // A transparent layer keeps the menu from the mouse until that moves.
    await item.hover({ force: true });
    await item.click();
  };
  await step("a failing test is written", async () => {
    await quickFix("Write a failing test");
    const test = path.join(work, "page", "zonecheck_repro_test.go");
    for (let waited = 0; !fs.existsSync(test) || !fs.readFileSync(test, "utf8").includes("func TestZonecheck_page_"); waited++) {
      if (waited === 100) throw new Error("no test was saved");
      await page.waitForTimeout(200);
    }
  });
  await step("quick fix", async () => {
    await quickFix("Ignore this bounds finding");
    await line("//zonecheck:ignore").waitFor();
    await page.locator(".squiggly-warning").waitFor({ state: "detached" });
  });
  await step("a changed setting takes effect", async () => {
    await goTo(`${lineOf("func Nearest")}:1`);
    await page.keyboard.press("Control+\\");
    await page.keyboard.press("Control+,");
    await page.locator(".settings-editor .suggest-input-container").click();
    await page.keyboard.type("@id:zonecheck.hints");
    await page.getByRole("checkbox", { name: "zonecheck.hints" }).click();
    await line(summary).first().waitFor({ state: "detached" });
    await line("func Nearest").first().waitFor();
  });
}

async function main() {
  write("page/go.mod", "module page\n\ngo 1.26\n");
  write("page/page.go", source);
  configure();
  const server = startServer();
  let browser;
  try {
    const address = await addressOf(server);
    browser = await chromium.launch({ executablePath: execFileSync("which", ["chromium"], { encoding: "utf8" }).trim() });
    const page = await browser.newPage({ viewport: { width: 1080, height: 980 }, deviceScaleFactor: 1.5 });
    page.setDefaultTimeout(60_000);
    await page.route((url) => url.hostname !== "127.0.0.1", (route) => route.abort());
    await page.goto(`${address}?folder=${encodeURIComponent(path.join(work, "page"))}`);
    await drive(page).catch(async (error) => {
      if (screenshot) await page.screenshot({ path: screenshot });
      throw error;
    });
  } finally {
    await browser?.close();
    if (server.exitCode === null) {
      process.kill(-server.pid);
      await once(server, "exit");
    }
  }
}

main().catch((error) => {
  console.error(error);
  process.exitCode = 1;
});
