// One job: its stages as they run, what can be done to it, and its answer.

import { answerSection } from "./answer.js";
import { call, isActive, json, repeat, text } from "./api.js";
import { badge, button, duration, failure, field, fill, h, lazy, listing, longTable, patch, spaced } from "./dom.js";
import { labels, title } from "./jobs.js";
import { PreviewSection } from "./preview.js";
import { typeset } from "./typeset.js";

/** @typedef {import("./api.js").Job} Job */

/** @param {import("./app.js").Visit} visit */
export async function jobPage({ root, signal, id }) {
  const path = `v1/jobs/${encodeURIComponent(id)}`;
  const [heading, actions, answer, stages] = [
    h("div"),
    h("div", { class: "row" }),
    h("div"),
    h("ol", { class: "timeline" }),
  ];
  const problem = lazy("The problem as submitted", async () => listing(await text(`${path}/problem`)));
  const preview = new PreviewSection(path);
  fill(root, heading, actions, answer, preview.element, h("h2", {}, "Stages"), stages, problem);
  /** @type {Map<string, {item: HTMLElement, summary: HTMLElement}>} */
  const shown = new Map();
  let phase = "";

  const draw = (/** @type {Job} */ job) => {
    document.title = `${title(job)}: ${job.status} · vqe`;
    patch(heading, header(job));
    const items = job.stages.map((stage) => {
      const summary = h("span");
      const entry = shown.get(stage.name) ?? {
        summary,
        item: h(
          "li",
          {},
          lazy(summary, () => stageOutput(path, stage.name)),
        ),
      };
      shown.set(stage.name, entry);
      patch(entry.summary, stageLine(stage));
      return entry.item;
    });
    if (items.some((item, index) => stages.children[index] !== item) || items.length !== stages.children.length)
      fill(stages, ...items);
    if (items.length === 0)
      fill(stages, h("li", { class: "empty" }, isActive(job) ? "Waiting for a worker…" : "This job needed no tasks."));
    const own = isActive(job) ? "active" : job.status;
    if (phase !== own) fill(actions, ...controls(job, path, follow));
    phase = own;
  };
  const follow = () =>
    repeat(signal, 50, async () => {
      const job = await json(`${path}?wait=${phase === "active" ? 0.5 : 0}`, { signal });
      draw(job);
      await preview.update(job, signal);
      if (job.status === "succeeded") fill(answer, answerSection(path, job, await json(`${path}/result`, { signal })));
      return !isActive(job);
    });
  await follow();
}

/** @param {Job} job */
function header(job) {
  const facts = [
    `${duration(job.seconds)} of computing`,
    `submitted ${new Date(job.created_at).toLocaleString()} by ${job.owner}`,
  ];
  return h(
    "div",
    {},
    h("h1", {}, title(job), " ", badge(job.status)),
    h("p", { class: "muted" }, facts.join(" · "), " · ", h("code", {}, job.id), " ", labels(job)),
    job.reused_from !== null &&
      h(
        "p",
        { class: "muted" },
        "The answer is the stored one of ",
        h("a", { href: `#/jobs/${job.reused_from}` }, "an earlier job"),
        ".",
      ),
    job.error && h("p", { class: "error" }, h("strong", {}, `${spaced(job.error.kind)}: `), job.error.message),
  );
}

/**
 * @param {Job} job
 * @param {string} path
 * @param {() => Promise<void>} follow
 */
function controls(job, path, follow) {
  const fault = h("div", { class: "wide" });
  const action = (/** @type {string} */ label, /** @type {() => Promise<unknown>} */ act) =>
    button(label, () => act().catch((error) => fill(fault, failure(error))));
  const [minutes, memory] = [0, 1].map(() =>
    h("input", { type: "number", min: "0", step: "any", placeholder: "as before" }),
  );
  const resume = async () => {
    const body = {
      time_limit: minutes.value ? 60 * Number(minutes.value) : null,
      memory_limit: memory.value ? Number(memory.value) : null,
    };
    await call(`${path}/resume`, { method: "POST", body });
    await follow();
  };
  const remove = async () => {
    if (!confirm("Delete this job, with its answer and checkpoints?")) return;
    await call(path, { method: "DELETE" });
    location.hash = "/";
  };
  const isStopped = job.status === "cancelled" || (job.status === "failed" && job.error?.kind !== "refused");
  return [
    isActive(job) && action("Cancel", () => call(`${path}/cancel`, { method: "POST" })),
    ...(isStopped
      ? [field("Time limit, minutes", minutes), field("Memory limit, MiB", memory), action("Resume", resume)]
      : []),
    h("a", { class: "button", href: `#/submit?from=${job.id}` }, "Edit a copy"),
    action("Delete", remove),
    fault,
  ];
}

/** @param {import("./api.js").Stage} stage */
function stageLine({ name, status, done, total, seconds }) {
  const isRunning = status === "running";
  const left =
    isRunning && done > 1 && done < total
      ? ` · about ${duration((seconds / done) * (total - done))} for the rest of these`
      : "";
  const withoutTasks = name === "race" ? "several methods take turns" : "not needed";
  const share = status === "succeeded" ? 1 : done / Math.max(total, 1);
  return h(
    "span",
    { class: `stage ${status}` },
    h("span", {}, spaced(name)),
    h("progress", { value: String(share), "aria-label": `${name}: ${status}` }),
    h(
      "small",
      {},
      total > 0
        ? `${done} of ${total} ${total === 1 ? "task" : "tasks"} · ${duration(seconds)}${left}`
        : isRunning || status === "queued"
          ? "waiting"
          : withoutTasks,
    ),
  );
}

/**
 * @param {string} path
 * @param {string} name
 */
async function stageOutput(path, name) {
  /** @type {{outputs: Record<string, unknown>[]}} */
  const { outputs } = await json(`${path}/stages/${encodeURIComponent(name)}`);
  if (outputs.length === 0) return h("p", { class: "muted" }, "This stage has nothing to show.");
  const entry = (/** @type {[string, unknown]} */ [key, value]) => [
    h("dt", {}, spaced(key)),
    h("dd", {}, shownValue(key, value)),
  ];
  return h("div", {}, ...outputs.slice(0, 50).map((output) => h("dl", {}, ...Object.entries(output).flatMap(entry))));
}

/**
 * Lists of records become tables.
 * @param {string} key
 * @param {unknown} value
 * @returns {Node | string}
 */
function shownValue(key, value) {
  if (typeof value === "string" && ["formula", "polynomial"].includes(key)) return typeset(value, 400);
  if (value === null || typeof value !== "object") return String(value ?? "").slice(0, 200);
  if (!Array.isArray(value)) {
    if ("decimal" in value && "interval" in value) return String(value.decimal);
    return Object.entries(value)
      .map(([name, own]) => `${name} = ${shownValue("", own)}`)
      .join(", ");
  }
  if (typeof value[0] !== "object") return value.join(", ") || "none";
  const columns = [...new Set(value.flatMap(Object.keys))];
  return longTable(["#", ...columns.map(spaced)], value, (row, i) => [
    String(i),
    ...columns.map((column) => shownValue(column, row[column])),
  ]);
}
