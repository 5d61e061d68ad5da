// Pans and zooms the map. A point (x, y) of the sheet is at (x * scale + left, y * scale + top).

// Wide enough to keep the sites clear of the buttons.
const MARGIN = 64;
const MOST_SCALE = 20;
const KEY_STEP = 60;
const ZOOM_STEP = 1.6;
const LEAST_DRAG = 5;

function boundsOf(points) {
  const box = { left: Infinity, top: Infinity, right: -Infinity, bottom: -Infinity };
  for (const [x, y] of points) {
    box.left = Math.min(box.left, x);
    box.right = Math.max(box.right, x);
    box.top = Math.min(box.top, y);
    box.bottom = Math.max(box.bottom, y);
  }
  return box;
}

class Viewport {
  // `onPick` gets a place on the screen, and how far from it to look.
  constructor(element, whole, { onChange, onPick }) {
    Object.assign(this, { element, whole, onChange, onPick, pointers: new Map() });
    element.addEventListener("keydown", (event) => this.key(event));
    element.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    element.addEventListener("pointerdown", (event) => this.press(event));
    element.addEventListener("pointermove", (event) => this.drag(event));
    for (const end of ["pointerup", "pointercancel"]) element.addEventListener(end, (event) => this.release(event));
    this.measure();
    new ResizeObserver(() => this.measure()).observe(element);
  }

  // On paper, the map as it was on the screen is scaled to fit.
  measure() {
    const [width, height] = [this.element.clientWidth, this.element.clientHeight];
    if (matchMedia("print").matches && this.width) return;
    if (width === this.width && height === this.height) return;
    Object.assign(this, { width, height });
    this.element.setAttribute("viewBox", `0 0 ${width} ${height}`);
    this.show(this.whole);
  }

  toScreen([x, y]) {
    return [x * this.scale + this.left, y * this.scale + this.top];
  }

  scaleFor(box) {
    const across = (room, span) => Math.max(room - 2 * MARGIN, 1) / Math.max(span, 1);
    return Math.min(across(this.width, box.right - box.left), across(this.height, box.bottom - box.top), MOST_SCALE);
  }

  show(box, mostZoom = 1) {
    this.scale = Math.min(this.scaleFor(box), mostZoom * this.scaleFor(this.whole));
    this.left = (this.width - (box.left + box.right) * this.scale) / 2;
    this.top = (this.height - (box.top + box.bottom) * this.scale) / 2;
    this.changed();
  }

  move(right, down) {
    this.left += right;
    this.top += down;
    this.changed();
  }

  zoomBy(factor, [x, y] = [this.width / 2, this.height / 2]) {
    const scale = Math.min(Math.max(this.scale * factor, this.scaleFor(this.whole) / 2), MOST_SCALE);
    const growth = scale / this.scale;
    this.scale = scale;
    this.move((this.left - x) * (growth - 1), (this.top - y) * (growth - 1));
  }

  changed() {
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(this.onChange);
  }

  placeOf(event) {
    const box = this.element.getBoundingClientRect();
    return [event.clientX - box.left - this.element.clientLeft, event.clientY - box.top - this.element.clientTop];
  }

  key(event) {
    const action = {
      ArrowLeft: () => this.move(KEY_STEP, 0),
      ArrowRight: () => this.move(-KEY_STEP, 0),
      ArrowUp: () => this.move(0, KEY_STEP),
      ArrowDown: () => this.move(0, -KEY_STEP),
      "+": () => this.zoomBy(ZOOM_STEP),
      "=": () => this.zoomBy(ZOOM_STEP),
      "-": () => this.zoomBy(1 / ZOOM_STEP),
      0: () => this.show(this.whole),
      Enter: () => this.onPick([this.width / 2, this.height / 2], Infinity),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }

  wheel(event) {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    this.zoomBy(Math.exp(-pixels / 300), this.placeOf(event));
  }

  press(event) {
    if (event.button) return;
    this.element.setPointerCapture(event.pointerId);
    this.pointers.set(event.pointerId, this.placeOf(event));
    this.travel = this.pointers.size > 1 ? Infinity : 0;
  }

  // With a second finger down, the map is stretched round that one.
  drag(event) {
    const [from, to] = [this.pointers.get(event.pointerId), this.placeOf(event)];
    if (!from) return;
    this.pointers.set(event.pointerId, to);
    const other = [...this.pointers.values()].find((place) => place !== to);
    const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
    this.travel += apart(from, to);
    if (other) this.zoomBy((apart(to, other) + 1) / (apart(from, other) + 1), other);
    else this.move(to[0] - from[0], to[1] - from[1]);
  }

  release(event) {
    const wasDown = this.pointers.delete(event.pointerId);
    if (wasDown && event.type === "pointerup" && this.travel < LEAST_DRAG) {
      this.onPick(this.placeOf(event), event.pointerType === "touch" ? 22 : 12);
    }
  }
}
