"use strict";
// Elements and numbers. Text enters the page only as text nodes, so no name is ever read as markup.

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value !== null && value !== undefined) node.setAttribute(name, value);
  }
  for (const child of children.flat()) if (child) node.append(child);
  return node;
}

const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

const byId = (id) => document.getElementById(id);

const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS(byId("map").namespaceURI, tag), attributes, children);

const MINUTES_A_YEAR = 525960;
const THREE_DIGITS = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const CENTS = new Intl.NumberFormat("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 });

function figure(value) {
  if (value && (value < 1e-4 || value >= 1e15)) return value.toExponential(2);
  return (value >= 999.5 ? WHOLE : THREE_DIGITS).format(value);
}

const amount = (value) =>
  Number.isInteger(value) || value < 1 || value >= 1e15 ? figure(value) : CENTS.format(value);

function percent(share) {
  if (share > 0 && share < 0.001) return "under 0.1%";
  return `${(100 * share).toFixed(share && share < 0.0995 ? 1 : 0)}%`;
}

function duration(minutes) {
  if (!minutes) return "none";
  if (minutes >= MINUTES_A_YEAR) return "all year";
  const units = [["days", 1440], ["hours", 60], ["minutes", 1]];
  const [unit, size] = units.find(([, size]) => minutes >= 2 * size) ?? ["seconds", 1 / 60];
  return `${figure(minutes / size)} ${unit}`;
}

const counted = (count, noun) => `${WHOLE.format(count)} ${noun}${count === 1 ? "" : "s"}`;
const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const sum = (values) => values.reduce((total, value) => total + value, 0);

// {a: [1, 2], b: [3, 4], c: null} becomes [{a: 1, b: 3}, {a: 2, b: 4}].
function rowsOf(columns) {
  const present = Object.entries(columns).filter(([, values]) => values);
  return present[0][1].map((_, row) =>
    Object.fromEntries(present.map(([name, values]) => [name, values[row]])));
}
