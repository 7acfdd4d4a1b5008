// Shows an answer. Every string becomes a text node, so nothing is ever parsed as markup.

import { printable } from "./request.js";

/** @typedef {import("./request.js").Answer} Answer */

/** @type {Record<string, [string, string, string]>} */
const AGREEMENTS = {
  AGREEMENT_EXACT: ["good", "Yes", "is its type."],
  AGREEMENT_ALIAS: ["good", "Yes", "is a usual label for it."],
  AGREEMENT_GENERAL: ["good", "Yes", "is true, but more general."],
  AGREEMENT_UNVERIFIED: ["", "It may be", "is neither confirmed nor contradicted."],
  AGREEMENT_UNDECLARED: ["", "There is none", "says nothing about it."],
  AGREEMENT_CONFLICT: ["bad", "No", "is not what it is."],
};

/** @type {Record<string, string>} */
const OUTCOMES = {
  OUTCOME_HTML: "opens it as a page",
  OUTCOME_XML: "opens it as XML",
  OUTCOME_TEXT: "shows it as text",
  OUTCOME_IMAGE: "takes it for a picture",
  OUTCOME_MEDIA: "plays it",
  OUTCOME_PDF: "opens its PDF viewer",
  OUTCOME_DOWNLOAD: "downloads it",
};

/** @type {Record<string, string>} */
const NAMES = {
  BROWSER_CHROMIUM: "Chromium",
  BROWSER_FIREFOX: "Firefox",
  BROWSER_WEBKIT: "WebKit",
  INTEGRITY_INTACT: "intact",
  INTEGRITY_CUT_SHORT: "cut short",
  INTEGRITY_DAMAGED: "damaged",
};

/**
 * @param {string} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 */
function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children.map((child) => (typeof child === "string" ? printable(child) : child)));
  return made;
}

/**
 * @param {string} className
 * @param {string} question
 * @param {Node[]} children
 */
function section(className, question, ...children) {
  return element("section", className, element("h3", "", question), ...children);
}

/**
 * @param {number | undefined} count
 * @param {string} noun
 */
function counted(count, noun) {
  return count ? `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}` : "";
}

/** @param {Answer} answer */
function decision({ verdict, diagnostics }) {
  const [tone, headline] =
    verdict.accepted === undefined ? ["", "No rule was given"] : verdict.accepted ? ["good", "Accepted"] : ["bad", "Refused"];
  const causes = verdict.refusals.map(({ message, member }) =>
    element("li", "", ...(member ? [element("code", "", member), " "] : []), message),
  );
  const warnings = diagnostics.map(({ message }) => element("li", "warn", message));
  const list = element("ul", "", ...(causes.length ? causes : [element("li", "", verdict.reason)]), ...warnings);
  return section("wide decision", "May I keep it?", element("p", `headline ${tone}`, headline), list);
}

/** @param {Answer} answer */
function identity({ detected, charset, properties, integrity, members, omittedMembers, activeContent }) {
  const facts = [
    properties.width && `${properties.width} × ${properties.height}`,
    counted(properties.frames, "frame"),
    counted(properties.pages, "page"),
    properties.seconds && `${properties.seconds.toFixed(1)} s`,
    counted(members.length + omittedMembers, "member"),
    properties.hasLocation && "has a location",
    charset?.name,
    NAMES[integrity],
  ];
  const active = [...new Set(activeContent.map(({ detail }) => detail))];
  return section(
    "",
    "What is it really?",
    element("p", "headline", detected.description),
    element("p", "note", [detected.essence, ...facts].filter(Boolean).join(" · ")),
    element("p", "note warn", active.length ? `Active: ${active.join(", ")}` : ""),
  );
}

/** @param {Answer} answer */
function label({ declared, verdict }) {
  const [tone, headline, sentence] = AGREEMENTS[verdict.agreement] ?? ["", "Unknown", ""];
  return section(
    "",
    "Is its label true?",
    element("p", `headline ${tone}`, headline),
    element("p", "note", declared ? `${declared.essence} ${sentence}` : ""),
    element("p", "note bad", verdict.extensionMismatch ? "Its extension is another format's." : ""),
  );
}

/** @param {Answer} answer */
function browsers(answer) {
  const rows = answer.browsers.map(({ browser, outcome, canRunScript }) => {
    const action = ` ${OUTCOMES[outcome] ?? "shows an error"}${canRunScript ? ", where script runs" : ""}`;
    return element("li", canRunScript ? "warn" : "", element("strong", "", NAMES[browser] ?? browser), action);
  });
  return section("", "What would a browser do?", element("ul", "", ...rows));
}

/** @param {Answer} answer */
function headers({ serving }) {
  const rows = Object.entries({
    "Content-Type": serving.contentType,
    "Content-Disposition": serving.contentDisposition,
    "X-Content-Type-Options": serving.contentTypeOptions,
    "Content-Security-Policy": serving.contentSecurityPolicy,
  }).flatMap(([name, value]) => [element("dt", "", name), element("dd", "", value)]);
  return section("wide", "How do I serve it safely?", element("dl", "", ...rows));
}

/** @param {Answer} answer */
export function showAnswer(answer) {
  return [decision, identity, label, browsers, headers].map((part) => part(answer));
}

/** @param {string} message */
export function showError(message) {
  return [section("wide decision", "Error", element("p", "headline bad", "Not checked"), element("p", "", message))];
}
