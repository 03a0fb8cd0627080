// How the map's parts look. Shape, thickness and words say all that colour says.
"use strict";

const FONT = 'system-ui, -apple-system, "Segoe UI", Roboto, sans-serif';
const INK = "#18232e";

// Each step is darker and thicker than the one before it.
const LOAD_STEPS = [
  { upTo: 0.1, fill: "#e3eef9", line: "#8fb6dc", text: INK, width: 2 },
  { upTo: 0.25, fill: "#bbd6ef", line: "#679bcd", text: INK, width: 3 },
  { upTo: 0.5, fill: "#84b2de", line: "#3f7cba", text: INK, width: 4.2 },
  { upTo: 0.75, fill: "#2f6cab", line: "#235a96", text: "#fff", width: 5.6 },
  { upTo: 1, fill: "#12386a", line: "#0e2f5b", text: "#fff", width: 7.2 },
];

const loadStep = (share) => LOAD_STEPS.findIndex((step) => share <= step.upTo || step.upTo === 1);

const LOCK = `data:image/svg+xml,${encodeURIComponent(
  '<svg xmlns="http://www.w3.org/2000/svg" width="48" height="64" viewBox="0 0 12 16">' +
    '<path d="M3 7V5a3 3 0 0 1 6 0v2" fill="none" stroke="#fff" stroke-width="1.6"/>' +
    '<rect x="1" y="7" width="10" height="8" rx="1.5" fill="#fff"/></svg>',
)}`;

/**
 * Sizes are given in screen pixels, and `unit` is one pixel on the map. From afar, routers are dots without names,
 * except for those that the view is about.
 */
function mapStyle(unit, detailed) {
  const rule = (selector, style) => ({ selector, style });
  const ruler = Object.assign(document.createElement("canvas").getContext("2d"), { font: `11.5px ${FONT}` });
  const textWidth = (node) =>
    12 +
    Math.max(
      ...node
        .data("label")
        .split("\n")
        .map((line) => ruler.measureText(line).width),
    );
  const pill = (extra) => ({
    label: "data(label)",
    width: (node) => Math.max(node.data("width"), textWidth(node) + extra) * unit,
    height: 36 * unit,
    "corner-radius": 8 * unit,
  });
  const dot = (size) => ({ width: size * unit, height: size * unit, "corner-radius": size * unit });
  const thin = detailed ? unit : unit * 0.45;
  const accent = "#5b2d9b";
  return [
    rule("core", { "active-bg-opacity": 0, "outside-texture-bg-opacity": 0 }),
    rule("node", {
      ...(detailed ? pill(0) : dot(9)),
      shape: "round-rectangle",
      "background-color": "#fff",
      "border-color": "#7b8792",
      "border-width": (detailed ? 1.4 : 1) * unit,
      "border-style": "dashed",
      "border-dash-pattern": (detailed ? [4, 3] : [2, 2]).map((length) => length * unit),
      color: "#46525e",
      "font-family": FONT,
      "font-size": 11.5 * unit,
      "line-height": 1.2,
      "text-wrap": "wrap",
      "text-valign": "center",
      "overlay-opacity": 0,
    }),
    rule("edge", {
      "curve-style": "straight",
      width: (detailed ? 1.4 : 0.8) * unit,
      "line-color": detailed ? "#8d98a3" : "#b3bcc4",
      "line-style": "dashed",
      "line-dash-pattern": [5 * unit, 4 * unit],
      color: INK,
      "font-family": FONT,
      "font-size": 10.5 * unit,
      "text-background-color": "#fff",
      "text-background-opacity": 0.95,
      "text-background-shape": "round-rectangle",
      "text-background-padding": 2 * unit,
      "text-events": "yes",
      "overlay-opacity": 0,
    }),
    rule("edge[?parallel]", { "curve-style": "bezier", "control-point-step-size": 30 * thin }),
    rule("edge[bend != 0]", { "curve-style": "unbundled-bezier", "control-point-distances": "data(bend)" }),
    ...(detailed ? [rule("edge[label]", { label: "data(label)" })] : []),
    ...LOAD_STEPS.flatMap((step, index) => [
      rule(`node.load-${index}`, {
        "background-color": step.fill,
        "border-color": detailed ? step.line : "#235a96",
        "border-style": "solid",
        color: step.text,
      }),
      rule(`edge.load-${index}`, {
        "line-color": step.line,
        "line-style": "solid",
        width: step.width * thin,
        "z-index": index,
      }),
      rule(`edge.near.load-${index}`, { width: step.width * unit }),
    ]),
    rule("node.out", { "background-color": "#eceff1", "border-style": "dotted", "border-color": INK }),
    rule("edge.out", { "line-style": "dotted", "line-color": INK }),

    rule("node.aside", {
      ...(detailed ? {} : dot(6)),
      "border-style": "solid",
      "border-color": "#c3cad1",
      color: "#66727e",
    }),
    rule("edge.aside", { "line-style": "solid", "line-color": detailed ? "#c8cfd6" : "#e1e5e9" }),
    rule("node.transit", {
      ...pill(0),
      "border-style": "solid",
      "border-color": accent,
      "border-width": 2.6 * unit,
      color: INK,
      "z-index": 7,
    }),
    rule("node.can", {
      ...(detailed ? {} : dot(9)),
      "background-color": "#e2f4e8",
      "border-color": "#17693a",
      "border-style": "solid",
      "border-width": (detailed ? 2.6 : 2) * unit,
      color: "#0f4d29",
      "z-index": 6,
    }),
    rule("node.can.transit", pill(0)),
    rule("node.cannot", { "background-color": "#f1f2f4", color: "#5d6873" }),
    rule("node.host", { ...pill(0), "background-color": accent, "border-width": 0, color: "#fff", "z-index": 8 }),
    rule("node.encrypts", {
      ...pill(17),
      "background-image": LOCK,
      "background-width": 11 * unit,
      "background-height": 15 * unit,
      "background-position-x": 7 * unit,
      "text-margin-x": 7.5 * unit,
    }),
    rule("edge.carries", { "line-color": accent, "line-style": "solid", width: 3 * unit, "z-index": 7 }),
    rule("edge.encrypted", {
      "line-color": "#fff",
      width: 2.6 * unit,
      "line-outline-color": accent,
      "line-outline-width": 4.4 * unit,
    }),
    rule("node.chosen", {
      ...pill(0),
      "outline-color": INK,
      "outline-width": 2.5 * unit,
      "outline-offset": 4 * unit,
      "z-index": 9,
    }),
    rule("node.chosen.encrypts", pill(17)),
    rule("edge.chosen", {
      "underlay-color": "#f0b429",
      "underlay-opacity": 0.55,
      "underlay-padding": 9 * unit,
      "z-index": 8,
    }),
    rule("node.named", { ...pill(0), "z-index": 9 }),
    rule("edge.faint", { "line-opacity": 0.22 }),
    rule("edge.near", { "z-index": 7 }),
    rule("node.hinted", {
      "outline-color": "#c98a00",
      "outline-width": 4 * unit,
      "outline-offset": 3 * unit,
      "z-index": 10,
    }),
    rule("edge.hinted", {
      "line-color": INK,
      "line-style": "dashed",
      "line-dash-pattern": [9 * unit, 5 * unit],
      "line-outline-width": 0,
      width: 3.5 * unit,
      "z-index": 10,
    }),
  ];
}

function legend(entries) {
  fill(
    byId("legend"),
    entries.map(([sample, text]) => h("span.entry", null, sample, text)),
  );
}

const legendSample = (kind, text) => h(`span.sample.${kind}`, { "aria-hidden": true }, text);

function loadLegendEntries() {
  return LOAD_STEPS.map((step) => {
    const [box, line] = [legendSample("box"), legendSample("line")];
    Object.assign(box.style, { background: step.fill, border: `1px solid ${step.line}` });
    Object.assign(line.style, { borderTop: `${step.width}px solid ${step.line}` });
    return [[box, line], `\u2264${step.upTo * 100}%`];
  });
}
