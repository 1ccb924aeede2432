// The panel beside a view: one key or one atom, with its history.
const [{ h, when, counted, hueOf }, { call }, { route, href, viewHref, cell, pager }] = await Promise.all(['dom', 'server', 'route'].map(name => import(`${location.pathname}?file=${name}.js`)));

const top = (title, kind) => h('div.heading', {}, h('div.grow', {}, kind, h('h2.stored', {}, title)), h('a.close', { href: href({ atom: null, path: null, older: null }), 'aria-label': 'Close' }, '×'));

const history = ({ items, more }, state) => [
  h('h3.label', {}, 'History'),
  h('ol.history', {}, items.map(step => h(step.number > state.number ? 'li.later' : 'li', {}, h('a', { href: href({ at: step.snapshot }), title: 'Go to this moment' },
    h('pre.stored', {}, step.text), h('span.quiet', {}, h('span.stored', {}, step.author), ` · ${when(step.time)}`))))),
  pager(more, 20, 'older')];

async function atomDetails(state, uid) {
  const atom = await call('atom', { at: state.at, uid, offset: route().older });
  const value = each => h('div', {}, cell(each), each.via && h('a.quiet.via.stored', { href: href({ atom: each.relation }) }, each.via));
  return [
    top(atom.name, h(`span.legend.quiet.stored.${hueOf(atom.type.replace(/^ET\./, ''))}`, {}, atom.type)),
    !atom.isAlive && h('p.notice', {}, 'Not alive at this moment.'),
    h('dl', {}, atom.ends.map((end, i) => [h('dt', {}, i ? 'to' : 'from'), h('dd', {}, cell(end))]),
      atom.fields.map(field => [h('dt.stored', {}, field.name), h('dd', {}, field.values.map(value))]),
      atom.incoming.map(each => [h('dt.stored', {}, `${each.name} of`), h('dd.quiet', {}, counted(each.count, 'other'))])),
    atom.moreFields > 0 && h('p.quiet', {}, `And ${counted(atom.moreFields, 'more relation')}.`),
    atom.isAlive && h('a', { href: viewHref({ view: 'graph', open: uid, atom: uid }) }, 'Start the picture here'),
    h('code.quiet', {}, uid), history(atom.history, state)];
}

async function keyDetails(state, path, reset) {
  const key = await call('key', { at: state.at, path, offset: route().older });
  return [
    top(JSON.parse(path).map(step => typeof step === 'object' ? JSON.stringify(step) : step).join(' / '), h('span.quiet', {}, 'Key')),
    key.value == null ? h('p.notice', {}, 'Nothing is here at this moment.') : h('pre.sheet.stored', {}, key.value),
    state.mayWrite && state.number < state.commits && h('button.danger', { onclick: () => reset(JSON.parse(path)) }, 'Reset this key to here'),
    history(key.history, state)];
}

export async function details(state, reset) {
  const { atom, path } = route();
  try {
    return atom ? await atomDetails(state, atom) : path ? await keyDetails(state, path, reset) : null;
  } catch (error) {
    return [top('Not found'), h('p.error', {}, error.message)];
  }
}
