// Users' text reaches the page only as textContent, and so stays text.
"use strict";
const part = (id) => document.getElementById(id);
const objects = JSON.parse(part("objects").textContent);
const VERDICTS = ["Yes", "Possibly", "Not established", "Cannot tell", "No evidence", "No", "No signal"];
const MARKS = { y: "yes", m: "maybe", n: "no", u: "" };
const keyOf = (object) => `chirpcore ${location.pathname} ${object.id}`;
let shown = [], chosen = null, order = null;

function fill(body, rows) {
  body.replaceChildren();
  return rows.map((cells) => {
    const row = body.insertRow();
    cells.forEach((cell) => { row.insertCell().textContent = cell ?? ""; });
    return row;
  });
}

function compare(first, second) {
  const [a, b] = [first, second].map((each) => order.key.endsWith("verdict") ? VERDICTS.indexOf(each[order.key]) : each[order.key]);
  return order.sign * (typeof a === "string" ? a.localeCompare(b, "en", { numeric: true }) : a - b);
}

function list() {
  const words = part("filter").value.toLowerCase(), verdict = part("verdict").value, mark = part("marked").value;
  shown = objects.filter((each) => `${each.id} ${each.explanation} ${each.note}`.toLowerCase().includes(words)
    && ["", each.verdict].includes(verdict) && ["any", each.mark].includes(mark));
  if (order) shown.sort(compare);
  const cells = (each) => [each.id, each.verdict, each.chirp_verdict, each.ln_bayes_factor.toFixed(1), each.period.toPrecision(5), each.mark];
  fill(part("rows"), shown.map(cells)).forEach((row, place) => {
    [1, 2, 5].forEach((column) => { row.cells[column].className = "text"; });
    row.onclick = () => choose(shown[place]);
  });
  part("count").textContent = `${shown.length} of ${objects.length} objects`;
  choose(shown.includes(chosen) ? chosen : shown[0]);
}

function choose(object) {
  chosen = object;
  part("object").hidden = !object;
  [...part("rows").rows].forEach((row, place) => row.classList.toggle("chosen", shown[place] === object));
  if (!object) return;
  part("rows").rows[shown.indexOf(object)].scrollIntoView({ block: "nearest" });
  part("name").textContent = object.id;
  part("explanation").textContent = `Best explanation: ${object.explanation}.`;
  part("picture").hidden = !object.picture;
  if (object.picture) part("picture").src = object.picture;
  part("warnings").textContent = [object.fault, object.warnings].filter(Boolean).join(" ");
  part("warnings").hidden = !part("warnings").textContent;
  part("links").replaceChildren(...object.links.map(([textContent, href]) =>
    Object.assign(document.createElement("a"), { textContent, href, target: "_blank", rel: "noreferrer" })));
  ["rivals", "facts"].forEach((name) => fill(part(name), object[name]));
  ["mark", "note"].forEach((name) => { part(name).value = object[name]; });
}

function remember(changes) {
  Object.assign(chosen, changes);
  localStorage.setItem(keyOf(chosen), JSON.stringify({ mark: chosen.mark, note: chosen.note }));
  part("rows").rows[shown.indexOf(chosen)].cells[5].textContent = part("mark").value = chosen.mark;
}

function exportMarks() {
  // A leading apostrophe keeps a spreadsheet from running a cell, and chirpcore takes it off again.
  const cell = (text) => `"${(/^[=+\-@\t\r\n']/.test(text) ? "'" : "") + text.replaceAll('"', '""')}"`;
  const lines = objects.map((each) => [each.id, each.mark, each.note].map(cell).join(","));
  const href = URL.createObjectURL(new Blob([["id,mark,note", ...lines, ""].join("\n")], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: "marks.csv" }).click();
}

objects.forEach((each) => Object.assign(each, JSON.parse(localStorage.getItem(keyOf(each)))));
VERDICTS.filter((verdict) => objects.some((each) => each.verdict === verdict)).forEach((each) => part("verdict").add(new Option(each)));
["filter", "verdict", "marked"].forEach((name) => { part(name).oninput = list; });
["mark", "note"].forEach((name) => { part(name).oninput = () => remember({ [name]: part(name).value }); });
part("export").onclick = exportMarks;
document.querySelectorAll("#list th").forEach((heading, _, all) => {
  heading.onclick = () => {
    order = { key: heading.dataset.key, sign: order?.key === heading.dataset.key ? -order.sign : 1 };
    all.forEach((each) => { each.ariaSort = each !== heading ? null : order.sign > 0 ? "ascending" : "descending"; });
    list();
  };
});
document.onkeydown = (event) => {
  if (!chosen || event.target.matches("input, textarea, select") || event.ctrlKey || event.metaKey || event.altKey) return;
  const step = { ArrowDown: 1, j: 1, ArrowUp: -1, k: -1 }[event.key];
  if (step) choose(shown[shown.indexOf(chosen) + step] ?? chosen);
  else if (event.key in MARKS) remember({ mark: MARKS[event.key] });
  else return;
  event.preventDefault();
};
list();
