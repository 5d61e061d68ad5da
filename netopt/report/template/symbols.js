// How lines and sites look. Each differs from the others in width, dashes, size or shape, so that
// the map can be read without its colours.

const INK = "#1b2430";
const CHOSEN = "#c2007a";
const TYPE_COLOURS = ["#0072b2", "#009e73", "#b35900", "#7a5aa6", "#555555"];
const TYPE_DASHES = [null, "9 5", "2 5", "12 4 2 4"];
const DOWNTIME_COLOURS = ["#ffffe0", "#fed976", "#fd8d3c", "#d7301f", "#67000d"];
// Sites that are this much better than the worst are all in the first class.
const CLASS_RANGE = 1000;

const LINE = { fill: "none", "stroke-linecap": "round", "stroke-linejoin": "round" };
const ROUTE_STYLE = { ...LINE, stroke: "#d3d6d9", "stroke-width": 1 };
const RISK_STYLE = { ...LINE, stroke: "#f3e79b", "stroke-width": 13 };
const CHOSEN_STYLE = { ...LINE, stroke: CHOSEN, "stroke-width": 9, "stroke-opacity": 0.55 };

const linkStyle = (type, isUnprotected) => ({
  ...LINE,
  stroke: TYPE_COLOURS[type % TYPE_COLOURS.length],
  "stroke-dasharray": TYPE_DASHES[type % TYPE_DASHES.length],
  "stroke-linecap": type % TYPE_DASHES.length ? "butt" : "round",
  "stroke-width": isUnprotected ? 1.2 : 3.2,
});

const circle = (x, y, r) => `M${x - r},${y}a${r},${r} 0 1 0 ${2 * r},0a${r},${r} 0 1 0 ${-2 * r},0`;
const square = (x, y, r) => `M${x - r},${y - r}h${2 * r}v${2 * r}h${-2 * r}z`;
const triangle = (x, y, r) => `M${x},${y - r}l${r},${1.8 * r}h${-2 * r}z`;
const cross = (x, y, r) => `M${x - r},${y - r}l${2 * r},${2 * r}m0,${-2 * r}l${-2 * r},${2 * r}`;

const marker = (title, shape, radius, fill, more = {}) =>
  ({ title, shape, radius, style: { fill, stroke: INK, "stroke-width": 0.8, ...more } });

const MARKERS = {
  relay: marker("relay", circle, 2.5, "white"),
  site: marker("site", circle, 4, INK),
  missed: marker("misses its target", triangle, 9, "#d7301f"),
  apart: marker("not connected", cross, 4.5, "none", { "stroke-width": 2 }),
  source: { ...marker("source", square, 6.5, INK, { stroke: "white", "stroke-width": 1.5 }), keepsSize: true },
};
const LOST = marker("cut off by the choice", circle, 11, "none", { stroke: CHOSEN, "stroke-width": 2 });
const STRUCK = { ...marker("", circle, 14, CHOSEN, { stroke: "none", "fill-opacity": 0.45 }), keepsSize: true };
const AT_RISK = { ...marker("", circle, 13, RISK_STYLE.stroke, { stroke: "none" }), keepsSize: true };

// Markers by rising downtime, evenly spaced in its logarithm. Each holds the sites up to `most`.
function downtimeClasses(minutes) {
  const down = minutes.filter((own) => own > 0 && own < MINUTES_A_YEAR).sort((a, b) => a - b);
  if (!down.length) return [];
  const worst = down.at(-1);
  const best = Math.max(down[0], worst / CLASS_RANGE);
  const count = worst > 1.2 * best ? DOWNTIME_COLOURS.length : 1;
  return DOWNTIME_COLOURS.slice(0, count).map((colour, step) => {
    const most = step + 1 === count ? worst : best * (worst / best) ** ((step + 1) / count);
    return { ...marker(`up to ${duration(most)}`, circle, 3.6 + 1.1 * step, colour), most };
  });
}

const sample = (...shapes) => svg("svg", { width: 30, height: 24, "aria-hidden": "true" }, shapes);
const lineSample = (style) => sample(svg("path", { ...style, d: "M6,12H26" }));
const markerSample = ({ shape, radius, style }) => sample(svg("path", { ...style, d: shape(15, 12, radius) }));
