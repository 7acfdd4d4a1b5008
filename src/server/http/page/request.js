// Asks the server about a file, and says how curl would.

/**
 * The fields of a Classification that the page shows.
 * @typedef {object} Answer
 * @property {{ essence: string, description: string }} detected
 * @property {{ essence: string }} [declared]
 * @property {{ name: string }} [charset]
 * @property {{ width?: number, height?: number, frames?: number, pages?: number, seconds?: number,
 *   hasLocation: boolean }} properties
 * @property {string} integrity
 * @property {unknown[]} members
 * @property {number} omittedMembers
 * @property {{ detail: string }[]} activeContent
 * @property {{ agreement: string, extensionMismatch: boolean, accepted?: boolean, reason: string,
 *   refusals: { message: string, member: string }[] }} verdict
 * @property {{ browser: string, outcome: string, canRunScript: boolean }[]} browsers
 * @property {{ contentType: string, contentDisposition: string, contentTypeOptions: string,
 *   contentSecurityPolicy: string }} serving
 * @property {{ message: string }[]} diagnostics
 */

/** @typedef {{ file: File, label: string, rules: Record<string, string> }} Question */

/** @param {Question} question */
function address({ file, rules }) {
  /** @param {[string, string]} parameter */
  const encode = ([name, value]) => `${name}=${encodeURIComponent(value).replace(/%2F|%2C/g, decodeURIComponent)}`;
  return new URL(`v1/sniff?${Object.entries({ filename: file.name, ...rules }).map(encode).join("&")}`, location.href);
}

/**
 * Only XMLHttpRequest tells how far an upload is.
 * @param {Question} question
 * @param {AbortSignal} signal
 * @param {(share: number) => void} onProgress
 * @returns {Promise<Answer>}
 */
export function ask(question, signal, onProgress) {
  return new Promise((resolve, reject) => {
    if (/[^ -~]/.test(question.label)) throw new Error("A label can only have ASCII characters.");
    const request = new XMLHttpRequest();
    request.open("POST", address(question));
    request.responseType = "json";
    if (question.label) request.setRequestHeader("Content-Type", question.label);
    request.upload.onprogress = (event) => onProgress(event.loaded / (event.total || 1));
    request.onerror = () => reject(new Error("The server could not be reached, or the file could not be read."));
    request.onload = () => {
      if (request.status === 200 && request.response) resolve(request.response);
      else reject(new Error(request.response?.message ?? `The server answered with status ${request.status}.`));
    };
    signal.addEventListener("abort", () => request.abort());
    // A slice has no type, so the browser adds no label of its own.
    request.send(question.file.slice());
  });
}

/**
 * Text that cannot reorder its line or move a terminal's cursor.
 * @param {string} text
 */
export function printable(text) {
  return text.replace(/[\p{Cc}\u202A-\u202E\u2066-\u2069]/gu, "\uFFFD");
}

/** @param {Question} question */
export function curlLine(question) {
  /** @param {string} word */
  const quote = (word) => `'${printable(word).replaceAll("'", "'\\''")}'`;
  const label = question.label ? ` -H ${quote(`Content-Type: ${question.label}`)}` : "";
  return `curl --data-binary ${quote(`@./${question.file.name}`)}${label} ${quote(address(question).href)}`;
}
