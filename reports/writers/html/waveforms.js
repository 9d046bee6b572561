// Curves against scenario time. The plots of one case zoom together.

const WIDTH = 900;
const [LEFT, RIGHT] = [74, WIDTH - 8];
const CURVE_NAMES = { signal: ["captured", "intended"], output: ["board", "reference"] };

class Waveform {
  constructor(plot, { problem, duration }) {
    this.plot = plot;
    this.duration = duration || Infinity;
    this.problem = plot.culprit ? problem : null;
    this.failingTime = problem?.time ?? null;
    this.curves = plot.curves;
    this.period = (plot.last - plot.first) / Math.max(this.curves[0].length - 1, 1) || 1;
    this.zones = plot.zones;
    if (this.problem?.expectation) {
      this.zones = this.zones.filter(([text]) => text === problem.expectation);
    }
    this.picture = svg("svg", { role: "img", "aria-label": `Plot of ${plot.name}` });
    this.readout = html("output");
    const [actual, expected] = CURVE_NAMES[plot.kind];
    const caption = html(
      "figcaption",
      {},
      html("b", {}, plot.name),
      plot.readings ? key("actual dots", "readings") : key("actual", actual),
      !plot.alone && key("expected", expected),
      this.curves[2] && key("difference", `${actual} − ${expected}`),
      this.zones.length && key("zone", "expectation"),
      plot.stride > 1 && html("span", {}, `extremes of every ${plot.stride} samples`),
      this.readout,
    );
    this.figure = html("figure", { class: "waveform" }, caption, this.picture);
  }

  place(time) {
    return clamp((time - this.plot.first) / this.period, 0, this.curves[0].length - 1);
  }

  // A thinned curve has two points for each run of samples, which stand at the ends of the run.
  timeOf(n) {
    const { first, last, samples, stride } = this.plot;
    const sample = stride > 1 ? Math.floor(n / 2) * stride + (n % 2) * (stride - 1) : n;
    return first + (last - first) * Math.min(sample / Math.max(samples - 1, 1), 1);
  }

  draw(view) {
    const first = Math.max(Math.floor(this.place(view[0])) - 1, 0);
    const last = Math.ceil(this.place(view[1])) + 1;
    const [actual, expected, difference] = this.curves.map((c) => c.subarray(first, last + 1));
    const { labels } = this.plot;
    const time = numberAxis(view, "s", 9);
    const height = labels.length ? Math.max(46, 15 * labels.length) : 132;
    const box = { left: LEFT, right: RIGHT, top: 4, bottom: 4 + height };
    const up = labels.length ? labelAxis(labels, 0.3, 99) : this.valueAxis(view, actual, expected);
    const panes = [frame(box, time, up, !difference)];
    this.zones.forEach((zone) => this.drawZone(panes[0], zone, box));
    this.drawCurve(panes[0], expected, first, "expected");
    this.drawCurve(panes[0], actual, first, "actual");
    let { bottom } = box;
    if (difference) {
      const [low, high] = extent(difference);
      const range = padded([Math.min(low, 0), Math.max(high, 0)]);
      const lower = { ...box, top: bottom + 8, bottom: (bottom += 62) };
      panes.push(frame(lower, time, numberAxis(range, this.plot.unit, 2.5)));
      this.drawCurve(panes[1], difference, first, "difference");
    }
    const { x } = panes[0];
    for (const { area } of panes) {
      const outside = `M-1e5 0H${x(0)}V${bottom}H-1e5z M1e5 0H${x(this.duration)}V${bottom}H1e5z`;
      area.prepend(svg("path", { class: "outside", d: outside }));
    }
    this.cursor = svg("rect", { class: "cursor", y: 4, height: bottom - 4, width: 0 });
    const middle = { x: (LEFT + RIGHT) / 2, y: bottom + 29, "text-anchor": "middle" };
    this.picture.setAttribute("viewBox", `0 0 ${WIDTH} ${bottom + 34}`);
    this.picture.replaceChildren(
      ...panes.map(({ group }) => group),
      ...this.mark(x, bottom),
      svg("text", middle, `scenario time, ${time.unit}`),
      this.cursor,
    );
  }

  // Scaled to what is judged, where the rest would flatten it: an impedance with no current.
  valueAxis(view, actual, expected) {
    const zones = this.zones.filter(([, start, end]) => start < view[1] && end > view[0]);
    const limits = zones.flatMap(([, , , low, high]) => [...low, ...high]);
    let range = extent([...extent(actual), ...extent(expected), ...limits]);
    if (limits.length) {
      const within = ([, start, end]) =>
        extent(this.curves[0].subarray(this.place(start) + 1, this.place(end)));
      const reach = 3 * Math.max(...[...limits, ...zones.flatMap(within)].map(Math.abs));
      if (reach > 0 && Math.max(-range[0], range[1]) > 10 * reach) {
        range = range.map((value) => clamp(value, -reach, reach));
      }
    }
    return numberAxis(padded(range), this.plot.unit, 4);
  }

  drawZone({ area, x, y }, [text, start, end, low, high], { top, bottom }) {
    const edge = (limits, open) => {
      const levels = limits.length ? limits.map(y) : [open];
      if (levels.length === 1) levels.push(levels[0]);
      const step = (end - start) / (levels.length - 1);
      return levels.map((level, n) => [x(start + n * step), level]);
    };
    const points = [...edge(high, top - 2), ...edge(low, bottom + 2).reverse()].join(" ");
    area.append(svg("polygon", { class: "zone", points }, svg("title", {}, text)));
  }

  // Where samples crowd, each half unit of width keeps only its lowest and highest.
  drawCurve({ area, x, y }, values, first, style) {
    const crowd = Math.max(1, Math.floor(values.length / (2 * WIDTH)));
    const sparse = this.plot.readings && style !== "expected";
    const dotted = sparse || (style === "actual" && values.length < 100 && this.plot.stride === 1);
    let [path, dots, joined] = ["", "", false];
    for (let n = 0; n < values.length; n += crowd) {
      const across = x(this.timeOf(first + n)).toFixed(1);
      let some = values.subarray(n, n + crowd);
      if (sparse) some = some.filter(Number.isFinite);
      if (!some.length || !some.every(Number.isFinite)) {
        joined = false;
        continue;
      }
      for (const value of crowd > 1 ? extent(some) : some) {
        const up = y(value).toFixed(1);
        if (!joined) path += `M${across} ${up}h0`;
        else path += this.plot.labels.length ? `H${across}V${up}` : `L${across} ${up}`;
        if (dotted) dots += `M${across} ${up}h0`;
        joined = !sparse;
      }
    }
    area.append(svg("path", { class: `curve ${style}`, d: path }));
    if (dots) area.append(svg("path", { class: `curve ${style} dots`, d: dots }));
  }

  mark(x, bottom) {
    const at = this.failingTime === null ? NaN : x(this.failingTime);
    if (!(at >= LEFT && at <= RIGHT)) return [];
    const line = svg("path", { class: "mark", d: `M${at} 4V${bottom}` });
    if (!this.problem) return [line];
    const late = at > WIDTH - 130;
    // A decision's trace runs along the top and the bottom, and leaves the middle free.
    const y = this.plot.labels?.length === 2 ? bottom / 2 + 6 : 17;
    const place = { x: at + (late ? -6 : 6), y, "text-anchor": late ? "end" : "start" };
    const text = `fails at ${(this.failingTime * 1e3).toFixed(2)} ms`;
    return [line, svg("text", { ...place, class: "mark" }, text)];
  }

  read(time) {
    let n = Math.round(this.place(time));
    const { labels, unit, stride, readings, alone } = this.plot;
    while (readings && n > 0 && !Number.isFinite(this.curves[0][n])) n--;
    const show = (value, curve) =>
      labels[Math.round(value)] ?? quantity(value, unit, curve === 2 ? 3 : 5);
    const shown = alone ? this.curves.slice(0, 1) : this.curves;
    const values = shown.map((curve, number) => show(curve[n], number));
    const when = `${(this.timeOf(n) * 1e3).toFixed(2)} ms`;
    this.readout.textContent = `${stride > 1 ? "near " : ""}${when}: ${values.join(" | ")}`;
  }
}

function drawWaveforms(holder, plots, details) {
  if (!plots.length) return;
  const waveforms = plots.map((plot) => new Waveform(plot, details));
  const all = extent(plots.flatMap(({ first, last }) => [first, last]));
  const end = Math.min(details.duration || Infinity, all[1]);
  const first = padded(extent([0, end, details.problem?.time]), 0.01);
  const narrowest = 4 * Math.min(...waveforms.map(({ period }) => period));
  const reset = html("button", {}, "Reset zoom");
  const whole = html("button", { title: "With the lead-in and marker" }, "Whole capture");
  let view;

  function show([start, end]) {
    const [least, most] = extent([...all, ...first]);
    const span = clamp(end - start, narrowest, most - least);
    const from = clamp((start + end - span) / 2, least, most - span);
    view = [from, from + span];
    reset.disabled = false;
    waveforms.forEach((waveform) => waveform.draw(view));
  }

  function showFirst() {
    show(first);
    reset.disabled = true;
  }

  for (const waveform of waveforms) {
    const { picture } = waveform;
    const across = (event) => {
      const { left, width } = picture.getBoundingClientRect();
      return clamp(((event.clientX - left) / width) * WIDTH, LEFT, RIGHT);
    };
    const time = (at) => view[0] + ((at - LEFT) / (RIGHT - LEFT)) * (view[1] - view[0]);
    let anchor = null;
    picture.onpointerdown = (event) => {
      anchor = across(event);
      picture.setPointerCapture(event.pointerId);
    };
    picture.onpointermove = (event) => {
      const at = across(event);
      if (anchor !== null && event.shiftKey) {
        show(view.map((edge) => edge + time(anchor) - time(at)));
        anchor = at;
      }
      const [from, to] = extent([anchor ?? at, at]);
      for (const each of waveforms) {
        fill(each.cursor, { x: from, width: Math.max(to - from, 1) }, []);
        each.read(time(at));
      }
    };
    picture.onpointerup = (event) => {
      const [from, to] = extent([anchor, across(event)]);
      anchor = null;
      if (to - from > 4) show([time(from), time(to)]);
    };
    picture.onpointerleave = picture.onpointercancel = () => {
      anchor = null;
      for (const each of waveforms) {
        each.cursor.setAttribute("width", 0);
        each.readout.textContent = "";
      }
    };
    picture.onwheel = (event) => {
      if (!event.ctrlKey) return;
      event.preventDefault();
      const centre = time(across(event));
      show(view.map((edge) => centre + (edge - centre) * (event.deltaY > 0 ? 1.25 : 0.8)));
    };
    picture.ondblclick = showFirst;
  }
  reset.onclick = showFirst;
  whole.onclick = () => show(all);
  const help = "Drag to zoom, shift-drag to pan";
  holder.append(
    ...waveforms.map(({ figure }) => figure),
    html("div", { class: "zoom screen" }, html("span", {}, help), whole, reset),
  );
  showFirst();
}
