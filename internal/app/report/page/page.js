"use strict";

const signs = { failing: "✗", open: "?", proved: "✓", trusted: "!" };
const linesPerChunk = 100;
const byId = (id) => document.getElementById(id);

function element(tag, className, text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

const dataOf = (path) => [...document.querySelectorAll("script[data-path]")].find((s) => s.dataset.path === path);
let shownPath = null;

// A line's anchor is its file's path, a colon and its number. A file with no marks is not in the page.
function linkTo(path, line, className, text) {
  const made = element(path === shownPath || dataOf(path) ? "a" : "span", className, text);
  made.href = "#" + encodeURIComponent(path).replaceAll("%2F", "/") + ":" + line;
  return made;
}

function button(mark, row) {
  const isInvariant = mark.kind === "invariant";
  const made = element("button", mark.kind, isInvariant ? "▸ " + mark.title : signs[mark.kind]);
  const note = element("div", "note " + mark.kind, [isInvariant ? mark.lead : mark.title, ...(mark.facts ?? [])].join("\n  "));
  if (mark.why) note.append("\nWhy:");
  for (const { path, line, text } of mark.why ?? []) {
    note.append("\n  ", linkTo(path, line, "", path === shownPath ? "line " + line : path + ":" + line), ": " + text);
  }
  made.ariaLabel = isInvariant ? "invariant: " + mark.title : mark.kind;
  made.ariaExpanded = "false";
  made.onclick = () => {
    made.ariaExpanded = String(!note.isConnected);
    if (note.isConnected) note.remove();
    else row.after(note);
  };
  return made;
}

// Operations nest, so a line is cut wherever one starts or ends, and each piece goes with the innermost.
function drawLine(text, number, marks) {
  const row = element("div", "line");
  row.id = "L" + number;
  row.append(linkTo(shownPath, number, "number", number));
  const operations = marks.filter((m) => m.kind in signs).sort((a, b) => b.from - a.from);
  const buttons = operations.map((m) => button(m, row));
  const cuts = [...new Set([0, text.length, ...operations.flatMap((m) => [m.from, m.to])])].sort((a, b) => a - b);
  cuts.forEach((cut, i) => {
    row.append(...buttons.filter((_, j) => operations[j].to === cut));
    const piece = text.slice(cut, cuts[i + 1]);
    const inner = operations.findIndex((m) => m.from <= cut && cut < m.to);
    row.append(inner < 0 ? piece : Object.assign(element("span", operations[inner].kind, piece), { onclick: buttons[inner].onclick }));
  });
  row.append(...marks.filter((m) => m.kind === "invariant").map((m) => button(m, row)));
  return [row, ...marks.filter((m) => m.kind === "finding").map((m) => element("div", "note finding", m.title))];
}

function drawFile(file) {
  const marks = Map.groupBy(file.marks, (m) => m.line);
  const chunks = [];
  file.text.split(/\r?\n/).forEach((text, i) => {
    if (i % linesPerChunk === 0) chunks.push(element("div", "chunk"));
    chunks.at(-1).append(...drawLine(text, i + 1, marks.get(i + 1) ?? []));
  });
  return chunks;
}

let visited = -1;

function showNext() {
  const pending = ["failing", "open"].flatMap((kind) => [...byId("source").querySelectorAll("button." + kind)]);
  const next = pending[++visited % pending.length];
  if (next.ariaExpanded === "false") next.click();
  next.scrollIntoView({ block: "center" });
}

function showFile(path) {
  const data = dataOf(path);
  shownPath = path;
  byId("index").hidden = Boolean(data);
  byId("source").hidden = !data;
  byId("source").replaceChildren(...(data ? drawFile(JSON.parse(data.textContent)) : []));
  byId("path").textContent = data ? path : "";
  byId("next").hidden = !byId("source").querySelector("button.failing, button.open");
  visited = -1;
  if (data) scrollTo(0, 0);
}

function route() {
  const [, path, line] = decodeURIComponent(location.hash.slice(1)).match(/^(.*?)(?::(\d+))?$/s);
  if (path !== shownPath) showFile(path);
  document.querySelector(".line.target")?.classList.remove("target");
  byId("L" + line)?.classList.add("target");
  byId("L" + line)?.scrollIntoView({ block: "center" });
}

byId("next").onclick = showNext;
addEventListener("hashchange", route);
route();
