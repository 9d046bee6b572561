// Plots as reports/store/plots.py packs them. The browser's own inflater answers only later, and a
// page that is being printed cannot wait, so this one follows RFC 1951.

const LENGTH_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
const END_OF_BLOCK = 256;

// How many codes have each length, and the symbols in the order of their codes.
function huffman(lengths) {
  const counts = new Array(16).fill(0);
  lengths.forEach((length) => counts[length]++);
  const symbols = [...lengths.keys()].filter((symbol) => lengths[symbol]);
  return { counts, symbols: symbols.sort((a, b) => lengths[a] - lengths[b] || a - b) };
}

function inflate(text) {
  const input = atob(text);
  let at = 16; // in bits, past zlib's header
  let [output, size] = [new Uint8Array(4 * input.length), 0];

  function bits(count) {
    if (at + count > 8 * input.length) throw new RangeError("cut short");
    let value = 0;
    for (let n = 0; n < count; n++, at++) value |= ((input.charCodeAt(at >> 3) >> (at & 7)) & 1) << n;
    return value;
  }

  function put(byte) {
    if (size === output.length) {
      const larger = new Uint8Array(2 * size);
      larger.set(output);
      output = larger;
    }
    output[size++] = byte;
  }

  function symbol({ counts, symbols }) {
    for (let length = 1, code = 0, passed = 0; length < 16; length++) {
      code = 2 * code + bits(1);
      if (code < counts[length]) return symbols[passed + code];
      code -= counts[length];
      passed += counts[length];
    }
    throw new RangeError("no such code");
  }

  function statedCodes() {
    const [literals, distances, stated] = [bits(5) + 257, bits(5) + 1, bits(4) + 4];
    const ofLengths = new Array(19).fill(0);
    LENGTH_ORDER.slice(0, stated).forEach((length) => (ofLengths[length] = bits(3)));
    const [code, lengths] = [huffman(ofLengths), []];
    while (lengths.length < literals + distances) {
      const next = symbol(code);
      if (next < 16) lengths.push(next);
      else if (next === 16) lengths.push(...new Array(3 + bits(2)).fill(lengths.at(-1)));
      else lengths.push(...new Array(next === 17 ? 3 + bits(3) : 11 + bits(7)).fill(0));
    }
    return [lengths.slice(0, literals), lengths.slice(literals)].map(huffman);
  }

  function fixedCodes() {
    const literals = new Array(288).fill(8).fill(9, 144, 256).fill(7, 256, 280);
    return [literals, new Array(30).fill(5)].map(huffman);
  }

  // Each `group` of symbols after the first two has one more extra bit than the last.
  function ranged(number, group) {
    const extra = Math.floor(number / group) - 1;
    return extra < 1 ? number : ((group + (number % group)) << extra) + bits(extra);
  }

  for (let last = 0; !last; ) {
    last = bits(1);
    const kind = bits(2);
    if (kind === 0) {
      bits(-at & 7);
      const [length] = [bits(16), bits(16)];
      for (let n = 0; n < length; n++) put(bits(8));
      continue;
    }
    const [literals, distances] = kind === 1 ? fixedCodes() : statedCodes();
    for (let next; (next = symbol(literals)) !== END_OF_BLOCK; ) {
      if (next < END_OF_BLOCK) {
        put(next);
        continue;
      }
      const length = next === 285 ? 258 : 3 + ranged(next - 257, 4);
      const distance = 1 + ranged(symbol(distances), 2);
      for (let n = 0; n < length; n++) put(output[size - distance]);
    }
  }
  return output.subarray(0, size);
}

const parsed = (bytes) => JSON.parse(new TextDecoder().decode(bytes));

function unpackPlots(text) {
  if (!text) return [];
  const bytes = inflate(text);
  let at = bytes.indexOf(10);
  return parsed(bytes.subarray(0, at++)).map((plot) => {
    const { points, planes, base, step, labels, alone, unit } = plot;
    const stored = planes.map((mask) => {
      const curve = new Uint8Array(8 * points);
      for (let plane = 0; plane < 8; plane++) {
        if (mask & (1 << plane)) for (let n = 0; n < points; n++) curve[8 * n + plane] = bytes[at++];
      }
      return curve;
    });
    for (let n = 0; n < 8 * points; n++) {
      if (n >= 8) stored[0][n] += stored[0][n - 8];
      stored[1][n] += stored[0][n];
    }
    const curves = stored.map(({ buffer }) =>
      new Float64Array(buffer).map((value) => (step ? base + step * value : value)),
    );
    if (curves.length === 2 && !labels.length && !alone) {
      const wrapped = (angle) => angle - 360 * Math.round(angle / 360);
      const difference = curves[0].map((value, n) => value - curves[1][n]);
      curves.push(unit === "deg" ? difference.map(wrapped) : difference);
    }
    return { ...plot, curves };
  });
}
