// The box that looks a name up afresh, and shows the walk as it goes.

import {ask, messageOf} from './api.js';
import {byId, field, make, setText} from './dom.js';
import {chainOfTrust, verdict, Waterfall} from './walk.js';

/**
 * @param {Response} response
 * @returns {AsyncGenerator<LiveReport>}
 */
async function* reportsIn({body}) {
  const reader = /** @type {ReadableStream} */ (body).pipeThrough(new TextDecoderStream()).getReader();
  let rest = '';
  for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
    const lines = (rest + piece.value).split('\n');
    rest = lines.pop() ?? '';
    for (const line of lines) yield JSON.parse(line);
  }
}

/**
 * @param {HTMLElement} walk
 * @param {AbortSignal} signal
 */
async function follow(walk, signal) {
  const waterfall = new Waterfall();
  walk.append(waterfall.element);
  const question = {name: field('name').value, type: field('type').value};
  for await (const report of reportsIn(await ask('resolve', question, {method: 'POST', signal}))) {
    setText(
        byId('fresh-title'),
        `${report.question?.name} ${report.profile === 'sharif' ? '' : report.question?.type}`);
    waterfall.show(report, report.took_ms);
    if (!report.done) continue;
    walk.prepend(verdict(report, report.failed), make('p', report.timing ?? 'No server was asked.'));
    if (report.note) walk.prepend(make('p.soft', report.note));
    walk.append(chainOfTrust(report.dnssec) ?? '');
    return;
  }
  throw new Error('The server stopped before the walk had ended.');
}

export function offerLookUps() {
  let running = new AbortController();
  byId('look-up').addEventListener('submit', async (event) => {
    event.preventDefault();
    running.abort();
    const {signal} = running = new AbortController();
    const walk = make('div.walk');
    byId('fresh-walk').replaceChildren(walk);
    byId('fresh').hidden = false;
    setText(byId('fresh-title'), field('name').value);
    setText(byId('fresh-state'), 'Waiting for servers…');
    const failure = await follow(walk, signal).catch(messageOf);
    if (signal.aborted) return;
    if (failure) walk.prepend(make('div.verdict.bad', make('p', failure)));
    setText(byId('fresh-state'), failure ? 'Not looked up.' : 'Done, without the cache.');
  });
  byId('fresh-close').addEventListener('click', () => {
    running.abort();
    byId('fresh').hidden = true;
    field('name').focus();
  });
}
