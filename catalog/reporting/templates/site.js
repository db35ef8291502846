// Searching, filtering, sorting and saving. Without this script every page still shows all it has.
"use strict";

// A shorter word may be the start of some id by chance.
const SHORTEST_ID = 6;
const NO_STEP = [null, null, null, false];

const collator = new Intl.Collator("en", { numeric: true });
const form = document.querySelector("form.filters");
const fields = form ? Array.from(form.querySelectorAll("input, select")) : [];
const table = document.querySelector("table[data-parameter]");
const headings = table ? Array.from(table.tHead.rows[0].cells) : [];
// Both are in the order in which they were written, so all who open one address see the same.
const writtenRows = table ? Array.from(table.tBodies[0].rows) : [];
const writtenLinks = Array.from(document.links);
// A column's key, with a minus in front for falling order. It is empty until the reader sorts.
let sortKey = "";

// Searching, as catalog/published/searching.py does

const rules = form && JSON.parse(form.dataset.rules);

/** Words without case, accents or punctuation. RK(4,5) becomes rk45. */
function split(search) {
  let text = search.normalize("NFKD").toUpperCase().toLowerCase().replaceAll("ς", "σ").replaceAll("ø", "o");
  text = text.replace(/ ?\((\d+), ?(\d+)\)/g, "$1$2").replace(/[\u0300-\u036f]/g, "");
  text = text.replace(/[^\p{L}\p{N}|]+/gu, " ");
  for (const [pattern, word] of rules.phrases) {
    text = text.replace(new RegExp(pattern, "g"), word.replace("\\1", "$$1"));
  }
  return text.split(/[ |]/).filter(Boolean);
}

const closeness = (term, word) => (word === term ? 4 : word.startsWith(term) ? 2 : +word.includes(term));

/** A function of a method: 0 unless it has every word of the search, else the larger the better. */
function scorer(search) {
  const all = split(search);
  const telling = all.filter((term) => !new RegExp(`^(?:${rules.stopWords})$`).test(term));
  return ({ id, words }) => {
    if (search.trim().length >= SHORTEST_ID && id.startsWith(search.trim())) return 1;
    if (all.length && words[0].includes(all.join(""))) return 1000 * all.length;
    const scores = (telling.length ? telling : all).map((term) =>
      Math.max(...words.flatMap((group, i) => group.map((word) => closeness(term, word) * (2 * words.length - i)))),
    );
    return scores.every(Boolean) ? scores.reduce((sum, score) => sum + score, 1) : 0;
  };
}

const methods = (form ? writtenRows : []).map((row) => ({
  ...row.dataset,
  row,
  words: JSON.parse(row.dataset.words).map((group) => group.split(" ")),
  steps: new Map(Object.entries(JSON.parse(row.dataset.steps))),
}));

// Filtering, ranking and sorting

function showStep(method, entry) {
  if (method.entry === entry) return;
  method.entry = entry;
  const [step, gain, formula, isEstimate] = entry;
  for (const [column, value, text] of [["step", step, step], ["gain", gain, gain?.toFixed(3)]]) {
    const cell = method.row.querySelector(`.${column}`);
    cell.dataset.value = value ?? "";
    cell.querySelector("span").textContent = text ?? "–";
    cell.querySelector("abbr").hidden = !isEstimate;
  }
  method.row.querySelector(".step small").textContent = formula ?? "";
}

/** Hides what does not match. Returns the rows, with the best match and the largest gain first. */
function filterAndRank() {
  const view = Object.fromEntries(fields.map((field) => [field.name, field.value]));
  const spectrum = view.spectrum ?? table.dataset.spectrum;
  const level = spectrum ? form.elements.accuracy.selectedIndex : 0;
  const [order, orMore] = [parseInt(view.order), view.order.endsWith("..")];
  const score = scorer(view.words);
  for (const method of methods) {
    const entry = method.steps.get(spectrum)?.[level];
    showStep(method, entry ?? NO_STEP);
    method.score = score(method);
    method.row.hidden = !(
      entry &&
      method.score &&
      ["origin", "ssp", "estimator"].every((key) => !view[key] || method[key] === view[key]) &&
      (!view.order || +method.order === order || (orMore && +method.order > order)) &&
      +method.stages >= +view.fewest &&
      +method.stages <= +(view.most || Infinity) &&
      +method.registers <= +(view.registers || Infinity)
    );
  }
  const isSearch = view.words.trim() !== "";
  const shown = methods.filter((method) => !method.row.hidden).length;
  const first = sortKey ? "" : isSearch ? ", the best match first" : spectrum ? ", the largest gain first" : "";
  form.querySelector("output").value = `${shown} of ${methods.length}${first}`;
  form.querySelector(".reset").hidden = !fields.some((field) => field.value);
  form.elements.accuracy.disabled = !spectrum;
  document.getElementById("nothing").hidden = shown > 0;
  table.classList.toggle("ranked", Boolean(spectrum));
  table.classList.toggle("numbered", Boolean(spectrum) && (sortKey ? sortKey === "-gain" : !isSearch));
  const byGain = (a, b) => (spectrum ? b.entry[1] - a.entry[1] : 0);
  return [...methods].sort((a, b) => b.score - a.score || byGain(a, b)).map((method) => method.row);
}

function sorted(rows) {
  const heading = headings.find((cell) => cell.dataset.key === sortKey.replace(/^-/, ""));
  for (const other of headings) other.removeAttribute("aria-sort");
  if (!heading) return rows;
  const sign = sortKey.startsWith("-") ? -1 : 1;
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const compare = heading.classList.contains("number") ? (a, b) => a - b : collator.compare;
  const keyed = rows.map((row) => ({ row, key: row.cells[heading.cellIndex].dataset.value }));
  // Empty cells go last in both directions.
  keyed.sort((a, b) => !a.key - !b.key || sign * compare(a.key, b.key));
  return keyed.map(({ row }) => row);
}

function show() {
  const rows = sorted(form ? filterAndRank() : writtenRows);
  const body = table.tBodies[0];
  // Moving a row takes the focus from it, and would lose a click that has just begun.
  if (Array.from(body.rows).every((row, i) => row === rows[i])) return;
  // Taking the rows out one by one would take time quadratic in their number.
  body.replaceChildren();
  for (const row of rows) body.append(row);
}

// The view in the address

function readAddress() {
  const query = new URLSearchParams(location.search);
  for (const field of fields) {
    const value = query.get(field.name) ?? "";
    field.value = value;
    // A link to a spectrum that has gone must show nothing, and not everything.
    if (field.options && field.value !== value) field.add(new Option(value, value, false, true));
  }
  sortKey = query.get("sort") ?? "";
  show();
}

function update() {
  show();
  const view = [...fields.map((field) => [field.name, field.value]), ["sort", sortKey]];
  const address = new URL(location.href);
  address.search = new URLSearchParams(view.filter(([, value]) => value));
  address.hash = "";
  history.replaceState(null, "", address);
}

// The focus

/** Goes to a place on this page, and leaves it out of the address, which readers copy. */
function jump(event) {
  event.preventDefault();
  const target = document.querySelector(event.currentTarget.hash);
  target.focus({ preventScroll: true });
  target.scrollIntoView();
}

function rememberFocus(event) {
  const link = event.target.closest("a");
  if (link && !event.defaultPrevented) history.replaceState({ link: writtenLinks.indexOf(link) }, "");
}

/** After Back, the link that was followed has the focus again. */
function restoreFocus() {
  writtenLinks[history.state?.link]?.focus();
}

// Saving

/** From the disk, a browser shows a linked file instead of saving it. It does save a Blob. */
function saveFromDisk(event) {
  event.preventDefault();
  const name = event.currentTarget.getAttribute("href");
  const script = Object.assign(document.createElement("script"), { src: "downloads.js" });
  script.onload = () => {
    const blob = new Blob([window.downloads[name]], { type: "application/octet-stream" });
    Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name }).click();
  };
  script.onerror = () => location.assign(name);
  document.head.append(script);
}

for (const heading of headings) {
  const { key } = heading.dataset;
  const [first, second] = heading.classList.contains("most-first") ? [`-${key}`, key] : [key, `-${key}`];
  const button = document.createElement("button");
  button.append(...heading.childNodes);
  button.addEventListener("click", () => {
    sortKey = sortKey === first ? second : first;
    update();
  });
  heading.append(button);
}

if (form) {
  form.hidden = false;
  form.addEventListener("submit", (event) => event.preventDefault());
  for (const type of ["input", "change"]) form.addEventListener(type, update);
  for (const button of document.querySelectorAll(".reset")) {
    button.addEventListener("click", () => {
      form.reset();
      update();
      // The button has just been hidden, and the focus would be lost with it.
      fields[0].focus();
    });
  }
}

if (location.protocol === "file:") {
  for (const link of document.querySelectorAll("a[download]")) link.addEventListener("click", saveFromDisk);
}

for (const link of document.querySelectorAll(".skip, .jump")) link.addEventListener("click", jump);
document.addEventListener("click", rememberFocus);

if (table) readAddress();
// A link to a view of a spectrum's ranking opens at the ranking, and not at the plots above it.
if (location.search && !history.state) document.getElementById("ranking")?.scrollIntoView();
// A page that Back takes from the cache does not run this script again.
addEventListener("pageshow", (event) => {
  if (table && event.persisted) readAddress();
  restoreFocus();
});
