// A front as a chart of cost against downtime, and as a table. Either chooses a design.

const CHART = { height: 330, left: 96, right: 24, top: 16, bottom: 48 };
// Round durations, in minutes: powers of ten up to ten seconds, then the usual units.
const DURATION_TICKS = [
  ...Array.from({ length: 14 }, (_, step) => 10 ** (step - 12) / 60),
  1, 10, 60, 360, 2880, 14400, 144000,
];

function roundTicks(least, most) {
  const span = most - least || most || 1;
  const power = 10 ** Math.floor(Math.log10(span / 4));
  const step = power * [1, 2, 5, 10].find((times) => span / (times * power) <= 5);
  const first = Math.ceil(least / step);
  return Array.from({ length: Math.floor(most / step) - first + 1 }, (_, at) => (first + at) * step);
}

class Front {
  constructor(front, onChoose) {
    this.designs = front.cost.map((cost, at) => ({
      at,
      title: `Design ${at + 1}`,
      cost,
      minutes: front.unreliability[at] * MINUTES_A_YEAR,
      remark: front.remark[at].replace(/[ ()]/g, ""),
      further: at && cost >= front.cost[at - 1] ? cost - front.cost[at - 1] : null,
    }));
    this.table = new Table({
      title: "Designs",
      rows: this.designs,
      onChoose: ({ at }) => onChoose(at),
      columns: [
        { title: "Design", key: "title" },
        { title: "Cost", key: "cost", format: amount },
        { title: "Downtime a year", key: "minutes", format: duration },
        { title: "Extra cost", key: "further", format: amount },
        { title: "Figure", key: "remark" },
      ],
    });
    const chart = svg("svg", { class: "chart", role: "group", "aria-label": "Cost against downtime" });
    byId("front-parts").append(chart, this.table.element);
    this.drawChart(chart, Math.max(chart.clientWidth, 300), onChoose);
  }

  drawChart(chart, width, onChoose) {
    const { height, left, right, top, bottom } = CHART;
    const costs = this.designs.map(({ cost }) => cost);
    const down = this.designs.map(({ minutes }) => minutes).filter(Boolean);
    const [cheapest, dearest] = [Math.min(...costs), Math.max(...costs)];
    const [least, most] = down.length ? [Math.min(...down) / 2, Math.max(...down) * 2] : [1, 10];
    const x = (cost) => left + 16 + ((cost - cheapest) / (dearest - cheapest || 1)) * (width - left - right - 24);
    const y = (minutes) => top + (Math.log(most / Math.max(minutes, least)) / Math.log(most / least)) * (height - top - bottom);
    const round = DURATION_TICKS.filter((tick) => tick >= least && tick <= most);
    const levels = round.length > 1 ? round : [...new Set([2 * least, most / 2])];
    const label = (minutes) => ({ 1: "1 minute", 60: "1 hour" })[minutes] ?? duration(minutes).replace(/^1 seconds/, "1 second");
    const steps = roundTicks(cheapest, dearest).filter((_, at) => width > 450 || at % 2 === 0);
    this.points = this.designs.map((design) => svg("circle", {
      cx: x(design.cost),
      cy: y(design.minutes),
      "stroke-width": 2,
      tabindex: 0,
      role: "button",
      "aria-label": `${design.title}: cost ${amount(design.cost)}, ${duration(design.minutes)} a year`,
      click: () => onChoose(design.at),
      keydown: (event) => {
        if (event.key !== "Enter" && event.key !== " ") return;
        event.preventDefault();
        onChoose(design.at);
      },
    }));
    chart.setAttribute("viewBox", `0 0 ${width} ${height}`);
    chart.append(
      ...levels.flatMap((level) => [
        svg("path", { d: `M${left},${y(level)}H${width - right}`, stroke: "#d8dde3" }),
        svg("text", { x: left - 6, y: y(level) + 4, "text-anchor": "end" }, label(level)),
      ]),
      svg("path", { d: `M${left},${top}V${height - bottom}H${width - right}${steps.map((cost) => `M${x(cost)},${height - bottom}v5`).join("")}`, fill: "none", stroke: INK }),
      ...steps.map((cost) => svg("text", { x: x(cost), y: height - bottom + 19, "text-anchor": "middle" }, figure(cost))),
      svg("text", { x: (left + width) / 2, y: height - 6, "text-anchor": "middle" }, "Cost"),
      svg("text", { transform: `translate(11,${(height - bottom) / 2}) rotate(-90)`, "text-anchor": "middle" }, "Downtime a year"),
      svg("polyline", { points: this.designs.map(({ cost, minutes }) => [x(cost), y(minutes)]).join(" "), fill: "none", stroke: "#8893a0" }),
      ...this.designs.map(({ at, cost, minutes }) => svg("text", { x: x(cost) + 9, y: y(minutes) - 9, "aria-hidden": "true" }, String(at + 1))),
      ...this.points,
    );
  }

  mark(chosen) {
    this.table.mark(this.designs[chosen]);
    this.points.forEach((point, at) => filled(point, at === chosen
      ? { r: 9, fill: CHOSEN, stroke: INK, "aria-pressed": "true" }
      : { r: 6.5, fill: "white", stroke: TYPE_COLOURS[0], "aria-pressed": "false" }, []));
  }
}
