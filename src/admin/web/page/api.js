// Asking the server.

import {byId, setText} from './dom.js';

/** @returns {never} */
function noAnswer() { throw new Error('The server does not answer.'); }

/**
 * Throws what the server objects to.
 * @param {string} path
 * @param {Record<string, string>} parameters
 * @param {RequestInit} options
 */
export async function ask(path, parameters = {}, options = {}) {
  // The page's own address may hold a password, which fetch does not take.
  const url = new URL(`api/${path}?${new URLSearchParams(parameters)}`, location.origin + location.pathname);
  const response = await fetch(url, options).catch(noAnswer);
  if (response.ok) return response;
  const isJson = response.headers.get('Content-Type') === 'application/json';
  throw new Error(isJson ? (await response.json()).error : await response.text());
}

/**
 * @param {string} path
 * @param {Record<string, string>} parameters
 */
export async function askJson(path, parameters = {}) {
  // A server that hangs still takes connections, so only a deadline shows it.
  const deadline = new AbortController();
  setTimeout(() => deadline.abort(), 5000);
  return (await ask(path, parameters, {signal: deadline.signal})).json().catch(noAnswer);
}

/** @param {unknown} error */
export function messageOf(error) { return error instanceof Error ? error.message : String(error); }

/**
 * Runs `update` again and again while the page is in view, one at a time. Gives a function to run it at once.
 * @param {() => Promise<void>} update
 * @param {number} pause In milliseconds.
 */
export function poll(update, pause) {
  let timer = 0;
  let isRunning = false;
  let isWanted = false;
  async function run() {
    clearTimeout(timer);
    isWanted = isRunning;
    if (isRunning || document.hidden) return;
    isRunning = true;
    const start = performance.now();
    try {
      await update();
    } catch (error) {
      setText(byId('alarm'), `${messageOf(error)} What is shown may be out of date.`);
      byId('alarm').hidden = false;
    }
    isRunning = false;
    // A search through a large query log must not keep the server at it all the time.
    timer = setTimeout(
        run, isWanted ? 0 : Math.max(pause, Math.min(10 * (performance.now() - start), 5 * pause)));
  }
  document.addEventListener('visibilitychange', run);
  run();
  return run;
}
