// Streams a file to mimewise and prints the verdict.

import console from "node:console";
import { createReadStream } from "node:fs";
import { join } from "node:path";
import process from "node:process";

import { credentials, makeClientConstructor } from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";

/** @import { ServiceDefinition } from "@grpc/grpc-js" */
/** @typedef {{detected: {essence: string}, verdict: {mismatch: boolean, risk: string}, complete: boolean}} Answer */

const definitions = loadSync("mimewise/v1/mime_service.proto", {
  includeDirs: [join(import.meta.dirname, "../../proto")],
  defaults: true,
  enums: String,
});
const service = /** @type {ServiceDefinition} */ (definitions["mimewise.v1.MimeService"]);
const MimeService = makeClientConstructor(service, "MimeService");

/**
 * @param {InstanceType<typeof MimeService>} client
 * @param {import("node:stream").Readable} file
 * @param {string} contentType
 * @param {boolean} answerEarly
 * @returns {Promise<Answer>}
 */
function sniff(client, file, contentType, answerEarly) {
  return new Promise((resolve, reject) => {
    /** @type {(error: Error | null, reply: {classification: Answer}) => void} */
    const onReply = (error, reply) => {
      // An early answer or a refusal arrives while the file is still being read.
      file.destroy();
      if (error) reject(error);
      else resolve(reply.classification);
    };
    const call = client.sniffStream({ deadline: Date.now() + 60_000 }, onReply);
    call.write({ declared: { contentType: [contentType] }, answerEarly });
    call.on("drain", () => file.resume());
    file.on("data", (content) => call.write({ content }) || file.pause());
    file.on("end", () => call.end());
    // Ending the call here would fetch a verdict on only the start of the file.
    file.on("error", (error) => {
      reject(error);
      call.cancel();
    });
  });
}

const [address, path, contentType, ...flags] = process.argv.slice(2);
const early = flags.join() === "--early";
if (contentType === undefined || (flags.length > 0 && !early)) {
  console.error("usage: node client.js ADDRESS FILE CONTENT_TYPE [--early]");
  process.exit(2);
}

const client = new MimeService(address, credentials.createInsecure());
try {
  const { detected, verdict, complete } = await sniff(client, createReadStream(path), contentType, early);
  console.log(`detected=${detected.essence} mismatch=${verdict.mismatch} risk=${verdict.risk} complete=${complete}`);
} catch (error) {
  console.error(String(error));
  process.exitCode = 1;
} finally {
  client.close();
}
