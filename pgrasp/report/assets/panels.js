// The amounts, an area's details, and the table of areas. Users' text only ever becomes text nodes.

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function link(onclick, ...children) {
  return element("button", { type: "button", className: "link", onclick }, ...children);
}

function tableRow(cells, firstNumber = Infinity, tag = "td") {
  const made = cells.map((cell, at) => element(tag, { className: at < firstNumber ? "" : "number" }, ...[cell].flat()));
  return element("tr", {}, ...made);
}

function number(value) {
  return value.toLocaleString("en", { maximumFractionDigits: Math.abs(value) >= 1000 ? 3 : 6 });
}

function percent(value, signDisplay = "auto") {
  return value.toLocaleString("en", { style: "percent", minimumFractionDigits: 2, signDisplay });
}

function companyLabel(plan, company) {
  const swatch = element("span", { className: "swatch" });
  swatch.style.background = plan.colours[company] ?? FADED;
  return [swatch, plan.companies[company]];
}

/** All companies, which is also the map's legend, and the limits of the chosen one. */
function amountsPanel(plan, { product, company }, choose) {
  const rows = plan.amounts.map((products, who) => {
    const { actual, miss, ok } = products[product][0];
    const name = link(() => choose(who === company ? NOBODY : who), ...companyLabel(plan, who));
    const row = tableRow([name, percent(plan.shares[who][product]), actual, percent(miss, "exceptZero")], 1);
    return Object.assign(row, { className: `${who === company ? "chosen" : ""} ${ok ? "" : "violated"}` });
  });
  const head = tableRow(["Company", "Share", plan.weightNames[product], "Off by"], 1, "th");
  const all = element("table", { id: "companies" }, head, ...rows);
  if (company === NOBODY) return [all];
  const limits = plan.amounts[company][product].map(({ measure, actual, allowed, ok }) =>
    Object.assign(tableRow([measure, actual, ok ? allowed : `${allowed} (violated)`], 1), { className: ok ? "" : "violated" }));
  const title = tableRow([plan.companies[company], "Actual", "Allowed"], 1, "th");
  return [element("table", { id: "limits" }, title, ...limits), element("br"), all];
}

function areaPanel(plan, area, choose) {
  const facts = [];
  plan.products.forEach((name, product) => facts.push([name, assignment(plan, area, product)]));
  plan.weightNames.slice(0, plan.hasOwnWeights ? undefined : 1).forEach((name, product) =>
    facts.push([name === "weight" ? `weight of ${plan.products[product]}` : name, number(plan.weight(area, product))]));
  if (plan.classes.length > 1) facts.push(["quality", plan.classes[plan.quality[area]]]);
  const owners = plan.products.map((_, product) => plan.owner(area, product));
  for (const company of new Set(owners)) {
    const other = plan.neighbour(area, owners.indexOf(company));
    const name = other && (other.area === NOBODY ? other.id : link(() => choose(other.area), other.id));
    const where = other ? [name, `, ${`${number(other.length)} ${plan.unit}`.trim()} away`] : "none";
    facts.push([`nearest of ${plan.companies[company]}`, where]);
  }
  facts.push(...plan.columns.map(([name, cells]) => [name, cells[area]]));
  const rows = facts.map(([name, value]) =>
    element("tr", {}, element("th", {}, name), element("td", {}, ...[value].flat())));
  const title = element("h3", {}, element("span", {}, plan.ids[area]), link(() => choose(NOBODY), "Close"));
  return [title, element("table", {}, ...rows)];
}

function assignment(plan, area, product) {
  const former = plan.former(area, product);
  const history = former === NOBODY ? "new" : plan.hasChanged(area, product) ? `before: ${plan.companies[former]}` : "as before";
  const rules = plan.rulesFor(area, product).map(({ isPin, company, row }) =>
    `${isPin ? "pinned to" : "barred for"} ${plan.companies[company]} (row ${row})`);
  const remarks = [...(plan.before ? [history] : []), ...rules];
  return [...companyLabel(plan, plan.owner(area, product)), element("div", { className: "small" }, remarks.join("; "))];
}

/** The columns of the table and its CSV, as [title, area => value]. */
function columnsOf(plan, chosen) {
  const each = (suffix, company) => plan.products.map((name, product) =>
    [name + suffix, (area) => plan.companies[company(area, product)] ?? ""]);
  return [
    ["id", (area) => plan.ids[area]],
    ...each("", (area, product) => plan.owner(area, product)),
    ...(plan.before ? each(" before", (area, product) => plan.former(area, product)) : []),
    [plan.weightNames[chosen], (area) => plan.weight(area, chosen)],
    ...(plan.classes.length > 1 ? [["quality", (area) => plan.classes[plan.quality[area]]]] : []),
    ...plan.columns.map(([name, cells]) => [name, (area) => cells[area]]),
  ];
}

function areasTable(plan, state, areas, choose) {
  const columns = columnsOf(plan, state.product);
  const rows = areas.map((area) => {
    const [id, ...cells] = columns.map(([, value]) => value(area));
    const shown = cells.map((cell) => (typeof cell === "number" ? number(cell) : cell));
    const row = tableRow([link(() => choose(area), id), ...shown]);
    return Object.assign(row, { className: area === state.area ? "chosen" : "" });
  });
  const head = tableRow(columns.map(([title]) => title), Infinity, "th");
  return [element("thead", {}, head), element("tbody", {}, ...rows)];
}

/** As in pgrasp's own exports, an apostrophe keeps a spreadsheet from taking text for a formula. */
function csvCell(value) {
  let text = String(value);
  if (/^'*(?:[\t\r]|\s*[-=+@])/.test(text) && !/^-\d+(?:[.,]\d+)?$/.test(text)) text = `'${text}`;
  return /[",;\r\n\t]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function saveCsv(plan, { product, company }, areas) {
  const columns = columnsOf(plan, product);
  const titles = [];
  for (const [title] of columns) {
    const isTaken = (name) => titles.some((other) => other.toLowerCase() === name.toLowerCase());
    let name = title;
    for (let count = 2; isTaken(name); count++) name = `${title}_${count}`;
    titles.push(name);
  }
  const rows = [titles, ...areas.map((area) => columns.map(([, value]) => value(area)))];
  const text = rows.map((row) => `${row.map(csvCell).join(",")}\r\n`).join("");
  const href = URL.createObjectURL(new Blob(["\ufeff", text], { type: "text/csv" }));
  const name = [plan.name, plan.products[product], plan.companies[company]].filter(Boolean).join("-");
  element("a", { href, download: `${name.replace(/[^\p{L}\p{N}-]+/gu, "_")}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
