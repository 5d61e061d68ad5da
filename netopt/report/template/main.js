// Ties the map, the tables, the panel and the front together.

class Page {
  constructor({ drawing, views, offers, front }) {
    for (const { links } of views) {
      for (const [key, values] of Object.entries(offers)) links[key] = links.offer.map((offer) => values[offer]);
    }
    Object.assign(this, { drawing, views });
    this.map = new NetworkMap(drawing, views, (part) => this.choose(part));
    this.front = front && new Front(front, (at) => this.show(at));
    const { viewport } = this.map;
    byId("zoom-in").addEventListener("click", () => viewport.zoomBy(ZOOM_STEP));
    byId("zoom-out").addEventListener("click", () => viewport.zoomBy(1 / ZOOM_STEP));
    byId("zoom-all").addEventListener("click", () => viewport.show(viewport.whole));
    byId("map-section").addEventListener("keydown", (event) => {
      if (event.key === "Escape") this.clear();
    });
    this.show(0);
  }

  show(chosen) {
    this.network = new Network(this.drawing, this.views[chosen]);
    document.querySelectorAll(".headline").forEach((headline, at) => (headline.hidden = at !== chosen));
    this.front?.mark(chosen);
    this.map.show(this.network);
    this.tables = [];
    byId("tables").replaceChildren(...tableContents(this.network).flatMap((contents) => this.section(contents)));
    this.choose(null);
  }

  section(contents) {
    const { title, note, otherwise, rows, isOfParts } = contents;
    const heading = html("h2", {}, title);
    if (!rows.length) return otherwise ? html("section", {}, heading, html("p", {}, otherwise)) : [];
    const table = new Table({ ...contents, onChoose: isOfParts ? (part, button) => this.chooseFromTable(part, button) : null });
    this.tables.push(table);
    return html("section", { "aria-label": title },
      html("div", { class: "table-head" }, heading, table.filter),
      html("p", { class: "remark" }, note),
      table.element);
  }

  // `origin` is the button in a table to go back to.
  choose(part, origin) {
    this.origin = origin;
    const lost = part ? this.network.cutOffBy(part) : [];
    this.map.mark(part, lost);
    for (const table of this.tables) table.mark(part);
    const panel = byId("choice");
    panel.classList.toggle("is-empty", !part);
    panel.replaceChildren();
    const button = (text, click) => html("button", { type: "button", class: "on-screen", click }, text);
    filled(panel, {}, part
      ? [
          ...aboutPart(this.network, part, lost),
          button("Clear", () => this.clear()),
          origin && button("Back to the table", () => origin.focus()),
          ...this.network.risks
            .filter((risk) => risk !== part && (risk.links.includes(part.link) || risk.nodes.includes(part.node)))
            .map((risk) => button(`Its shared risk: ${risk.title}`, () => { this.choose(risk, origin); panel.focus(); })),
        ]
      : [
          html("h3", {}, "What does a failure cut off?"),
          html("p", {}, "Choose a link or a site on the map, or a row in the tables below. The sites that it cuts off are then ringed on the map and listed here."),
        ]);
  }

  chooseFromTable(part, button) {
    this.choose(part, button);
    this.map.bringIntoView();
    byId("choice").focus({ preventScroll: true });
    byId("map-section").scrollIntoView();
  }

  clear() {
    const next = this.origin ?? byId("map");
    this.choose(null);
    next.focus();
  }
}

const page = new Page(JSON.parse(byId("data").textContent));
