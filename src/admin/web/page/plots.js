// The three plots: rate, hit ratio and latency.

import {byId, counted, make, spanText, timeText} from './dom.js';

const barCount = 60;
/** The plots cover the first of these that holds the server's life so far. */
const spans = [5, 15, 30, 60].map((minutes) => minutes * 60000);

/** @param {Counts[]} steps */
function sum(steps) {
  /** @type {Counts} */
  const total = {
    ms: 0,
    requests: 0,
    hits: 0,
    misses: 0,
    failures: 0,
    blocked: 0,
    refused: 0,
    replies: 0,
    slow: 0,
    waited_us: 0
  };
  for (const key of /** @type {(keyof Counts)[]} */ (Object.keys(total))) {
    for (const step of steps) total[key] += step[key];
  }
  return total;
}

/**
 * The oldest first.
 * @param {Step[]} steps
 * @param {number} span
 */
function toBars(steps, span) {
  const stepsPerBar = span / spans[0];
  return Array.from({length: barCount}, (_, bar) => {
    const end = steps.length - (barCount - 1 - bar) * stepsPerBar;
    return sum(steps.slice(Math.max(0, end - stepsPerBar), Math.max(0, end)));
  });
}

/**
 * @param {string} tag
 * @param {Record<string, string|number>} attributes
 */
function shape(tag, attributes) {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  return element;
}

/**
 * @typedef {object} Plot
 * @property {string} title
 * @property {string} figure
 * @property {string} remark
 * @property {Record<string, number[]>} series By class. Later ones are drawn over earlier ones.
 * @property {(value: number) => string} text
 * @property {number} [top]
 */

/**
 * @param {Plot} plot
 * @param {number} span
 */
function draw(plot, span) {
  const top = plot.top ?? Math.max(...Object.values(plot.series).flat());
  const label = `${plot.title} over the last ${spanText(span)}, up to ${plot.text(top)}`;
  const picture = shape(
      'svg', {viewBox: `0 0 ${barCount} 100`, preserveAspectRatio: 'none', role: 'img', 'aria-label': label});
  for (const [name, values] of Object.entries(plot.series)) {
    values.forEach((value, x) => {
      if (value === 0) return;
      const height = Math.max(3, 100 * value / top);
      picture.append(shape('rect', {class: name, x: x + 0.1, y: 100 - height, width: 0.8, height}));
    });
  }
  return make(
      'figure.card',
      make('figcaption', make('h2', plot.title), make('strong', plot.figure), make('span.soft', plot.remark)),
      picture,
      make(
          'div.scale', make('span', `${spanText(span)} ago`),
          make('span', top > 0 && `top: ${plot.text(top)}`), make('span', 'now')));
}

/** @param {number} value */
const rateText = (value) =>
    `${Number(value.toPrecision(value < 1 ? 2 : 3)).toLocaleString('en', {maximumFractionDigits: 4})}/s`;
/** @param {number} value */
const percentText = (value) => `${Math.round(100 * value)}%`;
/** @param {Counts} counts */
const hitRatio = (counts) => counts.hits / (counts.hits + counts.misses || 1);
/** @param {Counts} counts */
const meanWait = (counts) => counts.waited_us / 1000 / (counts.replies || 1);
/**
 * A step that has only just begun would make one request look like many a second.
 * @param {number} count
 * @param {Counts} counts
 */
const perSecond = (count, counts) => 1000 * count / Math.max(counts.ms, 2500);

/** @param {Counts} counts */
function remarkOnRequests({requests, failures, refused, blocked}) {
  const part = (/** @type {number} */ count, /** @type {string} */ word) =>
      `${count.toLocaleString('en')} ${word}`;
  const parts = [part(requests, 'in all'), part(failures, 'failed')];
  if (refused > 0) parts.push(part(refused, 'refused'));
  if (blocked > 0) parts.push(part(blocked, 'blocked'));
  return parts.join(', ');
}

/** @param {Status} status */
export function showPlots(status) {
  const span = spans.find((each) => each >= (status.steps[0]?.age_ms ?? 0)) ?? spans[spans.length - 1];
  const bars = toBars(status.steps, span);
  const total = sum(bars);
  const hasCache = status.profile !== 'sharif';
  /** @type {Plot[]} */
  const plots = [
    {
      title: 'Requests',
      figure: rateText(perSecond(total.requests, total)),
      remark: remarkOnRequests(total),
      series: {
        requests: bars.map((bar) => perSecond(bar.requests, bar)),
        refused: bars.map((bar) => bar.refused > 0 ? perSecond(bar.refused + bar.failures, bar) : 0),
        failures: bars.map((bar) => perSecond(bar.failures, bar))
      },
      text: rateText,
    },
    {
      title: 'Cache hit ratio',
      figure: total.hits + total.misses > 0 ? percentText(hitRatio(total)) : '–',
      remark: hasCache ? counted(total.hits, 'hit') : 'the Sharif profile has no cache',
      series: {hits: bars.map(hitRatio)},
      text: percentText,
      top: hasCache ? 1 : 0,
    },
    {
      title: 'Mean latency',
      figure: total.replies > 0 ? timeText(meanWait(total)) : '–',
      remark: `${total.slow.toLocaleString('en')} over 500 ms`,
      series: {latency: bars.map(meanWait)},
      text: timeText,
    },
  ];
  byId('plots').replaceChildren(...plots.map((plot) => draw(plot, span)));
}
