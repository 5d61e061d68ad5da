// One network of the page, and which of its sites a failure cuts off.
//
// Each site, link, risk and cut is a *part*: it has a `title`, and the `links` and `nodes` that are
// down while it is, by their numbers in the drawing.

class Network {
  constructor(drawing, view) {
    Object.assign(this, view, { drawing, hasCuts: Boolean(view.cuts) });
    const junctions = new Set(drawing.junctions);
    const nodeName = (node) => (junctions.has(node) ? "a junction" : drawing.names[node]);
    this.linksAt = drawing.names.map(() => []);
    for (const link of view.links.link) for (const end of drawing.ends[link]) this.linksAt[end].push(link);
    const nearest = this.nearestOf(view.sites.node);
    const linkName = (link) => {
      const named = drawing.ends[link].filter((end) => !junctions.has(end)).map(nodeName);
      if (named.length === 2) return named.join(" – ");
      const site = nearest.get(drawing.ends[link][0]);
      const place = named.length ? `, to ${named[0]}` : site === undefined ? "" : `, near ${nodeName(site)}`;
      return `Section ${link + 1}${place}`;
    };
    this.sites = rowsOf(view.sites).map((site) =>
      ({ ...site, is: site.role, title: nodeName(site.node), links: [], nodes: [site.node] }));
    this.links = rowsOf(view.links).map((link) =>
      ({ ...link, is: "link", title: linkName(link.link), links: [link.link], nodes: [] }));
    this.risks = rowsOf(view.risks).map((risk) => ({ ...risk, is: "risk", title: risk.name }));
    this.cuts = (view.cuts ? rowsOf(view.cuts) : []).map((cut) => {
      const risks = cut.risks.map((risk) => this.risks[risk]);
      const names = [...risks.map((risk) => risk.title), ...cut.nodes.map(nodeName), ...cut.links.map(linkName)];
      return {
        is: "cut",
        title: names.join("; "),
        size: names.length,
        ownMinutes: cut.ownMinutes,
        links: cut.links.concat(...risks.map((risk) => risk.links)),
        nodes: cut.nodes.concat(...risks.map((risk) => risk.nodes)),
      };
    });

    this.sources = this.sites.filter((site) => site.role === "source");
    this.served = this.sites.filter((site) => site.role === "site" || site.weight > 0);
    const isConnected = this.connectedDespite({ links: [], nodes: [] });
    for (const site of this.sites) {
      Object.assign(site, { isConnected: isConnected(site), degree: this.linksAt[site.node].length });
    }
  }

  // By node, the one of `nodes` that is the fewest links away.
  nearestOf(nodes) {
    const nearest = new Map(nodes.map((node) => [node, node]));
    for (const [node, found] of nearest) {
      for (const link of this.linksAt[node]) {
        for (const end of this.drawing.ends[link]) if (!nearest.has(end)) nearest.set(end, found);
      }
    }
    return nearest;
  }

  // A test of a site. Without sources, the heaviest piece counts as the one that is connected.
  connectedDespite(part) {
    const linksDown = new Set([...this.neverUp.links, ...part.links]);
    const pieceOf = new Int32Array(this.linksAt.length);
    for (const node of [...this.neverUp.nodes, ...part.nodes]) pieceOf[node] = -1;
    const fill = (start, piece) => {
      if (pieceOf[start]) return;
      pieceOf[start] = piece;
      for (const queue = [start]; queue.length; ) {
        for (const link of this.linksAt[queue.pop()]) {
          if (linksDown.has(link)) continue;
          for (const end of this.drawing.ends[link]) {
            if (pieceOf[end]) continue;
            pieceOf[end] = piece;
            queue.push(end);
          }
        }
      }
    };
    let main = 1;
    if (this.sources.length) {
      for (const source of this.sources) fill(source.node, main);
    } else {
      const weights = new Float64Array(this.served.length + 1);
      this.served.forEach((site, at) => fill(site.node, at + 1));
      for (const site of this.served) if (pieceOf[site.node] > 0) weights[pieceOf[site.node]] += site.weight;
      main = weights.reduce((best, weight, piece) => (weight > weights[best] ? piece : best), 1);
    }
    return (site) => pieceOf[site.node] === main;
  }

  cutOffBy(part) {
    const isConnected = this.connectedDespite(part);
    return this.served.filter((site) => site.isConnected && !isConnected(site));
  }
}
