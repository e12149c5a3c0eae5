// The lists, the pauses and the user's own rules, with the buttons that change them.

import {ask, askJson, messageOf, poll} from './api.js';
import {byId, counted, dateText, field, make, redraw, setText, spanText} from './dom.js';

/**
 * Gives what the server says of it, or of why not.
 * @param {string} command
 * @param {Record<string, string>} parameters
 */
async function change(command, parameters) {
  const said = await ask(command, parameters, {
                 method: 'POST'
               }).then(async (response) => (await response.json()).done, messageOf);
  byId('blocking').dispatchEvent(new Event('rules-changed'));
  return String(said);
}

/** How long the result of a click is shown. By then something else may have changed the rules. */
const resultTime = 6000;

/** @param {string} said */
function showResult(said) {
  setText(byId('said'), said);
  setTimeout(() => byId('said').textContent === said && setText(byId('said'), ''), resultTime);
}

/**
 * Its row goes once it has worked, so the focus moves on. The style sheet hides it on a read-only page.
 * @param {string} label
 * @param {string} command
 * @param {Record<string, string>} parameters
 */
function button(label, command, parameters) {
  const element = make('button.link.change', label);
  element.addEventListener('click', async () => {
    showResult(await change(command, parameters));
    byId('pause-blocking').focus({preventScroll: true});
  });
  return element;
}

/**
 * Null if unblocking would not help.
 * @param {string} name
 * @param {string|null} rule
 */
export function unblockButton(name, rule) {
  if (rule?.startsWith('--rebind-protection')) return null;
  const unblock = make('button.link.change', 'Unblock');
  const result = make('span.soft');
  unblock.ariaLabel = `Unblock ${name}`;
  unblock.addEventListener('click', async () => {
    setText(result, ` ${await change('unblock', {name})}`);
    setTimeout(() => setText(result, ''), resultTime);
  });
  return make('p.remedy', unblock, result);
}

/** @param {ListState} list */
function listRow({source, kind, groups, rules, age_s, hits, error}) {
  const facts = [
    groups.length > 0 ? `${kind}, for ${groups.join(', ')}` : kind,
    age_s === null && rules === 0 ? 'not fetched yet' : counted(rules, 'rule'),
    age_s !== null && `${spanText(1000 * age_s)} old`,
    hits !== null && counted(hits, 'hit'),
  ];
  return make(
      'li', make('b', source), make('p.soft', facts.filter(Boolean).join(' · ')),
      error && make('p.bad', error));
}

/** @param {OwnRule} rule */
function ruleRow({name, action, until}) {
  const what = make('span.soft', ` ${action}ed${until ? ` until ${dateText(until)}` : ''} `);
  return make('li', make('b', name), what, button('Undo', 'undo', {name}));
}

/** @param {Pause} pause */
function pauseRow({group, until}) {
  const what = `Blocking is paused for ${group ?? 'everyone'} until ${dateText(until)}. `;
  return make('li.warn', what, button('Resume blocking', 'resume', group ? {group} : {}));
}

/** @param {BlockingState} state */
function showBlocking({lists, rules, pauses, groups}) {
  redraw(byId('pauses'), pauses, pauseRow);
  redraw(byId('lists'), lists, listRow);
  redraw(byId('own-rules'), rules, ruleRow);
  redraw(byId('pause-group'), ['', ...groups], (group) => new Option(group || 'everyone', group));
  byId('pause-group').hidden = groups.length === 0;
}

export function watchBlocking() {
  const refresh = poll(async () => showBlocking(await askJson('rules')), 3000);
  byId('blocking').addEventListener('rules-changed', refresh);
  byId('pause-blocking').addEventListener('click', async () => {
    const group = field('pause-group').value;
    showResult(await change('pause', {span: field('pause-span').value, ...group && { group }}));
  });
}
