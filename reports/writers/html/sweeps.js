// A sweep: one small plot for each protection check, with a point for each case.

const SCATTER = { left: 62, right: 432, top: 6, bottom: 136 };

function parameterAxis(values) {
  if (values.every((value) => typeof value === "number")) {
    const axis = numberAxis(padded(extent(values), 0.06), "", 6);
    const distinct = [...new Set(values)].sort((a, b) => a - b);
    const gap = (axis.high - axis.low) / 9;
    if (distinct.every((value, n) => n === 0 || value - distinct[n - 1] > gap)) {
      axis.ticks = distinct.map((value) => [value, digits(value, 4)]);
    }
    return [axis, values];
  }
  const labels = [...new Set(values)].map(String);
  const axis = labelAxis(labels, 0.5, 12);
  const longest = Math.floor(60 / axis.ticks.length);
  const cut = (text) => (text.length > longest ? `${text.slice(0, longest - 1)}…` : text);
  axis.ticks = axis.ticks.map(([place, text]) => [place, cut(text)]);
  const places = new Map(labels.map((label, place) => [label, place]));
  return [axis, values.map((value) => places.get(String(value)))];
}

function scatter({ title, unit, points }, parameter, across, placeOf) {
  const figures = points.flatMap(([, value, limit]) => [value, limit]);
  const up = numberAxis(padded(extent(figures), 0.14), unit, 4);
  const { group, area, x, y } = frame(SCATTER, across, up);
  const limits = points.filter(([, , limit]) => limit !== null);
  const constant = new Set(limits.map(([, , limit]) => limit)).size === 1;
  const dashes = constant
    ? [`M${SCATTER.left} ${y(limits[0][2])}H${SCATTER.right}`]
    : new Set(limits.map(([number, , limit]) => `M${x(placeOf.get(number)) - 7} ${y(limit)}h14`));
  area.append(svg("path", { class: "limit", d: [...dashes].join("") }));

  // Failures are drawn last, so that no passing point hides one.
  const ordered = [...points].sort((a, b) => (a[3] !== "pass") - (b[3] !== "pass"));
  for (const [number, value, , verdict] of ordered) {
    const [cx, cy] = [x(placeOf.get(number)), value === null ? SCATTER.top + 6 : y(value)];
    const cross = { d: `M${cx - 3.5} ${cy - 3.5}l7 7m0 -7l-7 7` };
    const dot = verdict === "pass" ? svg("circle", { cx, cy, r: 3 }) : svg("path", cross);
    const name = document.querySelector(`#case-${number} .id`).textContent;
    const tip = svg("title", {}, `${name}: ${value === null ? "no value" : quantity(value, unit)}`);
    area.append(svg("a", { href: `#case-${number}`, class: `point ${verdict}` }, dot, tip));
  }
  const middle = { x: (SCATTER.left + SCATTER.right) / 2, y: 166, "text-anchor": "middle" };
  const valueless = points.filter(([, value]) => value === null).length;
  return html(
    "figure",
    { class: "scatter" },
    html(
      "figcaption",
      {},
      html("b", {}, title),
      limits.length && key("limit", "limit"),
      valueless && html("span", {}, `${valueless} with no value, at the top`),
    ),
    svg("svg", { viewBox: "0 0 440 172" }, group, svg("text", middle, parameter)),
  );
}

function drawSweep(holder) {
  const { cases, axes, series } = stored(`sweep-${holder.dataset.sweep}`);
  const choice = holder.parentElement.querySelector("select");
  const [parameter, values] = axes[choice?.selectedIndex ?? 0];
  const [across, places] = parameterAxis(values);
  const placeOf = new Map(cases.map((number, n) => [number, places[n]]));
  holder.replaceChildren(...series.map((each) => scatter(each, parameter, across, placeOf)));
  if (choice) choice.onchange = () => drawSweep(holder);
}
