// The view, kept in the page's address so that a reload, Back and a copied link bring it back.

/** @param {string} key */
export function inAddress(key) { return new URLSearchParams(location.hash.slice(1)).get(key) ?? ''; }

/** @param {string} key */
export function listInAddress(key) { return inAddress(key).split(',').filter(Boolean); }

/**
 * An empty value takes its key out.
 * @param {Record<string, string>} changes
 * @param {boolean} isNewStep Whether Back is to undo it.
 */
export function changeAddress(changes, isNewStep = true) {
  const fields = new URLSearchParams(location.hash.slice(1));
  const before = String(fields);
  for (const [key, value] of Object.entries(changes)) value ? fields.set(key, value) : fields.delete(key);
  if (String(fields) !== before) history[isNewStep ? 'pushState' : 'replaceState'](null, '', `#${fields}`);
}

/**
 * Calls it now, and after Back and Forward.
 * @param {() => void} show
 */
export function followAddress(show) {
  addEventListener('popstate', show);
  show();
}
