// Talking to the service.

const KEY = "hedgeroute-key";
const STATUSES = { 401: "Unauthorized", 403: "Forbidden", 404: "Not Found", 413: "Content Too Large", 429: "Too Many Requests", 500: "Internal Server Error", 502: "Bad Gateway", 503: "Service Unavailable", 504: "Gateway Timeout" };

export class Refusal extends Error {
  constructor(errors) {
    super("refused");
    this.errors = errors;
  }
}

// For this tab only.
export const savedKey = () => sessionStorage.getItem(KEY) ?? "";
export const saveKey = (key) => sessionStorage.setItem(KEY, key);

// A proxy in front of the service refuses in a shape of its own.
async function refusalOf(response) {
  const errors = (await response.json().catch(() => null))?.errors;
  if (Array.isArray(errors) && errors.length && errors.every((error) => error?.code && error.message)) return new Refusal(errors);
  const status = `${response.status} ${STATUSES[response.status] ?? response.statusText}`.trim();
  return new Refusal([{ message: `The answer was ${status}, from a gateway or proxy in front of the service.` }]);
}

// A browser may not read a file again once it has changed on disk.
async function bytesOf(file) {
  try {
    return await file?.arrayBuffer();
  } catch {
    const message = `${file.name} has changed or moved since it was chosen. Choose it again; the settings are kept.`;
    throw new Refusal([{ code: "file_changed", message }]);
  }
}

export async function send(path, { headers, ...options } = {}) {
  // A header holds bytes, and the service compares those of UTF-8.
  const key = String.fromCharCode(...new TextEncoder().encode(savedKey()));
  const response = await fetch(path, { ...options, headers: { ...headers, ...(key && { "X-API-Key": key }) } });
  if (!response.ok) throw Object.assign(await refusalOf(response), { status: response.status });
  if (response.headers.get("content-type")?.includes("html")) throw new Error("a gateway answered with a page of its own, such as a sign-in");
  return response;
}

const post = async (path, file, signal) => send(path, { method: "POST", body: await bytesOf(file), signal });

// The complete lines of an answer, as they come in.
export async function* linesOf(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let pending = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const lines = (pending + chunk.value).split("\n");
    pending = lines.pop();
    yield* lines;
  }
}

export const json = async (path, file, signal) => (await post(path, file, signal)).json();

// With the right key, an empty request gets as far as being called empty.
export const tryKey = (signal) =>
  post("v1/read-request", null, signal).catch((error) => {
    if (error.errors?.[0].code !== "invalid_json") throw error;
  });

// A study answers with one JSON object a line, and the last holds the result.
export async function study(path, file, signal, onProgress) {
  let result;
  for await (const line of linesOf(await post(path, file, signal))) {
    const event = JSON.parse(line);
    if (event.errors) throw new Refusal(event.errors);
    if (event.result) result = event.result;
    else onProgress(event);
  }
  if (!result) throw new Error("the answer was cut off");
  return result;
}
