// The live list of requests.

import {askJson, messageOf, poll} from './api.js';
import {badge, byId, counted, field, make, setText, timeText} from './dom.js';
import {chainOfTrust, verdict, Waterfall} from './walk.js';

/** @param {RequestReport} report */
function storyOf(report) {
  const isFailure = ['failed', 'refused'].includes(report.request.result);
  return make(
      'div.walk', verdict(report, isFailure),
      make('p', [report.asker, report.origin, report.walk?.timing].join(' ')),
      new Waterfall().show(report, report.walk?.took_ms), chainOfTrust(report.dnssec));
}

/** @param {PastRequest} request */
function summaryOf(request) {
  const date = new Date(request.time);
  const time = make('span.time.mono.soft', date.toLocaleTimeString('en-GB'));
  time.title = date.toString();
  const name = make('b', request.name ?? '(no question)');
  const took = request.source === 'servers' ? timeText(request.took_ms) : request.source;
  const cells = [
    time,
    make('span.question', name, ' ', make('span.soft', request.type)),
    make('span.result', badge(request.result)),
    make('span.detail.soft', request.detail),
    make('span.client.mono.soft', request.client),
    make(`span.took.mono.${request.slow ? 'warn' : 'soft'}`, took),
  ];
  return make('summary.row', ...cells);
}

/** @param {PastRequest} request */
function rowOf(request) {
  const details = /** @type {HTMLDetailsElement} */ (make('details', summaryOf(request)));
  details.addEventListener('toggle', async () => {
    details.querySelector('.walk')?.remove();
    if (!details.open) return;
    const asked = askJson('request', {id: String(request.id)});
    const story = await asked.then(storyOf, (error) => make('div.walk', make('p.soft', messageOf(error))));
    if (details.open && !details.querySelector('.walk')) details.append(story);
  });
  return make('li', details);
}

export class RequestView {
  constructor() {
    this.list = byId('requests');
    /** @type {Map<number, HTMLElement>} */
    this.rows = new Map();
    this.isPaused = false;
    this.summary = '';
    /** The search that the list shows. */
    this.shown = '';
    this.refresh = poll(() => this.update(), 1000);
    for (const id of ['search', 'result']) field(id).addEventListener('input', this.refresh);
    byId('pause').addEventListener('click', () => this.togglePause());
    this.list.addEventListener('toggle', this.refresh, true);
  }

  /** @param {string} text */
  search(text) {
    field('search').value = text;
    field('result').value = '';
    field('search').focus();
    this.refresh();
  }

  /** Why the list stands still, if it does: nothing may move under someone who reads or chooses. */
  stillness() {
    if (this.isPaused) return 'Paused.';
    if (this.list.querySelector(':scope > li > [open]')) return 'Paused while a request is open.';
    return this.list.querySelector(':focus-visible') ? 'Paused while the keyboard is in the list.' : '';
  }

  togglePause() {
    const wasStill = byId('pause').textContent === 'Resume';  // The click has moved the focus by now.
    this.isPaused = !wasStill;
    if (wasStill) this.list.querySelectorAll('[open]').forEach((each) => each.removeAttribute('open'));
    this.refresh();
  }

  async update() {
    const filter = {search: field('search').value, result: field('result').value};
    const search = JSON.stringify(filter);
    const mayMove = () => search !== this.shown || this.stillness() === '';
    if (mayMove()) {
      /** @type {RequestList} */
      const found = await askJson('requests', filter);
      if (mayMove()) this.show(found, Boolean(filter.search || filter.result));
      this.shown = search;
    }
    setText(byId('list-state'), `${this.summary} ${this.stillness()}`);
    setText(byId('pause'), this.stillness() ? 'Resume' : 'Pause');
  }

  /**
   * Rows that stay are not made again, which would take them from under the pointer.
   * @param {RequestList} found
   * @param {boolean} isFiltered
   */
  show({held, more, requests}, isFiltered) {
    const old = this.rows;
    this.rows = new Map(requests.map((each) => [each.id, old.get(each.id) ?? rowOf(each)]));
    old.forEach((row, key) => this.rows.has(key) || row.remove());
    [...this.rows.values()].forEach((row, index) => {
      if (this.list.children[index] !== row) this.list.insertBefore(row, this.list.children[index] ?? null);
    });
    const all = `${counted(held, 'request')} in the history`;
    const part = `${more ? 'The latest ' : ''}${requests.length}${isFiltered ? ' matching' : ''}`;
    this.summary = more || isFiltered ? `${part}, of ${all}.` : `${all}.`;
    if (held === 0) this.summary = 'No request has come yet.';
  }
}
