// Elements, numbers and axes. Text reaches the page only as text nodes.

const SVG = "http://www.w3.org/2000/svg";
const PREFIXES = { "-4": "p", "-3": "n", "-2": "µ", "-1": "m", 0: "", 1: "k", 2: "M", 3: "G" };
const RATIOS = { "%": 1e2, ppm: 1e6 };

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.filter((child) => child));
  return node;
}

const html = (name, attributes = {}, ...children) =>
  fill(document.createElement(name), attributes, children);
const svg = (name, attributes = {}, ...children) =>
  fill(document.createElementNS(SVG, name), attributes, children);
const stored = (name) => JSON.parse(document.getElementById(name).textContent);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function digits(value, count = 6) {
  if (!Number.isFinite(value)) return "no number";
  const rounded = Number(value.toPrecision(count));
  const plain = rounded === 0 || (Math.abs(rounded) >= 1e-4 && Math.abs(rounded) < 1e7);
  return (plain ? String(rounded) : rounded.toExponential()).replace("-", "−");
}

// The factor and the unit in which values of this size read best.
function readable(size, unit) {
  if (unit in RATIOS) return [RATIOS[unit], unit];
  if (!["A", "V", "s", "ohm"].includes(unit) || !(size > 0)) return [1, unit];
  const step = clamp(Math.floor(Math.log10(size) / 3), -4, 3);
  return [1000 ** -step, PREFIXES[step] + unit];
}

function quantity(value, unit, count = 5) {
  const [factor, shown] = readable(Math.abs(value), unit);
  return Number.isFinite(value) ? `${digits(value * factor, count)} ${shown}`.trim() : "no number";
}

function extent(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (Number.isFinite(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  return low <= high ? [low, high] : [0, 0];
}

function padded([low, high], share = 0.08) {
  const room = Math.max(share * (high - low), 1e-6 * Math.abs(high)) || 1;
  return [low - room, high + room];
}

function numberAxis([low, high], unit, count) {
  const [factor, shown] = readable(Math.max(Math.abs(low), Math.abs(high)), unit);
  const rough = (high - low) / count;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * [1, 2, 5, 10].find((multiple) => multiple * decade >= rough * 0.75);
  const ticks = [];
  for (let n = Math.ceil(low / step); n * step <= high && ticks.length < 40; n++) {
    ticks.push([n * step, digits(n * step * factor, 9)]);
  }
  return { low, high, ticks, unit: shown };
}

function labelAxis(labels, room, most) {
  const every = Math.ceil(labels.length / most);
  const ticks = labels.map((label, place) => [place, label]).filter(([n]) => n % every === 0);
  return { low: -room, high: labels.length - 1 + room, ticks, unit: "" };
}

// Grid, ticks and a clipped area to draw in. `x` and `y` map values to the picture's own units.
function frame({ left, right, top, bottom }, across, up, labelled = true) {
  const map = (axis, from, to) => (value) =>
    clamp(from + ((value - axis.low) / (axis.high - axis.low)) * (to - from), -1e5, 1e5);
  const [x, y] = [map(across, left, right), map(up, bottom, top)];
  const [width, height] = [right - left, bottom - top];
  const group = svg("g");
  for (const [value, text] of up.ticks) {
    group.append(
      svg("path", { class: "grid", d: `M${left} ${y(value)}H${right}` }),
      svg("text", { x: left - 6, y: y(value) + 4, "text-anchor": "end" }, text),
    );
  }
  for (const [value, text] of across.ticks) {
    group.append(svg("path", { class: "grid", d: `M${x(value)} ${top}V${bottom}` }));
    const place = { x: x(value), y: bottom + 15, "text-anchor": "middle" };
    if (labelled) group.append(svg("text", place, text));
  }
  const box = { x: left, y: top, width, height };
  const area = svg("svg", { ...box, viewBox: `${left} ${top} ${width} ${height}` });
  const turned = `translate(11 ${(top + bottom) / 2}) rotate(-90)`;
  group.append(
    area,
    svg("rect", { ...box, class: "border" }),
    svg("text", { transform: turned, "text-anchor": "middle" }, up.unit),
  );
  return { group, area, x, y };
}

const key = (style, text) => html("span", { class: `key ${style}` }, text);
