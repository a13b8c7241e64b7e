// What the map shows for a choice of product, company and layers: colours, marks and their key.

const FADED = "#e4e7ea";
const MOST_MARKS = 2_000; // more would hide the map, which shows them by colour anyway
const FEWER_TO_MORE = ["#8c510a", "#e6e6df", "#01665e"];
const EVEN_TO_UNEVEN = ["#e6e6df", "#9e9ac8", "#3f007d"];

/** A layer that `selects` areas fades the others, and narrows the table. */
function layersOf(plan) {
  const layers = [
    { name: "splits", title: "Split areas", sign: "●", offered: plan.products.length > 1,
      selects: (area) => plan.isSplit(area) },
    { name: "changes", title: "Changes", sign: "▲", offered: plan.before,
      selects: (area, { product }) => plan.hasChanged(area, product),
      concerns: (area, { product, company }) => plan.former(area, product) === company },
    { name: "rules", title: "Pins and bars", offered: plan.rules, key: "■ pin, ✖ bar",
      selects: (area, { product }) => plan.rulesFor(area, product).length > 0,
      concerns: (area, { product, company }) => plan.rulesFor(area, product).some((rule) => rule.company === company),
      signOf: (area, { product }) => (plan.rulesFor(area, product).some((rule) => rule.isPin) ? "■" : "✖") },
    { name: "closest", title: "Closest pair", sign: "◇", offered: plan.closest.length, areas: plan.closest },
    { name: "witness", title: "Proof's witness", sign: "○", offered: plan.witness.length, areas: plan.witness },
    { name: "balance", title: "More or less than the share", offered: plan.local },
  ];
  return layers.filter((layer) => layer.offered);
}

/** The areas that a view is about. A layer may add some that `concern` a company, such as its losses. */
function areasInFocus(plan, state) {
  const { product, company, query, layers } = state;
  const selecting = layers.filter((layer) => layer.selects);
  const isOwn = (area) => plan.owner(area, product) === company || layers.some((layer) => layer.concerns?.(area, state));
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
  colours.fill(pixel(channels(FADED)));
  for (const area of focus) colours[area] = own[plan.owner(area, state.product)];
  return colours;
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
  /** `edges` are [colour, width] from the outermost in. */
  const write = (text, [x, y], size, fillStyle, ...edges) => {
    Object.assign(context, { font: `${size * DENSITY}px system-ui, sans-serif`, fillStyle });
    for (const [strokeStyle, width] of edges) {
      Object.assign(context, { strokeStyle, lineWidth: width * DENSITY }).strokeText(text, x, y);
    }
    context.fillText(text, x, y);
  };
  Object.assign(context, { textAlign: "center", textBaseline: "middle", lineJoin: "round" });
  if (state.area !== NOBODY) outline(context, raster, state.area);
  const inFocus = new Set(focus);
  for (const layer of state.layers) {
    for (const area of layer.areas ?? []) write(layer.sign, raster.place(area), 22, "black", ["white", 4], ["black", 1]);
    const areas = raster.inView.filter((area) => inFocus.has(area) && layer.selects?.(area, state));
    for (const area of areas.length > MOST_MARKS ? [] : areas) {
      const colour = plan.colours[plan.owner(area, state.product)];
      const sign = layer.sign ?? layer.signOf(area, state);
      write(sign, raster.place(area), areas.length > 150 ? 8 : 13, colour, ["black", 1.5]);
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
      write(text.length > 12 ? `${text.slice(0, 11)}…` : text, [x, y + 12 * DENSITY * line], 11, "black", ["white", 3]));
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
    return signs.length ? signs : [element("span", { id: "hint" }, "Drag to pan, scroll or pinch to zoom, and click an area.")];
  }
  const { ramp, ends } = balanceOf(plan, state);
  const bar = element("span", { className: "ramp" });
  bar.style.background = `linear-gradient(to right, ${ramp})`;
  return [...signs, ends[0], bar, `${ends[1]}.`];
}
