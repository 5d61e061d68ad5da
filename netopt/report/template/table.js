// A table that sorts and filters, and shows its first rows until asked for all.
//
// A column has a `title`, the `key` of its values, and for numbers a `format`. With `adds`, it is
// summed at the foot. A column without any value is left out.

const FIRST_ROWS = 15;
const MOST_ROWS_UNCUT = 25;
const ALPHABET = new Intl.Collator(undefined, { numeric: true });

// Without case or accents, so that "leon" finds León.
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

class Table {
  constructor({ title, columns, rows, sortKey, onChoose }) {
    const firstRows = rows.length > MOST_ROWS_UNCUT ? FIRST_ROWS : MOST_ROWS_UNCUT;
    Object.assign(this, { rows, onChoose, limit: firstRows, firstRows, words: [] });
    this.columns = columns.filter(({ key }) => rows.some((row) => (row[key] ?? "") !== ""));
    this.sortColumn = this.columns.find(({ key }) => key === sortKey);
    this.isFalling = true;
    this.headings = this.columns.map((column) =>
      html("th", { scope: "col", class: column.format && "number" },
        html("button", { type: "button", click: () => this.sortBy(column) }, column.title)));
    this.body = html("tbody");
    this.foot = html("tfoot");
    this.count = html("span", { class: "remark", "aria-live": "polite" });
    this.more = html("button", { type: "button", class: "on-screen", click: () => this.toggleLimit() });
    this.filter = html("input", {
      type: "search",
      class: "on-screen",
      placeholder: "Filter",
      "aria-label": `Filter the table: ${title}`,
      input: () => {
        this.words = folded(this.filter.value).split(/\s+/).filter(Boolean);
        this.draw();
      },
    });
    this.element = html("div", {},
      html("div", { class: "scroller" },
        html("table", { "aria-label": title }, html("thead", {}, html("tr", {}, this.headings)), this.body, this.foot)),
      html("div", { class: "table-foot" }, this.count, this.more));
    this.draw();
  }

  sortBy(column) {
    this.isFalling = column === this.sortColumn ? !this.isFalling : Boolean(column.format);
    this.sortColumn = column;
    this.draw();
  }

  toggleLimit() {
    this.limit = this.limit === Infinity ? this.firstRows : Infinity;
    this.draw();
  }

  textOf(row, { key, format }) {
    return (row[key] ?? null) === null ? "" : (format ?? String)(row[key]);
  }

  // Blanks come last, whichever way it is sorted.
  order(a, b) {
    const { key, format } = this.sortColumn;
    const [first, second] = [a[key] ?? "", b[key] ?? ""];
    if (first === "" || second === "") return (first === "") - (second === "");
    return (format ? first - second : ALPHABET.compare(first, second)) * (this.isFalling ? -1 : 1);
  }

  matches(row) {
    const text = folded(this.columns.map((column) => (column.format ? "" : this.textOf(row, column))).join(" "));
    return this.words.every((word) => text.includes(word));
  }

  line(row) {
    const cells = this.columns.map((column, at) => {
      const text = this.textOf(row, column);
      if (at || !this.onChoose) return html("td", { class: column.format && "number" }, text);
      const button = html("button", { type: "button", click: () => this.onChoose(row, button) }, text);
      return html("td", {}, button);
    });
    return html("tr", {}, cells);
  }

  totals(rows) {
    const total = ({ key, format, adds }) => (adds ? format(sum(rows.map((row) => row[key]))) : "");
    return html("tr", {}, this.columns.map((column, at) =>
      html("td", { class: column.format && "number" }, at ? total(column) : "Total")));
  }

  draw() {
    const rows = this.words.length ? this.rows.filter((row) => this.matches(row)) : [...this.rows];
    if (this.sortColumn) rows.sort((a, b) => this.order(a, b));
    this.shown = rows.slice(0, this.limit);
    this.body.replaceChildren();
    for (const row of this.shown) this.body.append(this.line(row));
    this.foot.replaceChildren();
    if (rows.length > 1 && this.columns.some(({ adds }) => adds)) this.foot.append(this.totals(rows));
    this.headings.forEach((heading, at) => {
      if (this.columns[at] !== this.sortColumn) heading.removeAttribute("aria-sort");
      else heading.setAttribute("aria-sort", this.isFalling ? "descending" : "ascending");
    });
    this.count.textContent = this.shown.length === this.rows.length
      ? "" : `${figure(this.shown.length)} of ${counted(this.rows.length, "row")}`;
    this.more.hidden = rows.length <= this.firstRows;
    this.more.textContent = this.limit === Infinity ? "Show fewer" : `Show all ${figure(rows.length)}`;
    this.mark(this.chosen);
  }

  mark(chosen) {
    this.chosen = chosen;
    this.shown.forEach((row, at) => {
      if (row === chosen) this.body.rows[at].setAttribute("aria-current", "true");
      else this.body.rows[at].removeAttribute("aria-current");
    });
  }
}
