"use strict";

const PAPER_WIDTH = 700; // CSS pixels between the margins of A4; Letter is wider
const MOST_BADGES = 150; // with more stops than this in view, only dots are drawn

const data = JSON.parse(document.getElementById("map-data").textContent);
const frame = document.getElementById("map");
const colour = (name) => getComputedStyle(frame).getPropertyValue(`--${name}`).trim();
const colours = Object.fromEntries(["pickup", "dropoff", "idle", "off-target"].map((name) => [name, colour(name)]));
const kindOf = (take) => (take > 0 ? "pickup" : take < 0 ? "dropoff" : "idle");
const at = (node) => data.nodes[node].at;

const map = L.map(frame, {
  crs: data.onEarth ? L.CRS.EPSG3857 : L.CRS.Simple,
  renderer: L.canvas({ tolerance: 3 }), // thousands of SVG or HTML markers would make panning slow
  maxZoom: 19,
  zoomSnap: 0.1,
  scrollWheelZoom: false,
});
const drawn = L.layerGroup().addTo(map);
const badges = L.layerGroup().addTo(map);
let trucks = []; // on show
let stops = []; // theirs

// Users' text reaches the page through textContent alone: Leaflet would read a string as HTML.
function element(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

function describe(node) {
  const lines = [...data.nodes[node].facts];
  for (const truck of data.trucks) {
    truck.stops.forEach((stop, k) => {
      if (stop.node === node) lines.push(`${data.fleet ? `${truck.label}, stop` : "Stop"} ${k + 1}: ${stop.text}`);
    });
    for (const end of truck.ends) if (end.node === node) lines.push(`${truck.label}: ${end.text}`);
  }
  const box = element("div", "");
  box.append(element("b", data.nodes[node].name), ...lines.map((line) => element("div", line)));
  map.openPopup(box, at(node), { maxHeight: 240 });
}

function addDot(node, style) {
  return L.circleMarker(at(node), { bubblingMouseEvents: false, ...style }).on("click", () => describe(node)).addTo(drawn);
}

function addBadge(node, text, kind, [x, y] = [0, 0], background = "") {
  const html = element("span", text, `badge ${kind}`);
  html.style.background = background;
  const icon = L.divIcon({ html, className: "", iconSize: [0, 0], iconAnchor: [-x, -y] });
  L.marker(at(node), { icon, keyboard: false }).on("click", () => describe(node)).addTo(badges);
}

// In a row above the node, since a station may be a stop too, and several trucks may start there.
function markStartsAndEnds() {
  const counts = new Map();
  for (const { ends, colour } of trucks) {
    ends.forEach(({ node }, k) => {
      const count = counts.get(node) ?? 0;
      counts.set(node, count + 1);
      if (node) addBadge(node, "SE"[k], "", [count * BADGE_SIZE, node > data.stations ? 0 : -BADGE_SIZE], colour);
    });
  }
}

// A crowded view gets smaller dots and no numbers, and shows whose stops they are rather than what happens there.
function fitDetailToView() {
  const view = map.getBounds();
  const inView = stops.filter((stop) => view.contains(at(stop.node)));
  const isCrowded = inView.length > MOST_BADGES;
  const byTruck = isCrowded && stops[0].truck !== stops.at(-1).truck;
  const size = byTruck ? 0.4 : Math.min(1, Math.max(0.4, 12 / Math.sqrt(inView.length)));
  frame.parentElement.classList.toggle("crowded-fleet", byTruck);
  for (const { dot, radius, take, truck } of stops) {
    dot.setStyle({ radius: size * radius, weight: size, fillColor: byTruck ? truck.colour : colours[kindOf(take)] });
  }
  badges.clearLayers();
  addBadge(0, "D", "depot");
  markStartsAndEnds();
  if (isCrowded) return;
  const placed = inView.map((stop) => ({ ...stop, point: map.project(at(stop.node)) }));
  for (const { stop, text, offset } of layOutNumbers(placed, map.project(at(0)))) {
    addBadge(stop.node, text, offset ? "beside" : kindOf(stop.take), offset);
  }
}

function drawStations() {
  const size = Math.min(1, Math.max(0.45, 12 / Math.sqrt(data.nodes.length)));
  const ring = { radius: 5 * size, color: colours["off-target"], weight: size, opacity: 0.7, fillOpacity: 0 };
  const speck = { radius: 3 * size, stroke: false, fillColor: colours.idle, fillOpacity: 1 };
  const offTarget = new Set(data.offTarget);
  const disc = { stroke: false, fillColor: colours["off-target"], fillOpacity: 0.35 };
  for (const [node, failures] of data.failures) {
    addDot(node, { ...disc, radius: 26 * size * Math.sqrt(failures / data.failures[0][1]) });
  }
  for (let node = 0; node <= data.stations; node++) addDot(node, offTarget.has(node) ? ring : speck);
}

function drawRoutes() {
  for (const truck of trucks) {
    const weight = truck.stops.length > MOST_BADGES ? 1.2 : 2;
    L.polyline(truck.line, { color: truck.colour, weight, interactive: false }).addTo(drawn);
  }
  stops = trucks.flatMap((truck) =>
    truck.stops.map((stop, k) => ({
      ...stop,
      truck,
      label: trucks.length > 1 ? `${truck.number}-${k + 1}` : `${k + 1}`,
      radius: 3.5 + 4 * Math.sqrt(Math.abs(stop.take) / data.mostHandled),
      dot: addDot(stop.node, { color: "white", fillOpacity: 1 }),
    })),
  );
}

// Draws the truck of this number, or with "" all of them and the stations that they leave alone.
function show(number) {
  trucks = data.trucks.filter((truck) => number === "" || truck.number === Number(number));
  const routes = trucks.flatMap((truck) => [...truck.line, ...[...truck.ends, ...truck.stops].map(({ node }) => at(node))]);
  stops = [];
  drawn.clearLayers();
  map.closePopup();
  map.fitBounds(routes.length ? routes : data.nodes.map((node) => node.at), { padding: [32, 32], maxZoom: 17, animate: false });
  if (number === "") drawStations();
  drawRoutes();
  fitDetailToView();
}

function recordSizeForPrint() {
  frame.style.setProperty("--screen-width", `${frame.offsetWidth}px`);
  frame.style.setProperty("--screen-height", `${frame.offsetHeight}px`);
  frame.style.setProperty("--print-zoom", Math.min(1, PAPER_WIDTH / frame.offsetWidth));
}

map.attributionControl.setPrefix('<a href="https://leafletjs.com">Leaflet</a>');
show("");
recordSizeForPrint();
if (data.onEarth) L.control.scale({ imperial: false }).addTo(map);
if (data.background) {
  const { images, tileJson, credit } = data.background;
  const options = { attribution: credit, maxZoom: 19, updateWhenIdle: true };
  const layer = images
    ? L.tileLayer(images, { ...options, className: "image-tiles", referrerPolicy: "origin" })
    : vectorBackground(tileJson, options);
  addEventListener("load", () => layer.addTo(map)); // so that a slow network cannot hold up the page
}

map.on("moveend", fitDetailToView).on("resize", recordSizeForPrint);
// The wheel scrolls the page until the map is clicked.
map.on("focus", () => map.scrollWheelZoom.enable()).on("blur", () => map.scrollWheelZoom.disable());
document.getElementById("truck")?.addEventListener("change", (event) => show(event.target.value));
document.body.classList.add("has-map");
document.addEventListener("click", (event) => {
  const row = event.target.closest("tr[data-node]");
  if (!row || event.target.closest("a") || !getSelection().isCollapsed) return;
  const node = Number(row.dataset.node);
  frame.scrollIntoView({ block: "center" });
  map.setView(at(node), Math.max(map.getZoom(), data.onEarth ? 15 : 0), { animate: false });
  describe(node);
});
