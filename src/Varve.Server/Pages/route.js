// All that the explorer shows follows from its address, so any view of any moment can be shared.
const [{ h }, { query }] = await Promise.all(['dom', 'server'].map(name => import(`${location.pathname}?file=${name}.js`)));

export const route = () => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));

export const href = changes => `#${query({ ...route(), ...changes })}`;

/** A fresh view, at the same moment. */
export const viewHref = parts => `#${query({ at: route().at, ...parts })}`;

export function go(changes, replace = false) {
  if (replace) location.replace(href(changes));
  else location.hash = href(changes);
}

export const cell = ({ text, uid }) => uid ? h('a.stored', { href: href({ atom: uid, path: null }) }, text) : h('span.stored', {}, text);

export function pager(more, size, name = 'offset') {
  const offset = Number(route()[name] ?? 0);
  return (more || offset > 0) && h('div.pager', {},
    h('button', { disabled: offset === 0, onclick: () => go({ [name]: Math.max(0, offset - size) || null }) }, 'Previous'),
    h('span.quiet', {}, `Page ${(Math.floor(offset / size) + 1).toLocaleString('en')}`),
    h('button', { disabled: !more, onclick: () => go({ [name]: offset + size }) }, 'Next'));
}

export function table({ columns, rows, more }) {
  const row = ({ uid, cells }) => h(`tr.${uid ? 'opens' : ''}.${uid && uid === route().atom ? 'chosen' : ''}`, { onclick: event => uid && !event.target.closest('a') && go({ atom: uid, path: null }) },
    (cells.length ? cells : [{ text: uid }]).map((each, i) => h('td', {}, cell(i === 0 && uid && !each.uid ? { text: each.text || '…', uid } : each))));
  return [h('div.scroller', {}, h('table', {}, h('thead', {}, h('tr', {}, (columns.length ? columns : ['uid']).map(name => h('th.stored', {}, name)))), h('tbody', {}, rows.map(row)))), pager(more, 50)];
}
