// Ties the parts together. One state says what is shown, and the page's address holds that state.

const FIRST_ROWS = 15;
const MORE_ROWS = 200;
const byId = (id) => document.getElementById(id);

class Explorer {
  constructor(plan) {
    Object.assign(this, { plan, layers: layersOf(plan), rows: FIRST_ROWS });
    byId("explorer").hidden = false;
    byId("picture")?.remove();
    byId("map-side").hidden = !plan.map;
    this.map = plan.map && new MapView(byId("map"), plan.map, {
      picked: (area) => this.change({ area }),
      moved: () => { this.map.draw(); this.writeAddress(); },
      annotate: (context, raster) => annotate(context, raster, plan, this.state, this.focus),
    });
    this.makeControls();
    addEventListener("hashchange", () => this.readAddress());
    this.readAddress();
  }

  makeControls() {
    const { plan, map } = this;
    const options = (names) => names.map((name, at) => new Option(name, at));
    byId("product").append(...options(plan.products));
    byId("company").append(new Option("All companies", NOBODY), ...options(plan.companies.slice(0, plan.colours.length)));
    for (const name of ["product", "company"]) {
      byId(name).onchange = ({ target }) => this.change({ [name]: Number(target.value) });
    }
    byId("search").oninput = ({ target }) => this.search(target.value);
    byId("search").onkeydown = ({ key }) => key === "Enter" && this.focus.length && this.visit(this.focus[0]);
    for (const layer of this.layers) {
      layer.box = element("input", { type: "checkbox", name: layer.name, onchange: () => this.toggle(layer) });
      byId("layers").append(element("label", {}, layer.box, layer.title));
    }
    byId("zoom-in").onclick = () => map.nudge(2);
    byId("zoom-out").onclick = () => map.nudge(0.5);
    byId("zoom-all").onclick = () => map.moveTo(map.whole());
    byId("more").onclick = () => this.change({}, this.rows + MORE_ROWS);
    byId("save").onclick = () => saveCsv(plan, this.state, this.focus);
    byId("copy-link").onclick = () => this.copyLink();
  }

  search(query) {
    const area = this.plan.ids.indexOf(query.trim());
    if (area !== NOBODY) this.map?.lookAt([area], 7);
    this.change({ query, area });
  }

  visit(area) {
    if (area !== NOBODY) this.map?.lookAt([area], 7);
    this.change({ area });
    if (area !== NOBODY) byId("area").scrollIntoView({ block: "nearest" });
  }

  toggle(layer) {
    if (layer.box.checked && layer.areas) this.map.lookAt(layer.areas, 2);
    this.change({ layers: this.layers.filter(({ box }) => box.checked) });
  }

  change(changes, rows = "area" in changes && !("query" in changes) ? this.rows : FIRST_ROWS) {
    Object.assign(this, { state: { ...this.state, ...changes }, rows, unknown: [] });
    this.show();
    this.writeAddress();
  }

  show() {
    const { plan, state } = this;
    const focus = (this.focus = areasInFocus(plan, state));
    byId("product").value = state.product;
    byId("company").value = state.company;
    if (byId("search").value !== state.query) byId("search").value = state.query;
    for (const layer of this.layers) layer.box.checked = state.layers.includes(layer);
    const who = plan.companies[state.company] ?? "All companies";
    byId("view-title").textContent = `${who}: ${plan.products[state.product]}`;
    byId("amounts").replaceChildren(...amountsPanel(plan, state, (company) => this.change({ company })));
    const visit = (area) => this.visit(area);
    byId("area").hidden = state.area === NOBODY;
    byId("area").replaceChildren(...(state.area === NOBODY ? [] : areaPanel(plan, state.area, visit)));
    const listed = focus.slice(0, this.rows);
    const count = `${number(focus.length)} area${focus.length === 1 ? "" : "s"}`;
    byId("table-title").textContent = listed.length < focus.length ? `${count}, the first ${listed.length}` : count;
    byId("areas").replaceChildren(...areasTable(plan, state, listed, visit));
    Object.assign(byId("more"), { hidden: listed.length === focus.length, textContent: "Show more" });
    const notices = this.notices();
    Object.assign(byId("notice"), { hidden: !notices.length, textContent: notices.join(" ") });
    if (!this.map) return;
    byId("key").replaceChildren(...keyFor(plan, state));
    // One area that was searched for is outlined, and needs its surroundings in colour.
    const isFound = state.area !== NOBODY && plan.ids[state.area] === state.query.trim();
    this.map.draw(coloursFor(plan, state, isFound ? areasInFocus(plan, { ...state, query: "" }) : focus));
  }

  notices() {
    const { ids, areaCount, map, columnsLeftOut } = this.plan;
    return [
      this.unknown.length && `This plan has no ${this.unknown.join(" and no ")}, which the link names.`,
      ids.length < areaCount &&
        `The map is thinned: it, the search and the table hold ${number(ids.length)} of the ${number(areaCount)} ` +
        "areas. The amounts count all of them, and pgrasp export lists them.",
      map?.isDotted && "The outlines are too detailed for this page, so each area is a dot.",
      columnsLeftOut.length && `For their size, these columns are left out: ${columnsLeftOut.join(", ")}.`,
    ].filter(Boolean);
  }

  readAddress() {
    const { plan, map } = this;
    const given = new URLSearchParams(location.hash.slice(1));
    this.unknown = [];
    const place = (what, names) => {
      const at = given.has(what) ? names.indexOf(given.get(what)) : NOBODY;
      if (given.has(what) && at === NOBODY) this.unknown.push(`${what} “${given.get(what)}”`);
      return at;
    };
    this.state = {
      product: Math.max(place("product", plan.products), 0),
      company: place("company", plan.companies.slice(0, plan.colours.length)),
      area: place("area", plan.ids),
      query: given.get("search") ?? "",
      layers: this.layers.filter(({ name }) => given.get("layers")?.split(" ").includes(name)),
    };
    const [x, y, zoom] = (given.get("view") ?? "").split(" ").map(Number);
    if (Number.isFinite(x + y + zoom)) map?.moveTo({ x, y, zoom });
    else if (this.state.area !== NOBODY) map?.lookAt([this.state.area], 7);
    else map?.moveTo(map.whole());
    this.show();
  }

  writeAddress() {
    const { plan, state, map } = this;
    const isMoved = map && (state.area !== NOBODY || JSON.stringify(map.view) !== JSON.stringify(map.whole()));
    const parts = Object.entries({
      product: plan.products[state.product],
      company: plan.companies[state.company],
      area: plan.ids[state.area],
      search: state.query,
      layers: state.layers.map(({ name }) => name).join(" "),
      view: isMoved && [Math.round(map.view.x), Math.round(map.view.y), map.view.zoom.toFixed(3)].join(" "),
    });
    history.replaceState(null, "", `#${new URLSearchParams(parts.filter(([, value]) => value))}`);
  }

  async copyLink() {
    const button = byId("copy-link");
    this.writeAddress();
    try {
      await navigator.clipboard.writeText(location.href);
      button.textContent = "Copied";
      setTimeout(() => (button.textContent = "Copy a link to this view"), 2000);
    } catch {
      prompt("The link to this view:", location.href);
    }
  }
}

// Without an icon of its own, a browser would ask the server for one.
document.head.append(element("link", { rel: "icon", href: "data:," }));
new Explorer(new Plan(JSON.parse(byId("data").textContent)));
