// Talking to the service.

import { find } from "./dom.js";

export class Refusal extends Error {
  constructor(errors) {
    super("refused");
    this.errors = errors;
  }
}

async function post(path, body, signal) {
  const key = find("#key")?.value;
  const response = await fetch(path, { method: "POST", body, signal, headers: key ? { "X-API-Key": key } : {} });
  if (response.ok) return response;
  if (response.status === 401) find("#key")?.focus();
  throw new Refusal((await response.json()).errors);
}

export const json = async (path, file, signal) => (await post(path, file, signal)).json();

// A study answers with one JSON object a line, and the last holds the result.
export async function study(path, body, signal, onProgress) {
  const reader = (await post(path, body, signal)).body.pipeThrough(new TextDecoderStream()).getReader();
  let pending = "";
  let result;
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const lines = (pending + chunk.value).split("\n");
    pending = lines.pop();
    for (const event of lines.map((line) => JSON.parse(line))) {
      if (event.errors) throw new Refusal(event.errors);
      if (event.result) result = event.result;
      else onProgress(event);
    }
  }
  if (!result) throw new Error("the answer was cut off");
  return result;
}

// For drawing only. The service reads the same bytes itself, and judges them.
export async function parsed(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const wide = bytes[0] === 0xff || bytes[1] === 0 ? "utf-16le" : bytes[0] === 0xfe || bytes[0] === 0 ? "utf-16be" : "utf-8";
  try {
    return JSON.parse(new TextDecoder(wide, { fatal: true }).decode(bytes));
  } catch {
    return JSON.parse(new TextDecoder("windows-1252").decode(bytes));
  }
}
