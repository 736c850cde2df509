import * as vscode from "vscode";
import { DidChangeConfigurationNotification, LanguageClient, State } from "vscode-languageclient/node";

import { findBinary } from "./binary";

let client: LanguageClient | undefined;
let output: vscode.LogOutputChannel;

/** The latest restart. Each waits for the one before, so that two servers never run at once. */
let restarted = Promise.resolve();

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  output = vscode.window.createOutputChannel("zonecheck", { log: true });
  context.subscriptions.push(
    output,
    vscode.commands.registerCommand("zonecheck.restart", restart),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("zonecheck.path")) {
        await restart();
      } else if (change.affectsConfiguration("zonecheck")) {
        await sendSettings();
      }
    }),
  );
  await restart();
}

export async function deactivate(): Promise<void> {
  const stopping = client;
  client = undefined;
  if (stopping?.isRunning()) {
    await stopping.dispose();
  }
}

/** Only those that the user has set, since a default would override .zonecheck.toml. */
function settings(): { zonecheck: Record<string, unknown> } {
  const configuration = vscode.workspace.getConfiguration("zonecheck");
  const names = ["hints", "strict", "prove", "generated", "search", "disable", "tags", "unused-ignores"];
  const chosen = names.filter((name) => {
    const values = configuration.inspect(name);
    return (values?.workspaceValue ?? values?.globalValue) !== undefined;
  });
  return { zonecheck: Object.fromEntries(chosen.map((name) => [name, configuration.get(name)])) };
}

async function sendSettings(): Promise<void> {
  await client?.sendNotification(DidChangeConfigurationNotification.type, { settings: settings() });
}

function restart(): Promise<void> {
  restarted = restarted.then(deactivate).then(start).catch((error: unknown) => {
    output.error(String(error));
  });
  return restarted;
}

async function start(): Promise<void> {
  const configured = vscode.workspace.getConfiguration("zonecheck").get("path", "");
  const command = findBinary(configured, vscode.workspace.workspaceFolders?.[0]?.uri.fsPath);
  if (command === undefined) {
    void explainMissingBinary(configured);
    return;
  }
  client = new LanguageClient(
    "zonecheck",
    { command, args: ["lsp"] },
    { documentSelector: [{ scheme: "file", language: "go" }], outputChannel: output },
  );
  // Not as initializationOptions, which a setting that is later removed would fall back on.
  client.onDidChangeState(({ newState }) => {
    if (newState === State.Running) void sendSettings();
  });
  await client.start();
}

async function explainMissingBinary(configured: string): Promise<void> {
  const problem = configured === "" ? "zonecheck is not installed." : `zonecheck.path is ${configured}, which is not a program.`;
  const advice = 'To install it, run "go install ./cmd/zonecheck" in a clone of its repository.';
  const choice = await vscode.window.showErrorMessage(`${problem} ${advice}`, "Try Again", "Set Path");
  if (choice === "Try Again") {
    await restart();
  } else if (choice === "Set Path") {
    await vscode.commands.executeCommand("workbench.action.openSettings", "zonecheck.path");
  }
}
