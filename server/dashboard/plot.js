// The server's picture of an answer, with panning, zooming, sample points and exact verdicts.

import { json, text } from "./api.js";
import { button, download, failure, field, fill, h, select } from "./dom.js";

/** @typedef {{point: Record<string, string>, truth: boolean}} Sample */

const SVG = "http://www.w3.org/2000/svg";
const KEYS =
  "Drag or use the arrow keys to pan; + and − or Ctrl+scroll to zoom. Click, or press Enter for the centre, to get an exact verdict.";

/**
 * @param {string} path
 * @param {import("./api.js").Job} job
 * @param {import("./api.js").Result} result
 */
export function plotSection(path, job, result) {
  const plot = new Plot(path, result);
  const hasSamples =
    result.regions !== undefined || job.stages.some(({ name, total }) => name === "decision" && total > 0);
  const overlay = h("input", { type: "checkbox", id: "samples" });
  overlay.addEventListener("change", () => plot.showSamples(overlay.checked));
  const tools = h(
    "div",
    { class: "row" },
    button("Zoom in", () => plot.zoom(0.5)),
    button("Zoom out", () => plot.zoom(2)),
    button("Fit", () => plot.fit()),
    button("Save SVG", () => download("plot.svg", plot.source)),
    hasSamples && h("label", { class: "check" }, overlay, "Sample points"),
  );
  void plot.load();
  return h(
    "section",
    {},
    h("h2", {}, "Plot"),
    plot.slicing,
    tools,
    plot.holder,
    plot.verdict,
    h("p", { class: "muted" }, KEYS),
  );
}

class Plot {
  holder = h("div", { id: "plot", class: "plot", tabindex: "0", role: "application", "aria-label": `Plot. ${KEYS}` });
  verdict = h("p", { id: "verdict", role: "status" });
  slicing = h("div", { class: "row" });
  source = "";
  /** @type {number[]} The window that is wanted, or none for the fitted one. */
  window = [];
  /** @type {Sample[]} */
  samples = [];
  /** @type {Record<string, string>} It has no prototype, because a parameter may be called `constructor`. */
  values = Object.create(null);
  /** @type {Record<string, HTMLElement>} An empty one leaves the value to the server, and shows its choice. */
  inputs = Object.create(null);
  /** Counts requests, so that a late reply is dropped. */
  turn = 0;

  /**
   * @param {string} path
   * @param {import("./api.js").Result} result
   */
  constructor(path, result) {
    this.path = path;
    this.result = result;
    this.axes = result.free_variables.slice(0, 2);
    this.offerSlices();
    this.listen();
  }

  others() {
    return this.result.free_variables.filter((name) => !this.axes.includes(name));
  }

  offerSlices() {
    if (this.others().length === 0) return;
    const chooser = (/** @type {string} */ label, /** @type {number} */ axis) => {
      const menu = select(this.result.free_variables, this.axes[axis]);
      menu.addEventListener("change", () => {
        if (this.axes.includes(menu.value)) this.axes.reverse();
        this.axes[axis] = menu.value;
        this.offerSlices();
        this.fit();
      });
      return field(label, menu);
    };
    const setter = (/** @type {string} */ name) => {
      const input = h("input", { value: this.values[name] ?? "", size: "6" });
      this.inputs[name] = input;
      input.addEventListener("change", () => {
        this.values[name] = input.value;
        void this.load();
      });
      return field(`${name} =`, input);
    };
    fill(this.slicing, chooser("Across", 0), chooser("Up", 1), ...this.others().map(setter));
  }

  fit() {
    this.window = [];
    void this.load();
  }

  async load() {
    const turn = ++this.turn;
    const query = new URLSearchParams({ axes: this.axes.join() });
    if (this.window.length > 0) query.set("window", this.window.join());
    for (const name of this.others()) {
      if (this.values[name]) query.append("at", `${name}=${this.values[name]}`);
    }
    try {
      const source = await text(`${this.path}/plot.svg?${query}`);
      if (turn !== this.turn) return;
      this.source = source;
      fill(this.holder, new DOMParser().parseFromString(source, "image/svg+xml").documentElement);
      for (const [name, value] of Object.entries(this.slice())) this.inputs[name]?.setAttribute("placeholder", value);
      this.drawSamples();
    } catch (error) {
      if (turn === this.turn) fill(this.holder, failure(error));
    }
  }

  /** @returns {Record<string, string>} The values of the other parameters in the picture on the screen. */
  slice() {
    const pairs = this.holder.querySelector("svg")?.dataset.at;
    return Object.fromEntries(pairs ? pairs.split(",").map((pair) => pair.split("=")) : []);
  }

  /** The picture on the screen, with its window and its plotting area. */
  view() {
    const svg = this.holder.querySelector("svg");
    const frame = /** @type {SVGRectElement | null} */ (this.holder.querySelector(".frame"));
    const drawing = this.holder.querySelector(".drawing");
    if (!svg || !frame || !drawing) return null;
    const window = String(svg.dataset.window).split(",").map(Number);
    return { drawing, window, box: frame.getBBox(), screen: frame.getBoundingClientRect() };
  }

  /**
   * Shows the window in which each share of the old one has moved as `move` says. The old picture
   * follows at once, until the new one is there.
   * @param {(share: number, axis: number) => number} move
   */
  change(move) {
    const view = this.view();
    if (!view) return;
    const old = this.window.length > 0 ? this.window : view.window;
    this.window = old.map((_, i) => old[i & ~1] + (old[i | 1] - old[i & ~1]) * move(i & 1, i >> 1));
    const [[sx, tx], [sy, ty] = [1, 0]] = this.axes.map((_, axis) => {
      const [low, high] = this.window.slice(2 * axis);
      return [
        (view.window[2 * axis + 1] - view.window[2 * axis]) / (high - low),
        (view.window[2 * axis] - low) / (high - low),
      ];
    });
    const { x, y, width, height } = view.box;
    view.drawing.setAttribute(
      "transform",
      `matrix(${sx} 0 0 ${sy} ${x + tx * width - sx * x} ${(y + height) * (1 - sy) - ty * height})`,
    );
    const turn = ++this.turn;
    setTimeout(() => turn === this.turn && this.load(), 120);
  }

  /**
   * @param {number} factor
   * @param {number[]} [around]
   */
  zoom(factor, around = [0.5, 0.5]) {
    this.change((share, axis) => around[axis] + (share - around[axis]) * factor);
  }

  /** @param {number[]} shift */
  pan(shift) {
    this.change((share, axis) => share + shift[axis]);
  }

  listen() {
    const shares = (/** @type {MouseEvent} */ { clientX, clientY }) => {
      const { left, bottom, width, height } = this.view()?.screen ?? new DOMRect(0, 0, 1, 1);
      return [(clientX - left) / width, (bottom - clientY) / height];
    };
    /** @type {{last: number[], hasMoved: boolean} | null} */
    let drag = null;
    this.holder.addEventListener("pointerdown", (event) => {
      drag = { last: shares(event), hasMoved: false };
      this.holder.setPointerCapture(event.pointerId);
    });
    this.holder.addEventListener("pointermove", (event) => {
      const now = shares(event);
      const shift = drag?.last.map((share, axis) => share - now[axis]) ?? [];
      if (!drag || (!drag.hasMoved && Math.hypot(...shift) < 0.008)) return;
      drag = { last: now, hasMoved: true };
      this.pan(shift);
    });
    this.holder.addEventListener("pointerup", (event) => {
      if (drag?.hasMoved === false) void this.decide(shares(event));
      drag = null;
    });
    this.holder.addEventListener("pointercancel", () => (drag = null));
    this.holder.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.zoom(event.deltaY > 0 ? 1.25 : 0.8, shares(event));
    });
    /** @type {Record<string, () => unknown>} */
    const keys = {
      ArrowLeft: () => this.pan([-0.1, 0]),
      ArrowRight: () => this.pan([0.1, 0]),
      ArrowDown: () => this.pan([0, -0.1]),
      ArrowUp: () => this.pan([0, 0.1]),
      "+": () => this.zoom(0.5),
      "=": () => this.zoom(0.5),
      "-": () => this.zoom(2),
      Enter: () => this.decide([0.5, 0.5]),
    };
    this.holder.addEventListener("keydown", (event) => {
      if (!Object.hasOwn(keys, event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      keys[event.key]();
    });
  }

  /**
   * Asks the server about the short decimal nearest to a place.
   * @param {number[]} shares
   */
  async decide(shares) {
    const view = this.view();
    if (!view || shares.some((share) => share < 0 || share > 1)) return;
    const values = Object.assign(Object.create(null), this.slice());
    this.axes.forEach((name, axis) => {
      const [low, high] = view.window.slice(2 * axis);
      const digits = Math.min(40, Math.max(0, Math.ceil(Math.log10(600 / (high - low)))));
      values[name] = String(Number((low + shares[axis] * (high - low)).toFixed(digits)));
    });
    const names = this.result.free_variables.filter((name) => name in values);
    const place = names.map((name) => `${name} = ${values[name]}`).join(", ");
    try {
      const { truth, solutions } = await json(`${this.path}/evaluate`, { method: "POST", body: { values } });
      const count =
        solutions === undefined ? "on a boundary" : `${solutions} real solution${solutions === 1 ? "" : "s"}`;
      const caveat = this.result.certainty === "tested" && ", by the conjecture";
      fill(this.verdict, `At ${place}: `, h("strong", {}, this.result.regions ? count : String(truth)), caveat);
    } catch (error) {
      fill(this.verdict, failure(error));
    }
  }

  /** @param {boolean} isWanted */
  async showSamples(isWanted) {
    const decimals = (/** @type {import("./api.js").Point} */ point) =>
      Object.fromEntries(Object.entries(point).map(([name, x]) => [name, x.decimal]));
    try {
      this.samples = !isWanted
        ? []
        : (this.result.regions?.map(({ sample }) => ({ point: decimals(sample), truth: true })) ??
          (await json(`${this.path}/stages/decision`)).outputs.flatMap(
            (/** @type {{points?: Sample[]}} */ output) => output.points ?? [],
          ));
      this.drawSamples();
    } catch (error) {
      fill(this.verdict, failure(error));
    }
  }

  drawSamples() {
    const view = this.view();
    if (!view) return;
    this.holder.querySelectorAll(".sample").forEach((old) => old.remove());
    const { x, y, width, height } = view.box;
    for (const truth of [false, true]) {
      const mark = (/** @type {Sample} */ { point }) => {
        const [across, up = 0.5] = this.axes.map(
          (name, axis) =>
            (fraction(point[name]) - view.window[2 * axis]) / (view.window[2 * axis + 1] - view.window[2 * axis]),
        );
        const shape = truth ? "m-2.5 0a2.5 2.5 0 1 0 5 0a2.5 2.5 0 1 0-5 0" : "m-2-2l4 4m0-4l-4 4";
        return [across, up].every((share) => share >= 0 && share <= 1)
          ? `M${x + across * width} ${y + (1 - up) * height}${shape}`
          : "";
      };
      const marks = document.createElementNS(SVG, "path");
      marks.setAttribute("class", `sample ${truth}`);
      marks.setAttribute(
        "d",
        this.samples
          .filter((sample) => sample.truth === truth)
          .map(mark)
          .join(""),
      );
      view.drawing.append(marks);
    }
    if (this.samples.length > 0 && !this.result.regions) {
      const projected = this.others().length > 0 ? ", projected from all values of the other parameters" : "";
      fill(this.verdict, `${this.samples.length} sample points${projected}: dots are true, crosses false.`);
    }
  }
}

/** @param {string | undefined} written A decimal, or a fraction of any length. */
function fraction(written = "NaN") {
  const [above, below] = written.split("/");
  return below === undefined ? Number(above) : Number((BigInt(above) << 100n) / BigInt(below)) / 2 ** 100;
}
