"use strict";

// A pale street map, painted from vector tiles in the OpenMapTiles schema. A plain canvas prints and needs no WebGL.

const TILE_SIZE = 512; // pixels; Leaflet's zoom levels count in tiles of 256, so ours are one level up
const DEEPEST_TILES = 14;
const AREA_COLOURS = { landcover: "#e9efe6", water: "#d3dfe8", building: "#ececec" };
const ROAD_WIDTHS = { service: 0.8, minor: 1.6, tertiary: 2.2, secondary: 2.8, primary: 3.4, trunk: 4, motorway: 4 };
const NAMED_PLACES = ["city", "town", "village", "suburb", "quarter"];
const LAYERS = [...Object.keys(AREA_COLOURS), "transportation", "transportation_name", "place"];

function vectorBackground(tileJson, options) {
  const downloads = new Map();
  const download = (url, read) => {
    if (!downloads.has(url)) {
      downloads.set(url, fetch(url).then((reply) => (reply.ok ? read(reply) : Promise.reject(reply.status))));
      downloads.get(url).catch(() => downloads.delete(url)); // the network may come back
    }
    return downloads.get(url);
  };

  // Beyond the deepest tiles, a part of one is enlarged.
  async function painted({ x, y, z }) {
    const level = Math.min(z - 1, DEEPEST_TILES);
    const scale = 2 ** (z - 1 - level);
    const { tiles } = await download(tileJson, (reply) => reply.json());
    const url = L.Util.template(tiles[0], { z: level, x: Math.floor(x / scale), y: Math.floor(y / scale) });
    const layers = readVectorTile(await download(url, (reply) => reply.arrayBuffer()), LAYERS);
    const toPixels = ([u, v]) => [(u * scale - (x % scale)) * TILE_SIZE, (v * scale - (y % scale)) * TILE_SIZE];
    const canvas = document.createElement("canvas");
    canvas.width = canvas.height = TILE_SIZE * (L.Browser.retina ? 2 : 1);
    const pen = canvas.getContext("2d");
    pen.scale(canvas.width / TILE_SIZE, canvas.width / TILE_SIZE);
    paintShapes(pen, layers, toPixels, z);
    paintNames(pen, layers, toPixels, z);
    return canvas;
  }

  const layer = L.gridLayer({ ...options, tileSize: TILE_SIZE, minZoom: 1 });
  layer.createTile = (coordinates, done) => {
    const tile = document.createElement("div");
    painted(coordinates).then((canvas) => tile.append(canvas)).then(() => done(null, tile), (error) => done(error, tile));
    return tile;
  };
  return layer;
}

function paintShapes(pen, layers, toPixels, zoom) {
  const trace = ({ lines }) => {
    pen.beginPath();
    for (const line of lines) line.forEach((point, k) => pen[k ? "lineTo" : "moveTo"](...toPixels(point)));
  };
  for (const [name, colour] of Object.entries(AREA_COLOURS)) {
    pen.fillStyle = colour;
    for (const feature of layers[name].filter((feature) => feature.isArea)) {
      trace(feature);
      pen.fill();
    }
  }
  Object.assign(pen, { strokeStyle: "#d9dbde", lineCap: "round", lineJoin: "round" });
  for (const feature of layers.transportation) {
    const width = ROAD_WIDTHS[feature.properties.class];
    if (!width || feature.isArea || feature.properties.brunnel === "tunnel") continue;
    pen.lineWidth = width * 1.5 ** (Math.max(zoom, 11) - 14);
    trace(feature);
    pen.stroke();
  }
}

// A name is left out if it would cross the tile's edge or another name.
function paintNames(pen, layers, toPixels, zoom) {
  const taken = [];
  Object.assign(pen, { fillStyle: "#80868b", strokeStyle: "white", lineWidth: 3 });
  Object.assign(pen, { textAlign: "center", textBaseline: "middle" });
  const write = (name, [x, y], angle) => {
    const half = pen.measureText(name).width / 2;
    const [across, down] = [Math.cos(angle), Math.sin(angle)].map((share) => half * Math.abs(share) + 6);
    const box = L.bounds([x - across, y - down], [x + across, y + down]);
    if (!L.bounds([0, 0], [TILE_SIZE, TILE_SIZE]).contains(box) || taken.some((other) => other.intersects(box))) return false;
    taken.push(box);
    pen.save();
    pen.translate(x, y);
    pen.rotate(angle);
    pen.strokeText(name, 0, 0);
    pen.fillText(name, 0, 0);
    pen.restore();
    return true;
  };
  pen.font = "bold 12px sans-serif";
  for (const { properties, lines } of layers.place) {
    if (properties.name && NAMED_PLACES.includes(properties.class)) write(properties.name, toPixels(lines[0][0]), 0);
  }
  pen.font = "11px sans-serif";
  for (const { properties, lines } of zoom > DEEPEST_TILES ? layers.transportation_name : []) {
    if (!properties.name || !ROAD_WIDTHS[properties.class]) continue;
    const width = pen.measureText(properties.name).width;
    const stretches = lines.flatMap((line) => straightStretches(line.map(toPixels)));
    stretches.some(({ middle, length, angle }) => length > width && write(properties.name, middle, angle));
  }
}

// The parts of a line that are nearly straight, as far as they lie in the tile.
function straightStretches(line) {
  const corners = L.LineUtil.simplify(line.map((point) => L.point(point)), 3);
  const tile = L.bounds([0, 0], [TILE_SIZE, TILE_SIZE]);
  const inside = corners.slice(1).map((corner, k) => L.LineUtil.clipSegment(corners[k], corner, tile));
  return inside.filter(Boolean).map(([from, to]) => ({
    middle: [(from.x + to.x) / 2, (from.y + to.y) / 2],
    length: from.distanceTo(to),
    angle: Math.atan((to.y - from.y) / (to.x - from.x)),
  }));
}
