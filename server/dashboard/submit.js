// Writing a problem, from scratch, from a file or from an example.

import { ApiError, json, text } from "./api.js";
import { failure, field, fill, h, select } from "./dom.js";

/** @typedef {{name: string, problem: string}} Example */

/** @param {import("./app.js").Visit} visit */
export async function submitPage({ root, signal, query }) {
  const [{ examples }, description] = await Promise.all([
    json("v1/examples", { signal }),
    json("openapi.json", { signal }),
  ]);
  const editor = h("textarea", {
    id: "problem",
    rows: "11",
    spellcheck: "false",
    required: true,
    placeholder: "exists x: x^2 + b*x + c = 0",
  });
  const source = query.get("from");
  editor.value = source
    ? await text(`v1/jobs/${encodeURIComponent(source)}/problem`, { signal })
    : (sessionStorage.getItem("draft") ?? "");
  const keepDraft = () => sessionStorage.setItem("draft", editor.value.length < 500_000 ? editor.value : "");
  editor.addEventListener("input", keepDraft);
  const name = h("input", { id: "name", maxlength: "200" });
  const method = select(description.components.schemas.Method.enum);
  const minutes = h("input", { type: "number", min: "0", step: "any", placeholder: "none" });
  const exact = h("input", { type: "checkbox" });
  const tested = h("input", { type: "checkbox" });
  const fault = h("div", { id: "fault" });
  const send = h("button", { class: "primary", id: "send" }, "Solve");

  const submit = async (/** @type {Event} */ event) => {
    event.preventDefault();
    // Ctrl+Enter submits even while the button is disabled.
    if (send.disabled) return;
    send.disabled = true;
    const body = {
      problem: editor.value,
      name: name.value || null,
      method: method.value,
      exact: exact.checked,
      accept: tested.checked ? "tested" : "complete",
      time_limit: minutes.value ? 60 * Number(minutes.value) : null,
    };
    try {
      location.hash = `/jobs/${(await json("v1/jobs", { method: "POST", body })).id}`;
    } catch (error) {
      send.disabled = false;
      fill(fault, failure(error), error instanceof ApiError && pointAt(editor, error));
    }
  };
  const use = (/** @type {Example} */ example) => {
    [editor.value, name.value] = [example.problem, example.name];
    keepDraft();
    fill(fault);
    editor.focus();
    editor.setSelectionRange(0, 0);
    scrollTo(0, 0);
  };
  const file = h("input", { type: "file" });
  file.addEventListener("change", async () => {
    for (const chosen of file.files ?? []) use({ name: chosen.name, problem: await decoded(chosen) });
  });
  const form = h(
    "form",
    { submit },
    field("Problem, in the vqe language, SMT-LIB, QEPCAD, Mathematica or msolve format", editor),
    fault,
    h(
      "div",
      { class: "row" },
      field("Name", name),
      field("Method", method),
      field("Time limit, minutes", minutes),
      h("label", { class: "check" }, exact, "Exact on boundaries"),
      h("label", { class: "check" }, tested, "Accept a tested conjecture"),
    ),
    h(
      "div",
      { class: "row" },
      send,
      h("small", {}, "or Ctrl+Enter"),
      h("label", { class: "check push" }, "From a file", file),
    ),
  );
  editor.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) form.requestSubmit();
  });
  const card = (/** @type {Example} */ example) => {
    const comment = example.problem.split("\n")[0].replace(/^#\s*/, "");
    return h(
      "button",
      { type: "button", class: "card", click: () => use(example) },
      h("strong", {}, example.name),
      comment,
    );
  };
  fill(
    root,
    h("h1", {}, "Submit a problem"),
    form,
    h("h2", {}, "Examples"),
    h("div", { class: "gallery" }, ...examples.map(card)),
  );
}

/** @param {File} file */
async function decoded(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = { "255,254": "utf-16le", "254,255": "utf-16be" }[bytes.slice(0, 2).join()];
  return new TextDecoder(encoding ?? "utf-8").decode(bytes);
}

/**
 * Selects the place of a syntax error, and returns its line with that place marked.
 * @param {HTMLTextAreaElement} editor
 * @param {ApiError} error
 */
function pointAt(editor, { line, column }) {
  if (!line || !column) return null;
  const lines = editor.value.split("\n");
  const characters = [...(lines[line - 1] ?? "")];
  const start = lines
    .slice(0, line - 1)
    .reduce((sum, own) => sum + own.length + 1, characters.slice(0, column - 1).join("").length);
  editor.focus();
  editor.setSelectionRange(start, start + 1);
  const before = characters.slice(Math.max(0, column - 60), column - 1).join("");
  return h(
    "pre",
    {},
    before,
    h("mark", {}, characters[column - 1] ?? " "),
    characters.slice(column, column + 60).join(""),
  );
}
