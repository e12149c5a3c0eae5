// One row of the list of requests.

import {askJson, messageOf} from './api.js';
import {unblockButton} from './blocking.js';
import {badge, dateText, make, timeText} from './dom.js';
import {chainOfTrust, verdict, Waterfall} from './walk.js';

/** @param {RequestReport} report */
function storyOf(report) {
  const {result, rule, name} = report.request;
  // The rule may be against an alias's target, but an unblocked name passes with all that it leads to.
  const remedy = result === 'blocked' && name !== null && unblockButton(name, rule);
  return make(
      'div.walk', verdict(report, ['failed', 'refused'].includes(result)), remedy,
      make('p', [report.asker, report.origin, report.walk?.timing].join(' ')),
      new Waterfall().show(report, report.walk?.took_ms), chainOfTrust(report.dnssec));
}

/** @param {PastRequest} request */
function summaryOf(request) {
  const time = make('span.time.mono.soft', dateText(request.time));
  time.title = new Date(request.time).toString();
  const client = make('span.client.mono.soft', request.device ?? request.client);
  client.title = request.client;
  const name = make('b', request.name ?? '(no question)');
  const repeats = (request.count ?? 1) > 1 && ` ×${request.count}`;
  const took = request.source === 'servers' ? timeText(request.took_ms) : request.source;
  const cells = [
    time,
    make('span.question', name, ' ', make('span.soft', request.type, repeats)),
    make('span.result', badge(request.result)),
    make('span.detail.soft', request.detail),
    client,
    make(`span.took.mono.${request.slow ? 'warn' : 'soft'}`, took),
  ];
  return make('summary.row', ...cells);
}

/** @param {PastRequest} request */
export function rowOf(request) {
  const details = /** @type {HTMLDetailsElement} */ (make('details', summaryOf(request)));
  details.addEventListener('toggle', async () => {
    details.querySelector('.walk')?.remove();
    if (!details.open) return;
    const asked = askJson('request', {id: String(request.id)});
    const story = await asked.then(storyOf, (error) => make('div.walk', make('p.soft', messageOf(error))));
    if (details.open && !details.querySelector('.walk')) details.append(story);
  });
  return details;
}
