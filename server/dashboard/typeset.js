// Formulas of the problem language as mathematics that wraps across lines.

import { h } from "./dom.js";

/** @type {Record<string, string>} */
const SYMBOLS = {
  "<=": " ≤ ",
  ">=": " ≥ ",
  "!=": " ≠ ",
  "<": " < ",
  ">": " > ",
  "=": " = ",
  "+": " + ",
  ",": ", ",
  ":": ": ",
  "*": "\u202f",
};
const WORDS = new Set(["and", "or", "not", "implies", "iff", "forall", "exists", "let", "true", "false"]);
const FUNCTIONS = new Set(["root", "det", "cos", "sin", "re", "im"]);
const TOKEN = /\^\d+|[<>!]=|\d+|[\p{L}_][\p{L}\p{N}_]*|\S/gu;

/**
 * Only the start of a long formula is shown, so that the page stays quick.
 * @param {string} formula
 * @param {number} [most] characters
 */
export function typeset(formula, most = 3000) {
  const element = h("span", { class: "math" });
  let previous = "(";
  for (const [token] of formula.slice(0, most).matchAll(TOKEN)) {
    element.append(...piece(token, previous));
    previous = token;
  }
  if (formula.length > most)
    element.append(h("small", {}, ` … ${formula.length.toLocaleString("en")} characters in all`));
  return element;
}

/**
 * @param {string} token
 * @param {string} previous
 * @returns {(Node | string)[]}
 */
function piece(token, previous) {
  if (token === ";") return [h("br")];
  if (token === "-") return [/^[\p{L}\p{N})\]^]/u.test(previous) && !WORDS.has(previous) ? " − " : "−"];
  if (token.startsWith("^")) return [h("sup", {}, token.slice(1))];
  if (WORDS.has(token)) return [" ", h("b", {}, token), " "];
  const [, stem, index] = /^([\p{L}_].*?)_?(\d*)$/u.exec(token) ?? [];
  if (stem === undefined || FUNCTIONS.has(token)) return [SYMBOLS[token] ?? token];
  return index ? [h("i", {}, stem), h("sub", {}, index)] : [h("i", {}, stem)];
}
