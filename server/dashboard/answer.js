// A result, for reading and for copying.

import { text } from "./api.js";
import { button, download, failure, fill, h, longTable, spaced, table } from "./dom.js";
import { plotSection } from "./plot.js";
import { typeset } from "./typeset.js";

/**
 * @typedef {import("./api.js").Result} Result
 * @typedef {import("./api.js").Real} Real
 */

const FORMATS = { text: "Text", latex: "LaTeX", smtlib: "SMT-LIB", sympy: "SymPy", mathematica: "Mathematica" };

/** @type {Record<string, string>} */
export const PROMISES = {
  exact: "Right at every point.",
  almost_equivalent: "Right except on a set of measure zero, which includes the boundary.",
  tested: "A conjecture. It agrees with a thousand exact decisions, and is not proved.",
  proved: "No random choice can have changed it.",
  probabilistic: "Random primes or coordinates stand behind it; another seed checks it again.",
};

/**
 * @param {string} path
 * @param {import("./api.js").Job} job
 * @param {Result} result
 */
export function answerSection(path, job, result) {
  const isRegion = (result.formula !== undefined || result.regions !== undefined) && result.free_variables.length > 0;
  const promise = (/** @type {string} */ name) => h("li", {}, h("strong", {}, `${spaced(name)}: `), PROMISES[name]);
  const notes = (result.notes ?? []).map((note) => h("li", {}, note));
  const warnings = [...(result.earlier ?? []), result].flatMap((own) => own.warnings ?? []);
  const outcome = result.verdict === "pass" ? "The expectation holds" : "The expectation fails";
  const verdict = result.certainty === "tested" ? `${outcome} for this conjecture.` : `${outcome}.`;
  return h(
    "section",
    {},
    h("h2", {}, "Answer"),
    ...(result.earlier ?? []).map((earlier, i) => h("p", {}, `Question ${i + 1}: `, ...statement(earlier))),
    h("div", { id: "answer", class: "answer" }, ...statement(result)),
    result.intervals && h("p", { id: "intervals" }, intervals(result.intervals, result.free_variables[0])),
    result.assumption !== undefined && h("p", { id: "assumption" }, "Assuming ", typeset(result.assumption)),
    result.booleans && h("p", {}, `True where positive: ${result.booleans.join(", ")}`),
    ...warnings.map((warning) => h("p", { class: "error", role: "note" }, `Warning: ${warning}`)),
    result.verdict && h("p", { class: result.verdict === "pass" ? "success" : "error" }, verdict),
    result.witness &&
      Object.keys(result.witness).length > 0 &&
      Object.keys(result.witness).length > 0 &&
      h(
        "div",
        {},
        h("h3", {}, result.verdict === "fail" && isRegion ? "They differ at" : "Witness"),
        points([result.witness]),
      ),
    copying(path, result),
    h(
      "ul",
      { class: "muted" },
      h("li", {}, h("strong", {}, "method: "), result.method),
      promise(result.guarantee),
      promise(result.certainty),
      ...notes,
    ),
    isRegion && plotSection(path, job, result),
  );
}

/** @param {Result} result */
function statement({
  free_variables,
  formula,
  truth,
  regions,
  points: all,
  value,
  attained,
  values,
  classical_values,
  asymptotic_values,
}) {
  const list = (/** @type {Real[] | undefined} */ numbers) => numbers?.map(real).join(", ") || "none";
  const where = (/** @type {import("./api.js").Point} */ point) =>
    Object.entries(point)
      .map(([name, x]) => `${name} = ${real(x)}`)
      .join(", ");
  return [
    formula !== undefined && typeset(formula),
    truth !== undefined && h("span", { class: "math" }, String(truth)),
    regions &&
      table(
        ["Real solutions", "Where", "Such as"],
        regions.map((r) => [
          String(r.solutions),
          r.intervals ? intervals(r.intervals, free_variables[0]) : typeset(r.formula),
          where(r.sample),
        ]),
      ),
    all && (all.length > 0 ? points(all) : "The set is empty."),
    value !== undefined && h("span", { class: "math" }, extended(value)),
    value !== undefined && h("span", { class: "muted" }, attained ? " attained" : " not attained"),
    values &&
      table(
        ["Critical values", ""],
        [
          ["All", list(values)],
          ["Classical", list(classical_values)],
          ["Asymptotic", list(asymptotic_values)],
        ],
      ),
  ];
}

/**
 * @param {import("./api.js").Interval[]} all
 * @param {string} name
 */
function intervals(all, name) {
  const texts = all.map(({ low, high, low_closed, high_closed }) =>
    JSON.stringify(low) === JSON.stringify(high)
      ? `{${extended(low)}}`
      : `${low_closed ? "[" : "("}${extended(low)}, ${extended(high)}${high_closed ? "]" : ")"}`,
  );
  return h("span", { class: "math" }, typeset(name), ` ∈ ${texts.join(" ∪ ") || "∅"}`);
}

/** @param {Real | string} number */
function extended(number) {
  return typeof number === "string" ? number.replace("infinity", "∞").replace("-", "−") : real(number);
}

/** @param {Real} number */
function real({ rational, decimal }) {
  return (rational !== undefined && rational.length <= 24 ? rational : `${decimal}…`).replace(/^-/, "−");
}

/** @param {import("./api.js").Point[]} all */
function points(all) {
  const names = Object.keys(all[0]).sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  if (all.length === 1) return longTable(["Variable", "Value"], names, (name) => [typeset(name), real(all[0][name])]);
  return longTable(
    names.map((name) => typeset(name)),
    all,
    (point) => names.map((name) => real(point[name])),
  );
}

/**
 * @param {string} path
 * @param {Result} result
 */
function copying(path, result) {
  const said = h("small", { role: "status" });
  const copy = async (/** @type {string} */ format, /** @type {string} */ label) => {
    try {
      const written = await text(`${path}/result${format === "json" ? "" : `?format=${format}`}`);
      // Only secure pages have a clipboard, and it is no place for megabytes.
      const isCopied =
        written.length < 1e6 &&
        (await navigator.clipboard?.writeText(written).then(
          () => true,
          () => false,
        ));
      if (!isCopied) download(`answer.${format}`, written);
      fill(said, `${isCopied ? "Copied" : "Saved"} as ${label}.`);
    } catch (error) {
      fill(said, failure(error));
    }
  };
  const formats = [...(result.formula === undefined ? [] : Object.entries(FORMATS)), ["json", "JSON"]];
  return h(
    "div",
    { class: "row" },
    h("small", {}, "Copy as"),
    ...formats.map(([format, label]) => button(label, () => copy(format, label))),
    said,
  );
}
