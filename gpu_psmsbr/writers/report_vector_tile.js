"use strict";

// Reading a Mapbox Vector Tile, version 2: a protocol buffer, whose messages are numbered fields.

function readVarint(cursor) {
  let value = 0;
  for (let weight = 1; ; weight *= 128) {
    const byte = cursor.bytes[cursor.offset++] ?? 0;
    value += (byte & 127) * weight;
    if (byte < 128) return value;
  }
}

// By field number, the list of that field's values: numbers for varints, and bytes for all else.
function readMessage(bytes) {
  const cursor = { bytes, offset: 0 };
  const fields = [];
  while (cursor.offset < bytes.length) {
    const key = readVarint(cursor);
    const wireType = key & 7;
    let value = wireType === 1 ? 8 : wireType === 5 ? 4 : readVarint(cursor);
    if (wireType !== 0) value = bytes.subarray(cursor.offset, (cursor.offset += value));
    (fields[key >> 3] ??= []).push(value);
  }
  return fields;
}

function readPacked(bytes = []) {
  const cursor = { bytes, offset: 0 };
  const values = [];
  while (cursor.offset < bytes.length) values.push(readVarint(cursor));
  return values;
}

// Lists of [x, y], from 0 to 1 across the tile. A command is MoveTo (1), LineTo (2) or ClosePath, and a count.
function readLines(words, extent) {
  const signed = (zigzag) => (zigzag >>> 1) ^ -(zigzag & 1);
  const lines = [];
  for (let k = 0, x = 0, y = 0; k < words.length; ) {
    const command = words[k] & 7;
    for (let count = words[k++] >> 3; count > 0 && command <= 2 && k < words.length; count--) {
      x += signed(words[k++]);
      y += signed(words[k++]);
      if (command === 1) lines.push([]);
      lines.at(-1).push([x / extent, y / extent]);
    }
  }
  return lines;
}

// The features of the layers in `wanted`, by layer. Only properties that are text have values.
function readVectorTile(buffer, wanted) {
  const utf8 = new TextDecoder();
  const layers = Object.fromEntries(wanted.map((name) => [name, []]));
  for (const layer of (readMessage(new Uint8Array(buffer))[3] ?? []).map(readMessage)) {
    const { 1: [name], 2: features = [], 3: keys = [], 4: values = [], 5: [extent] = [4096] } = layer;
    if (!wanted.includes(utf8.decode(name))) continue;
    const keyTexts = keys.map((key) => utf8.decode(key));
    const valueTexts = values.map((value) => utf8.decode(readMessage(value)[1]?.[0]));
    layers[utf8.decode(name)] = features.map(readMessage).map(({ 2: tags, 3: type, 4: geometry }) => {
      const pairs = readPacked(tags?.[0]);
      const properties = {};
      for (let k = 0; k < pairs.length; k += 2) properties[keyTexts[pairs[k]]] = valueTexts[pairs[k + 1]];
      return { properties, isArea: type?.[0] === 3, lines: readLines(readPacked(geometry?.[0]), extent) };
    });
  }
  return layers;
}
