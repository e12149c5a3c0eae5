// The box that looks a name up afresh, and shows the walk as it goes.

import {changeAddress, followAddress, inAddress} from './address.js';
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
  const question = () => ({name: inAddress('name'), type: inAddress('type')});
  let shown = JSON.stringify({name: '', type: ''});
  async function show() {
    shown = JSON.stringify(question());
    running.abort();
    byId('fresh').hidden = !inAddress('name');
    if (byId('fresh').hidden) return;
    const {signal} = running = new AbortController();
    const walk = make('div.walk');
    byId('fresh-walk').replaceChildren(walk);
    setText(byId('fresh-title'), field('name').value);
    setText(byId('fresh-state'), 'Waiting for servers…');
    const failure = await follow(walk, signal).catch(messageOf);
    if (signal.aborted) return;
    if (failure) walk.prepend(make('div.verdict.bad', make('p', failure)));
    setText(byId('fresh-state'), failure ? 'Not looked up.' : 'Done, without the cache.');
  }
  followAddress(() => {
    if (shown === JSON.stringify(question())) return;
    for (const [id, value] of Object.entries(question())) field(id).value = value;
    // Another site's link only fills the box in.
    if (!document.referrer || new URL(document.referrer).origin === location.origin) show();
  });
  byId('look-up').addEventListener('submit', (event) => {
    event.preventDefault();
    changeAddress({name: field('name').value, type: field('type').value});
    show();
  });
  byId('fresh-close').addEventListener('click', () => {
    changeAddress({name: '', type: ''});
    show();
    field('name').focus();
  });
}
