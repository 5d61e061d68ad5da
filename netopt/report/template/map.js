// Draws a network. Lines are on the sheet, which the viewport moves as a whole. Markers and names
// keep their size, so they are placed again for each frame. All of one style are one path.

const MOST_NAMES = 60;
const NAME_HEIGHT = 13;
// Trying every site of a crowded map would make panning slow.
const MOST_NAMES_TRIED = 150;
const LONGEST_NAME = 28;

const pathOf = (steps) => `M${steps[0]},${steps[1]}l${steps.slice(2).join(" ")}`;

function pointsOf(steps) {
  const points = [[steps[0], steps[1]]];
  for (let at = 2; at < steps.length; at += 2) {
    const [x, y] = points.at(-1);
    points.push([x + steps[at], y + steps[at + 1]]);
  }
  return points;
}

function distanceToSegment([x, y], [ax, ay], [bx, by]) {
  const [dx, dy] = [bx - ax, by - ay];
  const along = Math.min(Math.max(((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy || 1), 0), 1);
  return Math.hypot(ax + along * dx - x, ay + along * dy - y);
}

class NetworkMap {
  constructor(drawing, views, onChoose) {
    this.drawing = drawing;
    this.lines = drawing.paths.map(pointsOf);
    // The designs of a front share their styles, so that they can be compared.
    this.classes = downtimeClasses(views.flatMap((view) => view.sites.minutes ?? []));
    const uses = new Map();
    for (const view of views) for (const kind of view.links.kind) uses.set(kind, (uses.get(kind) ?? 0) + 1);
    this.kinds = [...uses.keys()].sort((a, b) => uses.get(b) - uses.get(a));

    this.links = svg("g");
    this.chosenLinks = svg("path", CHOSEN_STYLE);
    const routes = svg("path", { ...ROUTE_STYLE, d: drawing.routes.map(pathOf).join("") });
    this.sheet = svg("g", { class: "sheet" }, routes, this.links, this.chosenLinks);
    this.screen = svg("g");
    this.ruler = html("canvas").getContext("2d");
    this.ruler.font = `12px ${getComputedStyle(byId("map")).fontFamily}`;
    byId("map").append(this.sheet, this.screen);
    this.viewport = new Viewport(byId("map"), boundsOf([...drawing.points, ...this.lines.flat()]), {
      onChange: () => this.draw(),
      onPick: (place, reach) => onChoose(this.nearest(place, reach)),
    });
  }

  linesOf(links) {
    return links.map((link) => pathOf(this.drawing.paths[link])).join("");
  }

  markerOf(site) {
    if (site.role !== "site" && !(site.role === "relay" && site.weight)) return MARKERS[site.role];
    if (!site.isConnected) return MARKERS.apart;
    if (site.verdict === "not met") return MARKERS.missed;
    return this.classes.find(({ most }) => site.minutes <= most) ?? MARKERS.site;
  }

  show(network) {
    this.network = network;
    const legend = [];
    const layer = (title, style, links) => {
      if (!links.length) return;
      this.links.append(svg("path", { ...style, d: this.linesOf(links) }));
      legend.push(html("li", {}, lineSample(style), title));
    };
    this.links.replaceChildren();
    const shared = network.risks.filter((risk) => risk.links.length > 1 || risk.nodes.length);
    layer("shared risk", RISK_STYLE, [...new Set(shared.flatMap((risk) => risk.links))]);
    this.atRisk = [...new Set(shared.flatMap((risk) => risk.nodes))];
    if (this.atRisk.length) legend.push(html("li", {}, markerSample({ ...AT_RISK, radius: 10 }), "site in a shared risk"));
    const groups = this.kinds.map(() => [[], []]);
    for (const link of network.links) groups[this.kinds.indexOf(link.kind)][link.unprotected].push(link.link);
    groups.forEach((group, type) => group.forEach((links, isUnprotected) => {
      const protection = isUnprotected ? "unprotected" : "protected";
      const title = this.kinds.length > 1 ? `${this.kinds[type]}, ${protection}` : `${protection} link`;
      layer(title, linkStyle(type, isUnprotected), links);
    }));
    if (this.drawing.routes.length) legend.push(html("li", {}, lineSample(ROUTE_STYLE), "route not used"));

    const { relay, site, missed, apart, source } = MARKERS;
    this.groups = new Map([relay, site, ...this.classes, apart, missed, source].map((own) => [own, []]));
    for (const own of network.sites) this.groups.get(this.markerOf(own)).push(own.node);
    const entries = (markers) => markers.filter((own) => this.groups.get(own).length)
      .map((own) => html("li", {}, markerSample(own), own.title));
    legend.push(...entries([source, site, relay, apart, missed]));
    const byDowntime = entries(this.classes);
    if (byDowntime.length) legend.push(html("li", { class: "break" }), html("li", {}, "A site’s downtime a year:"), ...byDowntime);
    byId("legend").replaceChildren(...legend);

    const rank = (own) => (own.role === "source" ? Infinity : own.role === "relay" ? -1 : own.minutes ?? own.weight);
    this.byNote = [...network.sites].sort((a, b) => rank(b) - rank(a) || 0);
    this.mark(null, []);
  }

  mark(part, lost) {
    Object.assign(this, { part, lost });
    this.chosenLinks.setAttribute("d", this.linesOf(part?.links ?? []));
    this.draw();
  }

  bringIntoView() {
    const nodes = [...this.part.nodes, ...this.lost.map((site) => site.node)];
    const points = [...nodes.map((node) => this.drawing.points[node]), ...this.part.links.flatMap((link) => this.lines[link])];
    if (points.length) this.viewport.show(boundsOf(points), Math.max(1, Math.sqrt(this.network.sites.length) / 4));
  }

  // A site wins over a link that is a little nearer, since links end in sites.
  nearest(place, reach) {
    const { viewport, network } = this;
    const point = [(place[0] - viewport.left) / viewport.scale, (place[1] - viewport.top) / viewport.scale];
    let [best, least] = [null, reach];
    const offer = (part, pixels) => {
      if (pixels < least) [best, least] = [part, pixels];
    };
    for (const site of network.sites) {
      const own = this.drawing.points[site.node];
      offer(site, distanceToSegment(point, own, own) * viewport.scale - 7);
    }
    for (const link of network.links) {
      const line = this.lines[link.link];
      for (let at = 1; at < line.length; at++) offer(link, distanceToSegment(point, line[at - 1], line[at]) * viewport.scale);
    }
    return best;
  }

  placeOf(node) {
    const [x, y] = this.viewport.toScreen(this.drawing.points[node]);
    const isSeen = x > -20 && y > -20 && x < this.viewport.width + 20 && y < this.viewport.height + 20;
    return isSeen ? [Math.round(10 * x) / 10, Math.round(10 * y) / 10] : null;
  }

  markers({ shape, radius, style, keepsSize }, nodes, size) {
    const places = nodes.map((node) => this.placeOf(node)).filter(Boolean);
    const d = places.map(([x, y]) => shape(x, y, keepsSize ? radius : radius * size)).join("");
    return svg("path", { ...style, "stroke-width": style["stroke-width"] * (keepsSize ? 1 : size), d });
  }

  // The most notable first, each where it covers no other name and, if they are few, no site.
  names(seen) {
    const { width, height } = this.viewport;
    const isCrowded = seen.length > MOST_NAMES;
    const places = isCrowded ? [] : seen.map((site) => this.placeOf(site.node));
    const taken = places.map(([x, y]) => ({ left: x - 5, right: x + 5, top: y - 4, bottom: y + 4 }));
    const buttons = { left: width - 54, right: width, top: 0, bottom: 146 };
    taken.push(buttons);
    const isFree = (box) => box.left > 0 && box.right < width && box.top > 0 && box.bottom < height
      && taken.every((other) => box.left > other.right || box.right < other.left || box.top > other.bottom || box.bottom < other.top);
    const chosen = this.part && "node" in this.part ? [this.part] : [];
    const names = [];
    for (const site of new Set([...chosen, ...this.lost.slice(0, 5), ...seen.slice(0, MOST_NAMES_TRIED)])) {
      const place = this.placeOf(site.node);
      if (!place) continue;
      const [[x, y], letters, isSource] = [place, [...site.title], site.role === "source"];
      const text = letters.length > LONGEST_NAME ? `${letters.slice(0, LONGEST_NAME - 1).join("")}…` : site.title;
      const span = this.ruler.measureText(text).width * (isSource ? 1.15 : 1);
      const boxes = [y - 17, y + 4, y - 6].flatMap((top) => [x + 10, x - 10 - span].map((left) =>
        ({ left, right: left + span, top, bottom: top + NAME_HEIGHT })));
      const box = boxes.find(isFree) ?? (isSource || site === this.part ? boxes[x < width / 2 ? 0 : 1] : null);
      if (!box) continue;
      taken.push(box);
      names.push(svg("text", { x: box.left, y: box.bottom - 2, "font-weight": isSource ? "bold" : null }, text));
      if (isCrowded && names.length >= width / 70) break;
    }
    return names;
  }

  scaleBar() {
    if (!this.drawing.kmPerStep) return [];
    const kmPerPixel = this.drawing.kmPerStep / this.viewport.scale;
    const power = 10 ** Math.floor(Math.log10(120 * kmPerPixel));
    const km = power * ([5, 2].find((times) => times * power <= 120 * kmPerPixel) ?? 1);
    const base = this.viewport.height - 12;
    return [
      svg("path", { d: `M12,${base - 4}v4h${km / kmPerPixel}v-4`, fill: "none", stroke: INK }),
      svg("text", { x: 16, y: base - 6 }, km < 1 ? `${figure(1000 * km)} m` : `${figure(km)} km`),
    ];
  }

  draw() {
    const { left, top, scale, width, height } = this.viewport;
    this.sheet.setAttribute("transform", `translate(${left},${top}) scale(${scale})`);
    const seen = this.byNote.filter((site) => this.placeOf(site.node));
    const size = Math.min(1, Math.max(0.45, Math.sqrt((width * height) / (seen.length || 1)) / 70));
    this.screen.replaceChildren(
      this.markers(AT_RISK, this.atRisk, size),
      this.markers(STRUCK, this.part?.nodes ?? [], size),
      this.markers(LOST, this.lost.map((site) => site.node), size),
      ...[...this.groups].map(([own, nodes]) => this.markers(own, nodes, size)),
      ...this.names(seen),
      ...this.scaleBar(),
      svg("path", { class: "middle", d: `M${width / 2 - 9},${height / 2}h18m-9,-9v18`, stroke: INK }),
    );
  }
}
