// A day's times are seconds, or timestamps in its own offset.

export const secondsOf = (time) => (typeof time === "string" ? Date.parse(time) / 1000 : time);

// Seconds that the day's clock is ahead of UTC.
export const offsetOf = (like) => (typeof like === "string" ? secondsOf(`${like.slice(0, 19)}Z`) - Math.floor(secondsOf(like)) : 0);

// Written in the same way as `like`.
export function timeLike(like, seconds) {
  if (typeof like !== "string") return Math.round(seconds);
  return new Date((Math.round(seconds) + offsetOf(like)) * 1000).toISOString().slice(0, 19) + like.match(/(Z|[+-][\d:]+)$/i)[0];
}

export const secondsOfDay = (text) => text.split(":").reduce((sum, part, index) => sum + part * [3600, 60, 1][index], 0);

export function workingDay(day) {
  const [opens, closes] = [0, 1].map((end) => day.depots.map(({ window }) => secondsOf(window[end])));
  return [Math.min(...opens), Math.max(...closes)];
}

// Any of the day's times, as its clock shows it.
export const onClock = (day, time) => new Date((secondsOf(time) + offsetOf(day.now)) * 1000).toISOString().slice(11, 16);
