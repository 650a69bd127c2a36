// Tooltips, and the selectors that move the reference cell. Without scripts the page still shows every chart.
// DESIGNS holds what analysis/report/selectors.py gives for each design. Names only ever enter the page as text.
const [WIDTH, HEIGHT, LEFT, BOTTOM, MOST_LINES, FLATTENING] = [420, 250, 72, 42, 7, 20];
const number = (value) => value.toLocaleString("en-US", { maximumSignificantDigits: 7 });

function add(parent, name, attributes = {}, text = "") {
  const space = name == "svg" ? "http://www.w3.org/2000/svg" : parent.namespaceURI;
  const node = parent.appendChild(document.createElementNS(space, name));
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  node.textContent = text;
  return node;
}

// Show a mark's title at once, and on touch screens too.
const tip = document.getElementById("tip");
for (const title of document.querySelectorAll("figure svg title")) {
  title.parentNode.dataset.tip = title.textContent;
  title.parentNode.setAttribute("aria-label", title.textContent);
  title.remove();
}
document.addEventListener("pointerover", (event) => {
  tip.textContent = event.target.dataset?.tip ?? "";
  tip.hidden = !tip.textContent;
  tip.style.left = "0";
  const room = document.documentElement.clientWidth - tip.offsetWidth - 8;
  tip.style.left = Math.max(0, Math.min(event.pageX + 12, room)) + "px";
  tip.style.top = event.pageY + 16 + "px";
});

// Round ticks that span some numbers, or one tick for each name. `at` gives a value's share of the axis.
function scale(values) {
  if (values.some((value) => typeof value == "string")) {
    const names = [...new Set(values)], every = Math.ceil(names.join("  ").length / 50);
    return { ticks: names.filter((_, at) => at % every == 0), at: (name) => (names.indexOf(name) + 0.5) / names.length };
  }
  let [low, high] = [Math.min(...values), Math.max(...values)];
  if (high - low <= 1e-9 * Math.abs(high)) [low, high] = [Math.min(low, 0), Math.max(high, 0) || (low ? 0 : 1)];
  const power = 10 ** Math.floor(Math.log10((high - low) / 4));
  const step = power * [1, 2, 5, 10].find((multiple) => multiple * power >= (high - low) / 5);
  const [first, last] = [Math.floor(low / step + 1e-9), Math.ceil(high / step - 1e-9)];
  const ticks = Array.from({ length: last - first + 1 }, (_, at) => (first + at) * step);
  return { ticks, at: (value) => (value / step - first) / (last - first) };
}

// Every setting of some selectors, with the others as they are in `state`.
function settings(design, free, state) {
  const vary = (states, at) =>
    states.flatMap((each) => design.selectors[at].options.map((_, level) => Object.assign([...each], { [at]: level })));
  return free.reduce(vary, [state]);
}

function index(design, selectors, state) {
  return selectors.reduce((sum, at) => sum * design.selectors[at].options.length + state[at], 0);
}

function linesOf(design, chart, state) {
  if (!chart.x) return [{ name: "", points: design.curves[index(design, chart.held, state)] ?? [] }];
  const rested = state.map((level, at) => (chart.resting.includes(at) ? design.selectors[at].default : level));
  const all = design.selectors.map((_, at) => at), series = settings(design, chart.by, rested);
  const every = Math.ceil(series.length / MOST_LINES);
  const total = (outcome, cell) => {
    const parts = settings(design, chart.summed, cell).map((each) => design.cells[outcome][index(design, all, each)]);
    return parts.includes(null) ? null : parts.reduce((sum, part) => sum + part);
  };
  return series.filter((_, at) => at % every == 0).flatMap((each) =>
    chart.outcomes.map(([outcome, label]) => ({
      name: label || chart.by.map((at) => `${design.selectors[at].name} ${design.selectors[at].options[each[at]]}`).join(", "),
      points: settings(design, [chart.along], each).map((cell, at) => [chart.x[at], total(outcome, cell)]),
    })),
  );
}

// A line that would look like zero beside the largest gets a panel below, as in charts.py.
function draw(holder, chart, all, colours) {
  const size = (line) => Math.max(0, ...line.points.map(([, y]) => Math.abs(y)));
  const small = all.filter((line) => size(line) && size(line) < Math.max(...all.map(size)) / FLATTENING);
  const lines = all.filter((line) => !small.includes(line));
  panel(holder, chart, lines, colours);
  if (small.length) draw(holder, chart, small, colours.slice(lines.length));
}

function panel(holder, chart, lines, colours) {
  const known = lines.flatMap((line) => line.points).filter(([, y]) => y !== null);
  if (!known.length) return add(holder, "p", { class: "aside" }, "This chart has no data at these settings.");
  const legend = add(holder, "div", { class: "legend" });
  const svg = add(holder, "svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, width: WIDTH, height: HEIGHT, "font-size": 12 });
  const across = scale(known.map(([x]) => x)), up = scale(known.map(([, y]) => y)), floor = HEIGHT - BOTTOM;
  const left = (x) => LEFT + across.at(x) * (WIDTH - LEFT - 24), top = (y) => floor - up.at(y) * (floor - 8);
  const shown = (value) => (typeof value == "string" ? value : number(value));
  for (const y of up.ticks) {
    add(svg, "path", { d: `M${LEFT},${top(y)}H${WIDTH - 24}`, stroke: y == up.ticks[0] ? "#888" : "#e9ecec" });
    add(svg, "text", { x: LEFT - 5, y: top(y) + 4, "text-anchor": "end" }, shown(y));
  }
  for (const x of across.ticks) add(svg, "text", { x: left(x), y: floor + 17, "text-anchor": "middle" }, shown(x));
  add(svg, "text", { x: (LEFT + WIDTH - 24) / 2, y: HEIGHT - 6, "text-anchor": "middle" }, chart.titles[0]);
  add(svg, "text", { transform: `translate(11,${floor / 2}) rotate(-90)`, "text-anchor": "middle" }, chart.titles[1]);
  lines.forEach(({ name, points }, rank) => {
    const colour = colours[rank % colours.length];
    if (name) add(legend, "span", { style: `--colour: ${colour}` }, name);
    const step = ([x, y], at) => {
      if (y === null) return "";
      if (!at || points[at - 1][1] === null) return `M${left(x)},${top(y)}`;
      return chart.x ? `L${left(x)},${top(y)}` : `V${top(y)}H${left(x)}`;
    };
    if (chart.joined !== false) add(svg, "path", { d: points.map(step).join(""), fill: "none", stroke: colour, "stroke-width": 2 });
    for (const [x, y] of points.filter(([, y]) => y !== null)) {
      const text = `${name && name + ". "}${chart.titles[0]}: ${shown(x)}. ${chart.titles[1]}: ${number(y)}`;
      add(svg, "circle", { cx: left(x), cy: top(y), r: points.length < 60 ? 3.5 : 2, fill: colour, "data-tip": text });
    }
  });
}

for (const design of DESIGNS) {
  const state = design.selectors.map((selector) => selector.reference), menus = [], views = [];
  const update = () => {
    for (const [menu, at] of menus) menu.selectedIndex = state[at];
    for (const { figure, chart, holder, caption } of views) {
      const moved = chart.held.some((at) => state[at] != design.selectors[at].reference);
      figure.classList.toggle("moved", moved);
      holder.replaceChildren();
      if (!moved) continue;
      draw(holder, chart, linesOf(design, chart, state), design.colours);
      const held = chart.held.map((at) => `${design.selectors[at].name.toLowerCase()} ${design.selectors[at].options[state[at]]}`);
      caption.textContent = `Moved to: ${held.join(", ")}. The sentences still describe the reference cell.`;
    }
  };
  for (const [name, chart] of Object.entries(design.charts)) {
    const figure = document.getElementById("figure-" + name), holder = add(figure, "div", { class: "redrawn" });
    figure.querySelector("svg").after(holder);
    views.push({ figure, chart, holder, caption: add(figure.querySelector("figcaption"), "span", { class: "redrawn" }) });
    add(figure.querySelector("h3"), "span", { class: "badge" }, "selectable");
  }
  for (const bar of document.querySelectorAll(".selectors")) {
    const wanted = views.filter(({ figure }) => bar.parentNode.contains(figure)).flatMap(({ chart }) => chart.held);
    design.selectors.forEach((selector, at) => {
      if (!wanted.includes(at) || selector.options.length < 2) return;
      const menu = add(add(bar, "label", {}, selector.name), "select");
      for (const option of selector.options) add(menu, "option", {}, option);
      menu.addEventListener("change", () => {
        // Alternatives are never combined, so choosing one puts the others back.
        if (selector.default !== null && menu.selectedIndex != selector.default)
          design.selectors.forEach((other, place) => (state[place] = other.default ?? state[place]));
        state[at] = menu.selectedIndex;
        update();
      });
      menus.push([menu, at]);
    });
  }
  update();
}
