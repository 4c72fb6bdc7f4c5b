// Routing, the theme and the token.

import { showTrouble } from "./api.js";
import { failure, fill, h } from "./dom.js";
import { jobPage } from "./job.js";
import { jobsPage } from "./jobs.js";
import { referencePage } from "./reference.js";
import { submitPage } from "./submit.js";

/** @typedef {{root: HTMLElement, signal: AbortSignal, query: URLSearchParams, id: string}} Visit */

/** @type {Record<string, [string, (visit: Visit) => Promise<void>]>} */
const PAGES = {
  "": ["Jobs", jobsPage],
  jobs: ["Job", jobPage],
  submit: ["Submit", submitPage],
  api: ["API", referencePage],
};

const main = /** @type {HTMLElement} */ (document.querySelector("main"));
const dialog = /** @type {HTMLDialogElement} */ (document.querySelector("dialog"));
const token = /** @type {HTMLInputElement} */ (document.getElementById("token"));
let leaving = new AbortController();

async function route() {
  leaving.abort();
  leaving = new AbortController();
  const { signal } = leaving;
  const [path, query] = location.hash.split("?");
  const [, name = "", id = ""] = path.split("/");
  const [title, page] = Object.hasOwn(PAGES, name) ? PAGES[name] : PAGES[""];
  document.title = `${title} · vqe`;
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.getAttribute("href") === `#/${name === "jobs" ? "" : name}` ? "page" : null;
  }
  const root = h("div");
  fill(main, root);
  showTrouble("");
  try {
    await page({ root, signal, query: new URLSearchParams(query), id });
  } catch (error) {
    if (!signal.aborted) fill(root, failure(error));
  }
}

function askForToken() {
  dialog.returnValue = "";
  if (!dialog.open) dialog.showModal();
}

/** @param {string | null} theme */
function setTheme(theme) {
  const preferred = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  document.documentElement.dataset.theme = theme ?? preferred;
}

document.getElementById("theme")?.addEventListener("click", () => {
  const theme = document.documentElement.dataset.theme === "dark" ? "light" : "dark";
  localStorage.setItem("theme", theme);
  setTheme(theme);
});
document.getElementById("sign-in")?.addEventListener("click", askForToken);
addEventListener("unauthorized", askForToken);
dialog.addEventListener("close", () => {
  if (dialog.returnValue !== "use") return;
  // A header cannot hold other characters, and no token has them.
  sessionStorage.setItem("token", token.value.replace(/[^!-~]/g, ""));
  token.value = "";
  void route();
});
addEventListener("hashchange", () => {
  main.focus();
  scrollTo(0, 0);
  void route();
});
setTheme(localStorage.getItem("theme"));
void route();
