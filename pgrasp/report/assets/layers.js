// What the map shows for a choice of product, company and layers: colours, marks and their key.

const FADED = "#e4e7ea";
const FEWER_TO_MORE = ["#8c510a", "#f5f5f0", "#01665e"];
const EVEN_TO_UNEVEN = ["#f5f5f0", "#9e9ac8", "#3f007d"];

/** A layer that `selects` areas fades the others, and narrows the table. */
function layersOf(plan) {
  const layers = [
    { name: "splits", title: "Split areas", sign: "◐", offered: plan.products.length > 1,
      selects: (area) => plan.isSplit(area) },
    { name: "changes", title: "Changes", sign: "▲", offered: plan.before,
      selects: (area, { product }) => plan.hasChanged(area, product) },
    { name: "rules", title: "Pins and bars", offered: plan.rules, key: "■ pin, ✕ bar",
      selects: (area, { product }) => plan.rulesFor(area, product).length > 0,
      signOf: (area, { product }) => (plan.rulesFor(area, product).some((rule) => rule.isPin) ? "■" : "✕") },
    { name: "closest", title: "Closest pair", sign: "◇", offered: plan.closest.length, areas: plan.closest },
    { name: "witness", title: "Proof's witness", sign: "○", offered: plan.witness.length, areas: plan.witness },
    { name: "balance", title: "More or less than the share", offered: plan.local },
  ];
  return layers.filter((layer) => layer.offered);
}

/** The areas that a view is about. Among the changes, those that a company has lost belong to it. */
function areasInFocus(plan, state) {
  const { product, company, query, layers } = state;
  const selecting = layers.filter((layer) => layer.selects);
  const withLost = layers.some((layer) => layer.name === "changes");
  const isOwn = (area) =>
    plan.owner(area, product) === company || (withLost && plan.former(area, product) === company);
  return (query.trim() ? plan.search(query) : plan.areas).filter((area) =>
    (company === NOBODY || isOwn(area)) &&
    (!selecting.length || selecting.some((layer) => layer.selects(area, state))));
}

function channels(colour) {
  return [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
}

function pixel([red, green, blue]) {
  return 0xff000000 | (blue << 16) | (green << 8) | red;
}

function coloursFor(plan, state, focus) {
  const colours = new Uint32Array(plan.ids.length);
  if (state.layers.some((layer) => layer.name === "balance")) {
    const { ramp, position } = balanceOf(plan, state);
    const [low, middle, high] = ramp.map(channels);
    return colours.map((_, area) => {
      const at = Math.min(Math.max(position(area), -1), 1);
      return pixel(middle.map((value, channel) => value + Math.abs(at) * ((at < 0 ? low : high)[channel] - value)));
    });
  }
  const own = plan.colours.map((colour) => pixel(channels(colour)));
  // A pale company would be hard to see among the faded areas.
  if (state.company !== NOBODY) own[state.company] = pixel(darkEnough(channels(plan.colours[state.company])));
  colours.fill(pixel(channels(FADED)));
  for (const area of focus) colours[area] = own[plan.owner(area, state.product)];
  return colours;
}

function darkEnough([red, green, blue]) {
  const dimming = Math.min(150 / (0.3 * red + 0.59 * green + 0.11 * blue), 1);
  return [red, green, blue].map((value) => value * dimming);
}

/** `position` runs from -1 to 1 along the ramp. */
function balanceOf(plan, { product, company }) {
  const share = (who) => plan.shares[who][product];
  const around = `the ${plan.local.size} nearest areas`;
  if (company !== NOBODY) {
    return {
      ramp: FEWER_TO_MORE,
      ends: [`Of ${around}, ${plan.companies[company]} has none`, "twice its share"],
      position: (area) => (share(company) ? plan.localPart(area, product, company) / share(company) - 1 : 0),
    };
  }
  const wrong = (area) =>
    plan.colours.reduce((sum, _, who) => sum + Math.abs(plan.localPart(area, product, who) - share(who)), 0) / 2;
  return {
    ramp: EVEN_TO_UNEVEN,
    ends: [`Of ${around}, the part with the wrong company is 0%`, "25%. Choose a company to see where it has more or less"],
    position: (area) => 8 * wrong(area) - 1,
  };
}

function annotate(context, raster, plan, state, focus) {
  const write = (text, [x, y], size) => {
    context.font = `${size * DENSITY}px system-ui, sans-serif`;
    context.strokeText(text, x, y);
    context.fillText(text, x, y);
  };
  Object.assign(context, { textAlign: "center", textBaseline: "middle", lineJoin: "round" });
  if (state.area !== NOBODY) outline(context, raster, state.area);
  Object.assign(context, { fillStyle: "black", strokeStyle: "white", lineWidth: 2.5 * DENSITY });
  const inFocus = new Set(focus);
  const visible = raster.inView.filter((area) => inFocus.has(area));
  for (const layer of state.layers) {
    const areas = layer.areas ?? visible.filter((area) => layer.selects?.(area, state));
    const size = layer.areas ? 20 : areas.length > 150 ? 6 : 11;
    for (const area of areas.length > 2_000 ? [] : areas) {
      write(layer.sign ?? layer.signOf(area, state), raster.place(area), size);
    }
  }
  // Close up, words say what the colours say.
  const taken = [];
  for (const area of raster.inView.length > 90 ? [] : raster.inView) {
    const [x, anchor] = raster.place(area);
    const y = anchor + 15 * DENSITY;
    if (taken.some(([a, b]) => Math.abs(a - x) < 62 * DENSITY && Math.abs(b - y) < 28 * DENSITY)) continue;
    taken.push([x, y]);
    [plan.ids[area], plan.companies[plan.owner(area, state.product)]].forEach((text, line) =>
      write(text.length > 12 ? `${text.slice(0, 11)}…` : text, [x, y + 12 * DENSITY * line], 10));
  }
}

function outline(context, raster, area) {
  const { left, top, scale } = raster.frame;
  const path = new Path2D();
  for (let ring = raster.firstRings[area]; ring < raster.firstRings[area + 1]; ring++) {
    for (let at = raster.ringStart(ring); at < raster.ringEnds[ring]; at++) {
      const point = [(raster.vertices[2 * at] - left) * scale, (raster.vertices[2 * at + 1] - top) * scale];
      path[at === raster.ringStart(ring) ? "moveTo" : "lineTo"](...point);
    }
  }
  if (raster.isDot(area)) path.arc(...raster.place(area), 9 * DENSITY, 0, 2 * Math.PI);
  for (const [strokeStyle, width] of [["white", 5], ["black", 2]]) {
    Object.assign(context, { strokeStyle, lineWidth: width * DENSITY }).stroke(path);
  }
}

function keyFor(plan, state) {
  const signs = state.layers.filter((layer) => layer.name !== "balance")
    .map((layer) => `${layer.key ?? `${layer.sign} ${layer.title.toLowerCase()}`}. `);
  if (!state.layers.some((layer) => layer.name === "balance")) {
    return signs.length ? signs : ["Drag to pan, scroll or pinch to zoom, and click an area."];
  }
  const { ramp, ends } = balanceOf(plan, state);
  const bar = element("span", { className: "ramp" });
  bar.style.background = `linear-gradient(to right, ${ramp})`;
  return [...signs, ends[0], bar, `${ends[1]}.`];
}
