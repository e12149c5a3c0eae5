// The live list of requests. Its search, its page and its open rows are in the address.

import {changeAddress, followAddress, inAddress, listInAddress} from './address.js';
import {askJson, poll} from './api.js';
import {byId, counted, field, make, setText} from './dom.js';
import {rowOf} from './request_row.js';

/**
 * What stands above it may still be loading, so it is kept in view for a moment.
 * @param {HTMLElement|undefined} row
 */
function reveal(row) {
  const observer = new ResizeObserver(() => row?.scrollIntoView({block: 'center'}));
  observer.observe(byId('overview'));
  setTimeout(() => observer.disconnect(), 1500);
}

export class RequestView {
  constructor() {
    this.list = byId('requests');
    /** @type {Map<string, HTMLDetailsElement>} */
    this.rows = new Map();
    this.isPaused = false;
    this.isPointedAt = false;
    /** The search and page that the list shows. */
    this.shown = '';
    this.nextBefore = '';
    this.refresh = poll(() => this.update(), 1000);
    followAddress(() => this.showAddress());
    // Back undoes a whole search, not a letter of it.
    field('search').addEventListener(
        'input', () => this.search(field('search').value, field('result').value, !inAddress('search')));
    field('result').addEventListener(
        'change', () => this.search(field('search').value, field('result').value));
    byId('pause').addEventListener('click', () => this.togglePause());
    byId('older').addEventListener('click', () => this.turnTo([...listInAddress('before'), this.nextBefore]));
    byId('newer').addEventListener('click', () => this.turnTo(listInAddress('before').slice(0, -1)));
    this.list.addEventListener('toggle', () => this.noteOpenRows(), true);
    this.list.addEventListener('pointerenter', () => this.point(true));
    this.list.addEventListener('pointerleave', () => this.point(false));
  }

  /** @param {string} search */
  search(search, result = '', isNewStep = true) {
    changeAddress({search, result, before: '', open: ''}, isNewStep);
    this.showAddress();
  }

  /** @param {string[]} starts Where each page after the first starts. */
  turnTo(starts) {
    changeAddress({before: starts.join(), open: ''});
    this.showAddress();
    byId('history').scrollIntoView();
    byId('history').focus();
  }

  showAddress() {
    for (const id of ['search', 'result']) {
      if (field(id).value !== inAddress(id)) field(id).value = inAddress(id);
    }
    this.rows.forEach((row, id) => row.open = listInAddress('open').includes(id));
    if (listInAddress('open').some((id) => !this.rows.has(id))) this.shown = '';
    this.refresh();
  }

  noteOpenRows() {
    const open = new Set(listInAddress('open'));
    this.rows.forEach((row, id) => row.open ? open.add(id) : open.delete(id));
    changeAddress({open: [...open].join()});
    this.refresh();
  }

  /**
   * What stands above the list keeps its height meanwhile, or it would push the rows away.
   * @param {boolean} isPointedAt
   */
  point(isPointedAt) {
    this.isPointedAt = isPointedAt;
    const above = byId('overview');
    above.style.height = isPointedAt ? `${above.getBoundingClientRect().height}px` : '';
    this.showStillness();
  }

  isHeldByReader() {
    return this.isPaused || this.list.querySelector(':scope > li > [open], :focus-visible') !== null;
  }

  /** Why the list stands still, if it does: nothing may move under someone who reads or chooses. */
  stillness() {
    if (this.isPaused) return 'Paused.';
    if (this.list.querySelector(':scope > li > [open]')) return 'Paused while a request is open.';
    if (this.list.querySelector(':focus-visible')) return 'Paused while the keyboard is in the list.';
    if (inAddress('before')) return 'Paused on older requests.';
    return this.isPointedAt ? 'Paused while the pointer is on the list.' : '';
  }

  showStillness() {
    setText(byId('still'), this.stillness());
    setText(byId('pause'), this.isHeldByReader() ? 'Resume' : 'Pause');
  }

  togglePause() {
    const wasStill = byId('pause').textContent === 'Resume';  // The click has moved the focus by now.
    this.isPaused = !wasStill;
    if (wasStill) changeAddress({open: ''});
    this.showAddress();
  }

  async update() {
    const wanted = () => ({
      search: inAddress('search'),
      result: inAddress('result'),
      before: listInAddress('before').pop() ?? ''
    });
    const view = JSON.stringify(wanted());
    const mayMove = () =>
        view === JSON.stringify(wanted()) && (view !== this.shown || this.stillness() === '');
    if (mayMove()) {
      /** @type {RequestList} */
      const found = await askJson('requests', wanted());
      const linked = await this.fetchOpenOnesBeside(found.requests);
      if (mayMove()) {
        this.showRows([...linked.filter(Boolean), ...found.requests]);
        this.showSummary(found, linked.includes(null));
        this.shown = view;
      }
    }
    this.showStillness();
  }

  /**
   * A link may be opened when its request is no longer among the latest. One that is gone is null.
   * @param {PastRequest[]} listed
   */
  fetchOpenOnesBeside(listed) {
    const missing = listInAddress('open').filter((id) => !listed.some((each) => String(each.id) === id));
    return Promise.all(missing.slice(0, 10).map(
        (id) => askJson('request', {id}).then((report) => report.request, () => null)));
  }

  /**
   * Rows that stay are not made again, which would take the focus from them.
   * @param {PastRequest[]} requests
   */
  showRows(requests) {
    const old = this.rows;
    this.rows = new Map(requests.map((each) => [String(each.id), old.get(String(each.id)) ?? rowOf(each)]));
    old.forEach((row, id) => this.rows.has(id) || row.parentElement?.remove());
    [...this.rows].forEach(([id, row], index) => {
      const item = row.parentElement ?? make('li', row);
      if (this.list.children[index] !== item) this.list.insertBefore(item, this.list.children[index] ?? null);
      if (!old.has(id)) row.open = listInAddress('open').includes(id);
    });
    const linked = listInAddress('open').find((id) => !old.has(id));
    if (linked) reveal(this.rows.get(linked));
  }

  /**
   * @param {RequestList} found
   * @param {boolean} lacksLinked
   */
  showSummary({held, more, next_before, error, requests}, lacksLinked) {
    const page = listInAddress('before').length + 1;
    const isFiltered = Boolean(inAddress('search') || inAddress('result'));
    const all = `${counted(held, 'request')} in the history`;
    const which = page > 1 ? `Page ${page}: ` : more ? 'The latest ' : '';
    const summary = which || isFiltered ?
        `${which}${requests.length}${isFiltered ? ' matching' : ''}, of ${all}.` :
        `${all}.`;
    const remarks = [
      error && `Older ones are missing: ${error}.`, lacksLinked && 'The linked request has left the history.'
    ];
    setText(
        byId('summary'),
        [held === 0 ? 'No request has come yet.' : summary, ...remarks].filter(Boolean).join(' '));
    this.nextBefore = next_before;
    byId('older').hidden = !more;
    byId('newer').hidden = page === 1;
  }
}
