// Opening, filtering and printing cases. A plot is drawn when it first comes near the screen.

const rows = [...document.querySelectorAll(".cases > tbody")];
const search = document.getElementById("search");
const filters = [...document.querySelectorAll("[data-filter]")];
const waiting = new Set();
const watcher = new IntersectionObserver(
  (entries) => entries.forEach((entry) => entry.isIntersecting && draw(entry.target)),
  { rootMargin: "800px" },
);

const detailsOf = ({ dataset }) => parsed(inflate(stored(`details-${dataset.case}`)));

function drawLater(holder) {
  waiting.add(holder);
  watcher.observe(holder);
}

function draw(holder) {
  if (!waiting.delete(holder)) return;
  watcher.unobserve(holder);
  if (holder.dataset.draw === "sweep") drawSweep(holder);
  else drawCase(holder);
}

// The analog and firmware layers judge a difference. For the others, a signal gives the context.
function evidence(plots, layer) {
  const culprits = plots.filter(({ culprit }) => culprit).slice(0, 3);
  if (layer === "analog" || layer === "firmware") return culprits;
  const shown = [...new Set([...plots.slice(0, 1), ...culprits])];
  return shown.map((plot) => ({ ...plot, curves: plot.curves.slice(0, 2) }));
}

// A fault of the analog layer that names no signal is shown by all of them.
function withCulprits(plots, problem) {
  const kind = problem?.layer === "analog" ? "signal" : "output";
  const ofKind = plots.filter((plot) => plot.kind === kind);
  const named = ofKind.filter(({ name }) => problem?.plots.includes(name));
  const culprits = named.length || kind === "output" ? named : ofKind;
  return plots.map((plot) => ({ ...plot, culprit: culprits.includes(plot) }));
}

function drawCase(holder) {
  const { packed, note } = stored(`curves-${holder.dataset.case}`);
  const details = detailsOf(holder);
  const plots = withCulprits(unpackPlots(packed), details.problem);
  const shown = holder.dataset.draw === "failure" ? evidence(plots, details.problem?.layer) : plots;
  drawWaveforms(holder, shown, details);
  const remark = note ?? (plots.length ? "" : "There is no sound capture to plot.");
  holder.append(html("p", { class: "hint" }, remark));
}

function checkRow(layer, [name, verdict, value, limit, margin = "", time, remark]) {
  const cell = (text, style = "figure") => html("td", { class: style }, text);
  const left = html("td", { class: `margin ${verdict}` }, margin);
  if (verdict === "pass" && margin.endsWith("%")) {
    fill(left, { class: "margin bar", style: `--left:${Math.min(parseFloat(margin), 100)}%` }, []);
  }
  const cells = [cell(layer, ""), cell(name, "id"), cell(verdict, verdict), cell(value)];
  return html("tr", {}, ...cells, cell(limit), left, cell(time), cell(remark, "remark"));
}

// Checks that did not hold come first, then the layers from the top down.
function checksTable(checks) {
  const listed = Object.entries(checks)
    .flatMap(([layer, each]) => each.map((check) => [layer, check]));
  const broken = listed.filter(([, [, verdict]]) => verdict === "fail" || verdict === "error");
  const layers = Object.keys(checks);
  const rest = listed
    .filter((entry) => !broken.includes(entry))
    .sort((a, b) => layers.indexOf(b[0]) - layers.indexOf(a[0]));
  const headings = ["layer", "check", "verdict", "value", "limit", "margin", "at", ""];
  const head = html("tr", {}, ...headings.map((heading) => html("th", {}, heading)));
  const body = [...broken, ...rest].map((entry) => checkRow(...entry));
  const parts = [html("thead", {}, head), html("tbody", {}, ...body)];
  return body.length && html("table", { class: "checks" }, ...parts);
}

function setOpen(row, open, withPlots = true) {
  if (row.dataset.case === undefined) return;
  row.querySelector("button").setAttribute("aria-expanded", open);
  row.rows[1]?.remove();
  if (!open) return;
  const { description, facts, checks } = detailsOf(row);
  const listed = Object.entries(facts).map(([name, value]) =>
    html("span", {}, html("b", {}, name), ` ${value}`),
  );
  const plots = html("div", { class: "plots", "data-draw": "case", "data-case": row.dataset.case });
  const parts = [html("p", {}, description), html("p", { class: "facts" }, ...listed)];
  const cell = html("td", { colspan: 6 }, ...parts, withPlots && plots, checksTable(checks));
  row.append(html("tr", { class: "opened" }, cell));
  if (withPlots) drawCase(plots);
}

const wordsOf = (row) => `${row.rows[0].cells[0].textContent} ${row.dataset.words}`.toLowerCase();
const searchable = new Map(rows.map((row) => [row, wordsOf(row)]));

function applyFilter(pressed = filters.find((button) => button.ariaPressed === "true")) {
  filters.forEach((button) => button.setAttribute("aria-pressed", button === pressed));
  const words = search.value.toLowerCase().split(/\s+/);
  const verdict = pressed.dataset.filter;
  let count = 0;
  for (const [row, text] of searchable) {
    const wanted =
      (!verdict || row.dataset.verdict === verdict) && words.every((word) => text.includes(word));
    row.classList.toggle("filtered", !wanted);
    count += wanted;
  }
  const shown = count < rows.length ? `${count} of ${rows.length} shown` : "";
  document.getElementById("shown").textContent = shown;
}

function reveal(hash) {
  const row = /^#case-\d+$/.test(hash) && document.querySelector(hash);
  if (!row) return;
  if (row.classList.contains("filtered")) {
    search.value = "";
    applyFilter(filters[0]);
  }
  setOpen(row, true);
  row.scrollIntoView();
}

filters.forEach((button) => (button.onclick = () => applyFilter(button)));
search.oninput = () => applyFilter();
rows.forEach((row) => (row.rows[0].onclick = () => setOpen(row, !row.rows[1])));
document.getElementById("print").onclick = () => print();
document.getElementById("open-all").onclick = ({ target }) => {
  const open = target.classList.toggle("opened");
  target.textContent = open ? "Close all" : "Open all checks";
  rows.forEach((row) => setOpen(row, open && !row.classList.contains("filtered"), false));
};
addEventListener("click", ({ target }) => reveal(target.closest("a")?.getAttribute("href") ?? ""));
addEventListener("beforeprint", () => {
  [...waiting].filter((holder) => !holder.closest("details:not([open])")).forEach(draw);
});
document.querySelectorAll("[data-draw]").forEach(drawLater);
reveal(location.hash);
