"use strict";
const plots = JSON.parse(document.getElementById("plots").textContent);
const places = [...document.querySelectorAll(".plot")];
// A drawing keeps its shape, so on a narrow screen it needs less height.
const heightOf = (place) => (place.layout.yaxis.scaleanchor && place.clientWidth < 430 ? 320 : 390);
// A finger must be able to scroll the page, so there a plot zooms only once its toolbar has been asked to.
const isTouch = matchMedia("(pointer: coarse)").matches;

const plain = (text) => text.replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`);

// A saved image is seen without its page, so its title and its file name its own run, or else all.
const saveButton = ({ name, subject }) => ({
  name: "Save as SVG",
  icon: Plotly.Icons.camera,
  click: (place) => {
    const whose = subject ?? document.title;
    const title = { text: plain(name), x: 0.02, font: { size: 15 }, subtitle: { text: plain(whose) } };
    const layout = { ...place.layout, title, margin: { ...place.layout.margin, t: 80 } };
    const filename = `${whose} ${name}`.replace(/[^\p{L}\p{N}.=-]+/gu, "_");
    return Plotly.downloadImage({ data: place.data, layout }, { format: "svg", filename, width: 720, height: place.clientHeight + 60 });
  },
});

// Plotly's own autoscale would frame all that is drawn, and shrink a thruster to a dot.
const resetButton = (first) => ({
  name: "Reset the view",
  icon: Plotly.Icons.home,
  click: (place) => Plotly.relayout(place, structuredClone(first)),
});

// What the page would otherwise hold twice: a logarithmic map's own values, and the pale edge under a line on a map.
const expand = (trace) => {
  if (trace.meta === "logarithmic") return [{ ...trace, text: trace.z.map((row) => row.map((z) => (z === null ? "" : 10 ** z))) }];
  if (trace.meta !== "edged") return [trace];
  return [{ ...trace, showlegend: false, line: { ...trace.line, color: "#ffffffb0", width: trace.line.width + 1.4 } }, trace];
};

// A legend stands under its plot, which grows by the legend's height.
const makeRoom = (place) => {
  const legend = place.querySelector(".legend .bg");
  const height = heightOf(place) + Number(legend?.getAttribute("height") ?? 0);
  if (height === place.clientHeight) return null;
  place.style.height = `${height}px`;
  return Plotly.Plots.resize(place);
};

let leaving;
const paint = async (plot, place) => {
  const dragmode = isTouch ? false : "zoom";
  const first = { dragmode };
  for (const axis of ["xaxis", "yaxis"]) {
    const { range } = plot.layout[axis];
    Object.assign(first, range ? { [`${axis}.range`]: [...range] } : { [`${axis}.autorange`]: true });
  }
  await Plotly.newPlot(place, plot.data.flatMap(expand), { ...plot.layout, dragmode }, {
    responsive: true,
    displaylogo: false,
    doubleClick: "reset",
    displayModeBar: isTouch || "hover",
    modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", resetButton(first), saveButton(plot)]],
  });
  place.on("plotly_click", ({ points }) => {
    const link = points.find((point) => point.customdata)?.customdata;
    // A tap arrives twice: as a touch, and as a click.
    clearTimeout(leaving);
    if (link) leaving = setTimeout(() => (window.location.href = link), 100);
  });
  await makeRoom(place);
  if (plot.chosen) await Plotly.relayout(place, structuredClone(plot.chosen));
  place.dataset.drawn = "";
};

// Plots are drawn one after another, and each only once. The body says how many are done, whenever none is waiting.
let queue = Promise.resolve();
let waiting = 0;
const draw = (some) => {
  const fresh = some.filter((place) => !plots[places.indexOf(place)].isAsked);
  if (fresh.length) delete document.body.dataset.drawn;
  fresh.forEach((place) => (plots[places.indexOf(place)].isAsked = true));
  waiting += 1;
  for (const place of fresh) queue = queue.then(() => paint(plots[places.indexOf(place)], place)).catch(reportError);
  queue = queue.then(() => {
    waiting -= 1;
    if (!waiting) document.body.dataset.drawn = document.querySelectorAll(".plot[data-drawn]").length;
  });
};
const watcher = new IntersectionObserver(
  (entries) => draw(entries.filter((entry) => entry.isIntersecting).map((entry) => entry.target)),
  { rootMargin: "300px" },
);
places.forEach((place) => watcher.observe(place));
if (!places.length) draw([]);

// A plot may have two views. The buttons above its section switch all the plots that have a view of that name.
for (const section of document.querySelectorAll(".plots")) {
  const own = new Set([...section.querySelectorAll(".plot")].flatMap((place) => Object.keys(plots[places.indexOf(place)].views)));
  if (own.size < 2) continue;
  const nav = document.createElement("nav");
  section.before(nav);
  for (const view of own) {
    const button = nav.appendChild(document.createElement("button"));
    button.textContent = view;
    button.onclick = () => plots.forEach((plot, i) => {
      if (!plot.views[view]) return;
      plot.chosen = plot.views[view];
      if ("drawn" in places[i].dataset) Plotly.relayout(places[i], structuredClone(plot.chosen));
    });
  }
}

// The contents lead to each part, and open it. The last entry opens and draws everything, for printing.
const parts = [...document.querySelectorAll(".section, .table")];
const contents = document.getElementById("contents");
const addEntry = (id, textContent) => contents.append(Object.assign(document.createElement("a"), { href: `#${id}`, textContent }));
parts.forEach((part, i) => {
  part.id = `part-${i + 1}`;
  addEntry(part.id, part.querySelector("summary").textContent);
});
addEntry("all", "Open all");
const follow = (hash) => {
  parts.filter((part) => hash === "#all" || hash === `#${part.id}`).forEach((part) => (part.open = true));
  if (hash === "#all") draw(places);
};
contents.onclick = ({ target }) => follow(target.hash);
follow(location.hash);
