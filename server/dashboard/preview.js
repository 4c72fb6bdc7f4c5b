// What is known of an elimination while it runs, or after it was stopped.

import { PROMISES } from "./answer.js";
import { json, text } from "./api.js";
import { fill, h } from "./dom.js";
import { typeset } from "./typeset.js";

/** No job has a preview before this many seconds of computing. */
const FIRST_SECONDS = 3;
const PACE = 2000;

export class PreviewSection {
  element = h("div", { id: "preview" });
  asked = 0;
  shown = "";

  /** @param {string} path */
  constructor(path) {
    this.path = path;
  }

  /**
   * @param {import("./api.js").Job} job
   * @param {AbortSignal} signal
   */
  async update(job, signal) {
    if (job.status === "succeeded") return fill(this.element);
    if (job.seconds < FIRST_SECONDS || (job.status === "running" && Date.now() - this.asked < PACE)) return;
    this.asked = Date.now();
    /** @type {{points: unknown[], formula?: string, assumption?: string}} */
    const { points, formula, assumption } = await json(`${this.path}/preview`, { signal });
    const state = `${points.length} ${formula}`;
    if (state === this.shown || (points.length === 0 && formula === undefined)) return;
    this.shown = state;
    // The formula is worth showing even if it cannot be drawn.
    const source = await text(`${this.path}/plot.svg?preview=true`, { signal }).catch(() => "");
    const picture = source !== "" && new DOMParser().parseFromString(source, "image/svg+xml").documentElement;
    fill(
      this.element,
      h("h2", {}, "Preview"),
      h("p", { class: "muted" }, `${points.length} points have been decided exactly. This is not the answer.`),
      formula !== undefined && h("div", { class: "answer" }, typeset(formula)),
      formula !== undefined && h("p", {}, h("strong", {}, "tested: "), PROMISES.tested),
      assumption !== undefined && h("p", {}, "Assuming ", typeset(assumption)),
      picture && h("div", { class: "plot" }, picture),
    );
  }
}
