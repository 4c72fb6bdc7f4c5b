// The list of jobs, and the state of the queue.

import { json, repeat } from "./api.js";
import { badge, duration, field, fill, h, patch, select, spaced, table } from "./dom.js";

const STATUSES = ["any", "queued", "running", "succeeded", "failed", "cancelled"];
const PAGE = 25;

/**
 * @typedef {{host: string, version: string, build: string, slots: number, threads: number,
 *   running_tasks: number}} Worker
 * @typedef {{queued_jobs: number, running_jobs: number, waiting_tasks: number, running_tasks: number,
 *   workers: Worker[]}} Queue
 */

/** @param {import("./app.js").Visit} visit */
export async function jobsPage({ root, signal, query }) {
  const status = select(STATUSES, query.get("status") ?? "any");
  const label = h("input", { placeholder: "key or key=value", value: query.get("label") ?? "" });
  const filter = (/** @type {Event} */ event) => {
    event.preventDefault();
    const chosen = new URLSearchParams();
    if (status.value !== "any") chosen.set("status", status.value);
    if (label.value.trim()) chosen.set("label", label.value.trim());
    location.hash = `/?${chosen}`;
  };
  const [overview, list, workers] = [h("div"), h("div"), h("div")];
  const form = h(
    "form",
    { class: "row", submit: filter },
    field("Status", status),
    field("Label", label),
    h("button", {}, "Filter"),
  );
  fill(root, h("h1", {}, "Jobs"), overview, form, list, h("h2", {}, "Workers"), workers);
  await repeat(signal, 1000, async () => {
    const [page, queue] = await Promise.all([
      json(`v1/jobs?limit=${PAGE}&${query}`, { signal }),
      json("v1/queue", { signal }),
    ]);
    patch(overview, figures(queue));
    patch(list, jobTable(page.jobs, page.next_cursor, query));
    patch(workers, workerTable(queue.workers));
    return false;
  });
}

/** @param {Queue} queue */
function figures(queue) {
  const counts = {
    "jobs running": queue.running_jobs,
    "jobs queued": queue.queued_jobs,
    "tasks running": queue.running_tasks,
    "tasks waiting": queue.waiting_tasks,
  };
  const figure = (/** @type {[string, number]} */ [name, count]) => h("div", {}, h("strong", {}, String(count)), name);
  return h("div", { class: "figures" }, ...Object.entries(counts).map(figure));
}

/**
 * @param {import("./api.js").Job[]} jobs
 * @param {string | null} next
 * @param {URLSearchParams} query
 */
function jobTable(jobs, next, query) {
  if (jobs.length === 0) {
    const offer = h("a", { href: "#/submit" }, "Submit a problem");
    return h("div", {}, h("p", { class: "empty" }, query.size > 0 ? "No job matches. " : "No jobs yet. ", offer));
  }
  const row = (/** @type {import("./api.js").Job} */ job) => {
    const stage = job.stages.find(({ status }) => status === "running");
    return [
      h("a", { href: `#/jobs/${job.id}`, class: "name" }, title(job)),
      h("span", {}, badge(job.status), stage && h("small", {}, ` ${spaced(stage.name)} ${stage.done}/${stage.total}`)),
      duration(job.seconds),
      new Date(job.created_at).toLocaleString([], { dateStyle: "medium", timeStyle: "short" }),
      labels(job),
    ];
  };
  const link = (/** @type {string} */ text, /** @type {string | null} */ cursor) => {
    const own = new URLSearchParams(query);
    if (cursor) own.set("cursor", cursor);
    else own.delete("cursor");
    return h("a", { href: `#/?${own}` }, text);
  };
  const paging = h(
    "p",
    { class: "row" },
    query.has("cursor") && link("← Newest", null),
    next !== null && link("Older →", next),
  );
  return h("div", { class: "jobs" }, table(["Name", "Status", "Time", "Submitted", "Labels"], jobs.map(row)), paging);
}

/** @param {import("./api.js").Job} job */
export function labels(job) {
  const chip = (/** @type {[string, string]} */ [key, value]) => {
    const label = value ? `${key}=${value}` : key;
    return h("a", { class: "chip", href: `#/?${new URLSearchParams({ label })}` }, label);
  };
  return h("span", {}, ...Object.entries(job.labels).map(chip));
}

/** @param {Worker[]} workers */
function workerTable(workers) {
  if (workers.length === 0) return h("div", {}, h("p", { class: "error" }, "No worker is running, so jobs will wait."));
  const row = (/** @type {Worker} */ w) => [
    w.host,
    `${w.running_tasks} of ${w.slots}`,
    String(w.threads),
    `${w.version} ${w.build}`,
  ];
  return h("div", {}, table(["Host", "Tasks", "Threads", "Version and build"], workers.map(row)));
}

/**
 * `vqe submit` names a job after its file, which for standard input is "-".
 * @param {import("./api.js").Job} job
 */
export function title(job) {
  return job.name && job.name !== "-" ? job.name : `Job ${job.id.slice(-8)}`;
}
