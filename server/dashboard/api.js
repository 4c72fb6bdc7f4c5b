// The public API, as openapi.yaml describes it.

/**
 * @typedef {{name: string, status: string, done: number, total: number, seconds: number}} Stage
 * @typedef {{id: string, status: string, name: string | null, owner: string, labels: Record<string, string>,
 *   method: string, exact: boolean, seed: number, seconds: number, stages: Stage[], created_at: string,
 *   time_limit: number | null, reused_from: string | null, error: {kind: string, message: string} | null}} Job
 * @typedef {{decimal: string, rational?: string}} Real
 * @typedef {Record<string, Real>} Point
 * @typedef {{low: Real | string, high: Real | string, low_closed: boolean, high_closed: boolean}} Interval
 * @typedef {{kind: string, method: string, guarantee: string, certainty: string, free_variables: string[],
 *   formula?: string, truth?: boolean, points?: Point[], witness?: Point, verdict?: string, notes?: string[],
 *   regions?: {solutions: number, formula: string, sample: Point, intervals?: Interval[]}[], intervals?: Interval[],
 *   value?: Real | string, attained?: boolean, warnings?: string[], assumption?: string, earlier?: Result[],
 *   booleans?: string[], values?: Real[], classical_values?: Real[], asymptotic_values?: Real[]}} Result
 */

export class ApiError extends Error {
  /**
   * @param {number} status
   * @param {{detail?: string, line?: number, column?: number}} problem
   */
  constructor(status, { detail, line, column }) {
    super(detail ?? `The server replied with status ${status}.`);
    this.status = status;
    this.line = line;
    this.column = column;
  }
}

/**
 * Paths are relative, so that a proxy may serve all this under a prefix.
 * @param {string} path
 * @param {{method?: string, body?: unknown, signal?: AbortSignal}} [options]
 */
export async function call(path, { method = "GET", body, signal } = {}) {
  const token = sessionStorage.getItem("token");
  const headers = new Headers(token ? { authorization: `Bearer ${token}` } : {});
  if (body !== undefined) headers.set("content-type", "application/json");
  const response = await fetch(path, { method, headers, signal, body: JSON.stringify(body) });
  if (response.status === 401) dispatchEvent(new Event("unauthorized"));
  if (!response.ok) throw new ApiError(response.status, await response.json().catch(() => ({})));
  return response;
}

/** @param {Parameters<typeof call>} parameters */
export async function json(...parameters) {
  return (await call(...parameters)).json();
}

/** @param {Parameters<typeof call>} parameters */
export async function text(...parameters) {
  return (await call(...parameters)).text();
}

/** @param {Job} job */
export function isActive(job) {
  return job.status === "queued" || job.status === "running";
}

/**
 * Repeats a step until it returns true or the page is left. An outage is shown, and waited out.
 * @param {AbortSignal} signal
 * @param {number} milliseconds
 * @param {() => Promise<boolean>} step
 */
export async function repeat(signal, milliseconds, step) {
  for (let isFirst = true; !signal.aborted; isFirst = false) {
    try {
      const isDone = (isFirst || !document.hidden) && (await step());
      showTrouble("");
      if (isDone) return;
    } catch (error) {
      if (signal.aborted || (error instanceof ApiError && error.status < 500 && error.status !== 429)) throw error;
      const cause = error instanceof ApiError ? error.message.replace(/\.$/, "") : "The server is not answering";
      showTrouble(`${cause[0].toUpperCase()}${cause.slice(1)}. Trying again…`);
    }
    await new Promise((resolve) => setTimeout(resolve, milliseconds));
  }
}

/** @param {string} message */
export function showTrouble(message) {
  const banner = /** @type {HTMLElement} */ (document.getElementById("trouble"));
  banner.hidden = !message;
  if (banner.textContent !== message) banner.textContent = message;
}
