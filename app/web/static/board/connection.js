// One kept day, followed live. Events wait in an outbox, so neither a reload nor a lost connection drops one.

import { Refusal, linesOf, send } from "../service.js";
import { secondsOf, timeLike } from "./times.js";

const [RETRY_MS, SILENCE_MS, REFRESH_MS] = [1000, 25000, 15000];

export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
export const pathOf = (name) => `v1/days/${encodeURIComponent(name)}`;
export const newId = () => crypto.getRandomValues(new BigUint64Array(1))[0].toString(36);
// The service said no, and would say so again.
export const isFinal = (error) => error instanceof Refusal && error.status < 500 && ![408, 429].includes(error.status);

export class Connection extends EventTarget {
  day = null;
  #closed = new AbortController();
  #reading = null;
  #nextReading = null;
  #sending = Promise.resolve();
  #readAt = 0;

  constructor(name) {
    super();
    this.name = name;
  }

  get isClosed() {
    return this.#closed.signal.aborted;
  }

  open() {
    const timer = setInterval(() => this.day?.clock === "wall" && this.#refreshQuietly(), REFRESH_MS);
    this.#closed.signal.addEventListener("abort", () => clearInterval(timer));
    this.#follow();
    this.#flush().catch((error) => this.#announce("refused", error));
  }

  close() {
    this.#closed.abort();
  }

  // What this tab remembers of the day.
  kept(key, value) {
    const item = `hedgeroute-${key}-${this.name}`;
    if (value !== undefined) value === null ? sessionStorage.removeItem(item) : sessionStorage.setItem(item, JSON.stringify(value));
    return JSON.parse(sessionStorage.getItem(item));
  }

  // By the service's clock, since a tablet's own may be wrong.
  get now() {
    const passed = this.day.clock === "wall" ? (performance.now() - this.#readAt) / 1000 : 0;
    return timeLike(this.day.now, secondsOf(this.day.now) + passed);
  }

  #announce(type, detail) {
    if (!this.isClosed) this.dispatchEvent(new CustomEvent(type, { detail }));
  }

  async post(route, body, signal = this.#closed.signal) {
    return (await send(`${pathOf(this.name)}/${route}`, { method: "POST", body: JSON.stringify(body), signal })).json();
  }

  // Resolves once the day is shown as it stood at this call, or later. Many calls share one reading.
  refresh() {
    if (!this.#reading) return (this.#reading = this.#read().finally(() => (this.#reading = null)));
    const again = () => {
      this.#nextReading = null;
      return this.refresh();
    };
    return (this.#nextReading ??= this.#reading.then(again, again));
  }

  #refreshQuietly() {
    this.refresh().catch(() => setTimeout(() => this.isClosed || this.#refreshQuietly(), RETRY_MS));
  }

  async #read() {
    const read = async (query = "") => (await send(pathOf(this.name) + query, { signal: this.#closed.signal })).json();
    const chosen = this.kept("time");
    const day = await read(chosen === null ? "" : `?${new URLSearchParams({ now: chosen })}`);
    if (chosen !== null && secondsOf(day.plan?.interval.start) > secondsOf(chosen)) {
      this.kept("time", null); // someone else has moved the day on
      return this.#read();
    }
    [this.day, this.#readAt] = [day, performance.now()];
    this.#announce("day");
  }

  async #follow() {
    while (!this.isClosed) {
      const silence = new AbortController();
      let timer;
      const expectMore = () => {
        clearTimeout(timer);
        timer = setTimeout(() => silence.abort(), SILENCE_MS);
      };
      try {
        await this.refresh();
        expectMore();
        const signal = AbortSignal.any([this.#closed.signal, silence.signal]);
        const stream = await send(`${pathOf(this.name)}/log`, { signal, headers: { "Last-Event-ID": this.day.version } });
        this.#announce("link", true);
        for await (const line of linesOf(stream)) {
          expectMore();
          if (line.startsWith("id:") && Number(line.slice(3)) > this.day.version) this.#refreshQuietly();
        }
      } catch (error) {
        if (isFinal(error)) return this.#announce("gone", error);
      } finally {
        clearTimeout(timer);
      }
      this.#announce("link", false);
      await sleep(RETRY_MS);
    }
  }

  // Resolves once the events are stored, however long that takes.
  async tell(...events) {
    const batch = events.map((event) => ({ id: `board ${newId()}`, at: this.now, ...event }));
    this.kept("outbox", [...(this.kept("outbox") ?? []), batch]);
    await this.#flush();
    await this.refresh().catch(() => {});
  }

  #flush() {
    const sendAll = async () => {
      for (let events; !this.isClosed && (events = this.kept("outbox")?.[0]); ) {
        const error = await this.post("events", { events }).then(() => null, (error) => error);
        if (error && (!isFinal(error) || error.status === 401)) {
          this.#announce("link", false);
          await sleep(RETRY_MS);
          continue;
        }
        this.kept("outbox", this.kept("outbox").slice(1));
        if (error) throw error;
        this.#announce("link", true);
      }
    };
    return (this.#sending = this.#sending.then(sendAll, sendAll));
  }

  async plan() {
    await this.post("plan", this.day.clock === "wall" ? {} : { now: this.now });
    await this.refresh();
  }
}
