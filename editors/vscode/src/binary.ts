import { accessSync, constants, statSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, isAbsolute, join, resolve } from "node:path";

/** Returns the configured binary or, if none is set, the first on PATH or where go install puts it. */
export function findBinary(configured: string, workspaceFolder: string | undefined): string | undefined {
  if (configured !== "") {
    const path = resolve(workspaceFolder ?? homedir(), configured.replace(/^~(?=[/\\])/, homedir));
    return isExecutable(path) ? path : undefined;
  }
  const list = (variable: string) => (process.env[variable] ?? "").split(delimiter);
  const goPaths = [...list("GOPATH"), join(homedir(), "go")];
  const name = process.platform === "win32" ? "zonecheck.exe" : "zonecheck";
  return [...list("PATH"), ...list("GOBIN"), ...goPaths.map((path) => join(path, "bin"))]
    .filter((folder) => isAbsolute(folder))
    .map((folder) => join(folder, name))
    .find(isExecutable);
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
