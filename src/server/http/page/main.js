// The controls, and a card for each file.

import { showAnswer, showError } from "./answers.js";
import { EXAMPLES } from "./examples.js";
import { ask, curlLine, printable } from "./request.js";

/**
 * @template {Element} T
 * @param {ParentNode} parent
 * @param {string} selector
 * @param {new () => T} type
 */
function find(parent, selector, type) {
  const found = parent.querySelector(selector);
  if (!(found instanceof type)) throw new Error(`the page has no ${selector}`);
  return found;
}

const controls = find(document, "#controls", HTMLFormElement);
const chooser = find(controls, "#files", HTMLInputElement);
const policy = find(controls, "#policy", HTMLSelectElement);
const accept = find(controls, "#accept", HTMLInputElement);
const members = find(controls, "#members", HTMLInputElement);
const results = find(document, "#results", HTMLElement);

/** What checks each card's file again. @type {Set<() => void>} */
const checks = new Set();

/** @returns {Record<string, string>} */
function rules() {
  if (policy.value) return { policy: policy.value };
  const list = accept.value.trim();
  return { ...(list && { accept: list }), ...(members.checked && { members: "true" }) };
}

/** @param {number} bytes */
function size(bytes) {
  const power = Math.min(3, Math.floor(Math.log10(bytes || 1) / 3));
  return `${(bytes / 1000 ** power).toFixed(power ? 1 : 0)} ${["bytes", "kB", "MB", "GB"][power]}`;
}

/** @param {File} file */
function add(file) {
  const card = find(document.importNode(find(document, "#card", HTMLTemplateElement).content, true), "*", HTMLElement);
  const label = find(card, ".label", HTMLInputElement);
  const progress = find(card, "progress", HTMLProgressElement);
  const answers = find(card, ".answers", HTMLElement);
  const curl = find(card, ".curl code", HTMLElement);
  const copy = find(card, ".copy", HTMLButtonElement);
  let latest = new AbortController();

  async function check() {
    latest.abort();
    latest = new AbortController();
    const question = { file, label: label.value.trim(), rules: rules() };
    [curl.textContent, copy.textContent, answers.ariaBusy] = [curlLine(question), "Copy", "true"];
    [progress.value, progress.hidden] = [0, file.size < 1e6];
    const answer = ask(question, latest.signal, (share) => (progress.value = share));
    answers.replaceChildren(...(await answer.then(showAnswer, (error) => showError(error.message))));
    [progress.hidden, answers.ariaBusy] = [true, "false"];
  }

  find(card, "h2", HTMLElement).textContent = printable(file.name);
  find(card, ".size", HTMLElement).textContent = size(file.size);
  label.value = file.type;
  label.onchange = check;
  find(card, "form", HTMLFormElement).onsubmit = (event) => event.preventDefault();
  find(card, ".remove", HTMLButtonElement).onclick = () => {
    latest.abort();
    checks.delete(check);
    card.remove();
    chooser.focus();
  };
  // Only a secure origin has a clipboard. Elsewhere the line is left selected.
  copy.onclick = () => {
    getSelection()?.selectAllChildren(curl);
    navigator.clipboard?.writeText(curl.textContent).then(() => (copy.textContent = "Copied"));
  };
  checks.add(check);
  results.prepend(card);
  check().then(() => card.scrollIntoView({ block: "nearest" }));
}

controls.onsubmit = (event) => event.preventDefault();
controls.onchange = (event) => {
  if (event.target === chooser) {
    [...(chooser.files ?? [])].forEach(add);
    chooser.value = "";
  } else {
    accept.disabled = members.disabled = policy.value !== "";
    checks.forEach((check) => check());
  }
};

document.ondragover = (event) => {
  event.preventDefault();
  document.body.classList.add("dragging");
};
document.ondragleave = () => document.body.classList.remove("dragging");
// Left to itself, the browser would open the file.
document.ondrop = (event) => {
  event.preventDefault();
  document.body.classList.remove("dragging");
  [...(event.dataTransfer?.files ?? [])].forEach(add);
};

for (const [textContent, file] of Object.entries(EXAMPLES)) {
  const button = Object.assign(document.createElement("button"), { type: "button", textContent });
  button.onclick = () => add(file);
  find(controls, "#examples", HTMLElement).append(button);
}

/** @type {{ policies: string[] }} */
const { policies } = await (await fetch("v1/policies")).json();
policy.append(...policies.map((name) => new Option(name)));
