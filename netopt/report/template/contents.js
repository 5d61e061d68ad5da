// What the tables hold, and what the panel says of a chosen part.

const MOST_SITES_LISTED = 200;

function linkTypes(network) {
  const byKind = new Map();
  for (const link of network.links) {
    if (!byKind.has(link.kind)) byKind.set(link.kind, []);
    byKind.get(link.kind).push(link);
  }
  return [...byKind].map(([title, links]) => {
    const total = (key, some) => (key in links[0] ? sum(some.map((link) => link[key])) : null);
    return {
      title,
      count: links.length,
      length: total("length", links),
      unprotectedLength: total("length", links.filter((link) => link.unprotected)),
      cost: total("cost", links),
    };
  });
}

function tableContents(network) {
  const unit = network.lengthUnit ? ` (${network.lengthUnit})` : "";
  const [weight, types] = [capital(network.weightName), linkTypes(network)];
  const share = { title: `Share of downtime${network.sharesAreExact ? "" : " (about)"}`, key: "share", format: percent };
  const ownDowntime = { title: "Down a year", key: "ownMinutes", format: duration };
  const ofShares = [...network.links, ...network.risks].some((part) => "share" in part)
    ? ` The share is how much of ${network.shareOf} would go if the part never failed. An outage may take several failures, so shares can add up to more than 100%.`
    : "";
  for (const cut of network.cuts) {
    const lost = network.cutOffBy(cut);
    Object.assign(cut, { lostSites: lost.length, lost: sum(lost.map((site) => site.weight)) });
  }
  return [
    {
      title: "Sites",
      note: network.sources.length
        ? "A site is down while it has no route to a source."
        : "The network has no sources, so a site has no downtime of its own. It counts as cut off while it cannot reach most of the others.",
      rows: network.sites,
      sortKey: "minutes",
      columns: [
        { title: "Site", key: "title" },
        { title: "Role", key: "role" },
        !network.sources.length && { title: "Links", key: "degree", format: figure },
        weight && { title: weight, key: "weight", format: amount },
        { title: `Downtime a year${network.sitesAre}`, key: "minutes", format: duration },
        { title: "Range (minutes)", key: "interval" },
        { title: "Availability", key: "availability" },
        { title: "Outages a year", key: "outages", format: figure },
        { title: "Allowed a year", key: "allowed", format: duration },
        { title: "Target", key: "verdict" },
      ],
    },
    {
      title: "Likeliest cuts",
      note: "A cut is a set of parts that cut a site off when they are all down together. A cut of one part is a single point of failure.",
      otherwise: network.hasCuts ? "No failure cuts off a site that is connected." : "The network is too large for its cuts to be listed here.",
      rows: network.cuts,
      sortKey: "ownMinutes",
      columns: [
        { title: "Down together", key: "title" },
        { title: "Parts", key: "size", format: figure },
        { title: "Time a year", key: "ownMinutes", format: duration },
        { title: "Sites cut off", key: "lostSites", format: figure },
        weight && { title: `${weight} cut off`, key: "lost", format: amount },
      ],
    },
    {
      title: "Link types",
      note: "A link is unprotected if its failure alone cuts a site off.",
      otherwise: "There are no links.",
      rows: types,
      isOfParts: false,
      columns: [
        { title: "Type", key: "title" },
        { title: "Links", key: "count", format: figure, adds: true },
        { title: `Length${unit}`, key: "length", format: amount, adds: true },
        { title: `Unprotected${unit}`, key: "unprotectedLength", format: amount, adds: true },
        { title: "Cost", key: "cost", format: amount, adds: true },
      ],
    },
    {
      title: "Links",
      note: (network.drawing.junctions.length ? "A section runs from one junction of the routes to the next." : "") + ofShares,
      rows: network.links,
      sortKey: "share",
      columns: [
        { title: "Link", key: "title" },
        types.length > 1 && { title: "Type", key: "kind" },
        { title: `Length${unit}`, key: "length", format: amount },
        { title: "Cost", key: "cost", format: amount },
        ownDowntime,
        { title: `${weight || "Sites"} it alone cuts off`, key: "lost", format: amount },
        share,
      ],
    },
    {
      title: "Shared risks",
      note: "A shared risk, such as a duct or a flood, takes several parts down at once.",
      rows: network.risks,
      sortKey: "share",
      columns: [
        { title: "Risk", key: "title" },
        { title: "Failures a year", key: "rate", format: figure },
        { title: "Hours to repair", key: "repairHours", format: figure },
        ownDowntime,
        share,
      ],
    },
  ].map((table) => ({ isOfParts: true, ...table, columns: table.columns.filter(Boolean) }));
}

function ownShare(network, site) {
  const burden = (own) => (own.isConnected ? own.weight * own.minutes : 0);
  return site.weight ? `, which makes ${percent(burden(site) / sum(network.served.map(burden)))} of the average downtime` : "";
}

function ownFacts(network, part) {
  const about = network.sitesAre ? "about " : "";
  const facts = [];
  if (part.is === "link") {
    const length = "length" in part ? `, length ${amount(part.length)} ${network.lengthUnit}`.trimEnd() : "";
    facts.push(`Type: ${part.kind}${length}${"cost" in part ? `, cost ${amount(part.cost)}` : ""}.`);
  } else if (part.is === "risk") {
    const held = [[part.links, "link"], [part.nodes, "site"]].filter(([some]) => some.length);
    facts.push(`A shared risk of ${held.map(([some, noun]) => counted(some.length, noun)).join(" and ") || "nothing"}.`);
  } else if (part.is !== "cut") {
    facts.push(`A ${part.role}${network.weightName && part.weight ? ` (${network.weightName}: ${amount(part.weight)})` : ""}.`);
    if (!part.isConnected) facts.push("It is not connected.");
    else if (part.minutes) facts.push(`It is without service for ${about}${duration(part.minutes)} a year${ownShare(network, part)}.`);
    if (part.verdict) facts.push(`It is allowed ${duration(part.allowed)}, and that target is ${part.verdict}.`);
  }
  const [one, many] = ["node" in part ? "Its own equipment is" : "It is", "These are all"];
  const state = part.ownMinutes ? `down for ${duration(part.ownMinutes)} a year` : "assumed never to fail";
  facts.push(`${part.size > 1 ? many : one} ${state}.`);
  return facts.join(" ");
}

function shareInWords(network, part) {
  if (part.is === "cut" || !part.ownMinutes) return null;
  if ((part.share ?? null) === null) return html("p", {}, "Its share of the downtime is not worked out.");
  const share = `${network.sharesAreExact ? "" : "about "}${percent(part.share)}`;
  return html("p", {}, "Its failures account for ", html("strong", {}, share), ` of ${network.shareOf}.`);
}

function aboutPart(network, part, lost) {
  const weight = (sites) => sum(sites.map((site) => site.weight));
  const whom = network.weightName && lost.length
    ? ` (${network.weightName}: ${amount(weight(lost))} of ${amount(weight(network.served))})` : "";
  const heaviest = [...lost].sort((a, b) => b.weight - a.weight).slice(0, MOST_SITES_LISTED);
  const listed = heaviest.map((site) =>
    html("li", {}, html("bdi", {}, site.title), network.weightName && ` (${amount(site.weight)})`));
  if (lost.length > listed.length) listed.push(html("li", {}, `and ${figure(lost.length - listed.length)} more`));
  return [
    html("h3", {}, part.title),
    html("p", {}, ownFacts(network, part)),
    shareInWords(network, part),
    html("p", {}, part.size > 1 ? "Together they cut off " : "If it alone fails, it cuts off ",
      html("strong", {}, lost.length ? counted(lost.length, "site") + whom : "no site"), lost.length ? ":" : "."),
    lost.length ? html("ul", {}, listed) : null,
  ];
}
