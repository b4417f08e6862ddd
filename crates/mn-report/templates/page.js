"use strict";
const plots = JSON.parse(document.getElementById("plots").textContent);
const places = [...document.querySelectorAll(".plot")];

// A saved image is seen without its page, so its title and its file name the run.
const saveButton = (name) => ({
  name: "Save as SVG",
  icon: Plotly.Icons.camera,
  click: (place) => {
    const text = document.title.replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`);
    const layout = { ...place.layout, title: { ...place.layout.title, subtitle: { text } }, margin: { ...place.layout.margin, t: 80 } };
    const filename = `${document.title} ${name}`.replace(/[^\p{L}\p{N}.=-]+/gu, "_");
    return Plotly.downloadImage({ data: place.data, layout }, { format: "svg", filename, width: 720, height: place.clientHeight + 60 });
  },
});

// A legend stands under its plot, which grows by the legend's height.
const makeRoom = (place) => {
  const legend = place.querySelector(".legend .bg");
  if (!legend) return null;
  place.style.height = `${360 + Number(legend.getAttribute("height"))}px`;
  return Plotly.Plots.resize(place);
};

const draw = async ({ data, layout, name }, i) => {
  const place = await Plotly.newPlot(places[i], data, layout, {
    responsive: true,
    displaylogo: false,
    modeBarButtonsToRemove: ["select2d", "lasso2d", "toImage"],
    modeBarButtonsToAdd: [saveButton(name)],
  });
  place.on("plotly_click", ({ points }) => {
    if (points[0].customdata) window.location.href = points[0].customdata;
  });
  return makeRoom(place);
};
Promise.all(plots.map(draw)).then(() => { document.body.dataset.drawn = plots.length; });

// A plot may have two views. The buttons above its section switch all the plots that have a view of that name.
for (const section of document.querySelectorAll(".plots")) {
  const own = [...section.children].flatMap((place) => Object.keys(plots[places.indexOf(place)].views));
  if (new Set(own).size < 2) continue;
  const nav = document.createElement("nav");
  section.before(nav);
  for (const view of new Set(own)) {
    const button = nav.appendChild(document.createElement("button"));
    button.textContent = view;
    button.onclick = () => plots.forEach(({ views }, i) => {
      if (views[view]) Plotly.relayout(places[i], structuredClone(views[view]));
    });
  }
}
