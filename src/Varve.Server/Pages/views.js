// Each view is made once, and then asked for its contents whenever the address or the database changes.
const [{ h, fill, empty, counted, when, hueOf, debounced }, { call }, { route, href, viewHref, go, pager, table }, { picture }] =
  await Promise.all(['dom', 'server', 'route', 'picture'].map(name => import(`${location.pathname}?file=${name}.js`)));

const heading = (title, ...rest) => h('div.heading', {}, h('h2.grow.stored', {}, title), rest);
const noGraph = () => empty('No graph at this moment', 'Entities and their relations appear here as soon as there are any.', 'varve import DB films.jsonl --entity Film');

export function data(redraw) {
  const pages = new Map();
  const pathOf = keys => `[${keys.join(',')}]`;
  const pagesOf = path => pages.get(path) ?? (path === '[]' || route().path?.startsWith(`${path.slice(0, -1)},`) ? 1 : 0);
  const show = (path, count) => redraw(pages.set(path, count));

  async function branch(keys, at) {
    const path = pathOf(keys), answers = await Promise.all(Array.from({ length: pagesOf(path) }, (_, page) => call('tree', { at, path, offset: page * 50 })));
    return answers.length > 0 && h('ul.tree', {}, await Promise.all(answers.flatMap(answer => answer.items).map(item => twig([...keys, item.key], item, at))),
      answers.at(-1).more && h('li', {}, h('button.more', { onclick: () => show(path, answers.length + 1) }, 'Show more')));
  }

  async function twig(keys, { key, label, kind, count, preview }, at) {
    const path = pathOf(keys), opens = key != null && count > 0, isOpen = opens && pagesOf(path) > 0;
    return h('li', {}, h(`div.twig.${path === route().path ? 'chosen' : ''}`, {},
      opens ? h('button.toggle', { 'aria-expanded': `${isOpen}`, 'aria-label': `Open ${label}`, onclick: () => show(path, isOpen ? 0 : 1) }) : h('span.toggle'),
      h(key == null ? 'span.key.stored' : 'a.key.stored', { href: href({ path, atom: null, older: null }) }, label),
      kind && h('span.chip', {}, count == null ? kind : `${kind} · ${count.toLocaleString('en')}`), h('span.preview.mono.stored', {}, isOpen ? '' : preview)), isOpen && await branch(keys, at));
  }

  return async ({ keys, at }) => keys > 0
    ? [heading('Containers', h('span.quiet', {}, counted(keys, 'key'))), h('div.sheet', {}, await branch([], at))]
    : empty('No containers at this moment', 'Maps, sequences and the rest appear here as soon as something is stored.', 'varve set DB settings/theme \'"dark"\'');
}

export function entities() {
  const search = h('input', { type: 'search', placeholder: 'Name or title starts with', 'aria-label': 'Search', oninput: debounced(() => go({ search: search.value, offset: null }, true), 200) });
  const [title, total, body] = [h('h2.grow.stored'), h('span.quiet'), h('div.stack')], top = h('div.heading', {}, title, total, search);
  return async ({ types, at }) => {
    const { type = '', offset, search: sought = '' } = route(), answer = type && await call('atoms', { at, type, offset, search: sought });
    return () => {
      if (document.activeElement !== search) search.value = sought;
      [title.textContent, total.textContent] = [type, counted(types.find(each => each.name === type)?.count ?? 0, 'entity', 'entities')];
      return [top, fill(body, answer.rows?.length ? table(answer) : empty('None here', sought ? 'No name, title or code starts like that.' : 'There are none at this moment.'))];
    };
  };
}

export function graph() {
  let opened = [];
  const drawing = picture(node => go({ atom: node.id, path: null, older: null, open: (node.mayGrow ? [...opened, node.id] : opened).join(' ') }), uid => go({ atom: uid, path: null }));
  const legend = h('div.chips'), parts = [heading('Graph', legend), h('div.canvas', {}, drawing.element, h('p.hint.quiet', {}, 'Click a node to see more. Drag to move, and scroll to zoom.'))];

  // With nothing chosen, it starts from the newest of the largest type, for as many relations as can be read at once.
  async function starts(types, at) {
    const largest = types.filter(type => type.count > 0).sort((a, b) => b.count - a.count)[0];
    const uids = largest ? (await call('atoms', { at, type: largest.name, offset: Math.max(0, largest.count - 20) })).rows.map(row => row.uid) : [];
    const linked = (await Promise.all(uids.map(uid => call('neighbours', { at, uid })))).filter(answer => answer.edges?.length);
    let room = innerWidth < 700 ? 6 : 20;
    return linked.length ? linked.filter(({ edges }) => (room -= edges.length) + edges.length > 0).map(answer => answer.node.uid) : uids.slice(0, 12);
  }

  return async ({ types, at }) => {
    const { open, atom } = route(), wanted = open?.split(' ') ?? await starts(types, at), [nodes, edges] = [new Map(), new Map()];
    const answers = await Promise.all([...new Set(wanted)].map(uid => call('neighbours', { at, uid, clicks: wanted.filter(each => each === uid).length })));
    for (const edge of answers.flatMap(answer => answer.edges ?? []).filter(edge => edge.source.uid)) {
      [edge.source, edge.target].forEach(end => nodes.set(end.uid, { ...end, id: end.uid, mayGrow: true }));
      edges.set(edge.uid, { ...edge, source: edge.source.uid, target: edge.target.uid });
    }
    answers.filter(answer => answer.node?.uid).forEach(({ node, more }) => nodes.set(node.uid, { ...node, id: node.uid, mayGrow: more }));
    return () => {
      opened = wanted;
      if (nodes.size === 0) return open ? empty('Not alive at this moment', 'Move the slider, or choose Graph to start afresh.') : noGraph();
      drawing.draw([...nodes.values()], [...edges.values()], atom);
      fill(legend, [...new Set([...nodes.values()].map(node => node.type))].map(type => h(`span.legend.stored.${hueOf(type)}`, {}, type)));
      return parts;
    };
  };
}

export function blueprint() {
  const drawing = picture(node => location.hash = viewHref({ view: 'entities', type: node.id }));
  return async ({ types, at }) => {
    const { triples, model } = await call('blueprint', { at }), isType = name => types.some(type => type.name === name);
    if (types.length === 0) return noGraph();
    drawing.draw(types.map(({ name }) => ({ id: name, type: name, text: name })), triples.filter(each => !each.isValue && isType(each.source) && isType(each.target)));
    const card = name => h('div.card', {}, h(`h2.legend.stored.${hueOf(name)}`, {}, name), h('dl', {}, triples.filter(each => each.source === name).map(({ label, target, isValue }) =>
      [h('dt.stored', {}, label), h('dd.stored', {}, isValue ? target : h('a', { href: viewHref({ view: 'entities', type: target }) }, `→ ${target}`))])));
    return [heading('Blueprint'), h('div.canvas.short', {}, drawing.element), h('div.cards', {}, [...new Set([...types.map(type => type.name), ...triples.map(each => each.source)])].map(card)),
      model && [h('h3.label', {}, 'Data model'), h('pre.sheet.stored', {}, model)]];
  };
}

export function log() {
  const signs = { added: '+', removed: '−', changed: '~', moved: '↕' };
  const change = ({ kind, where, uid, before, after }) => h(`li.${kind}`, {}, h('span.sign', {}, signs[kind]),
    h('span', {}, h(uid ? 'a.stored' : 'span.stored', { href: href({ atom: uid, path: null }) }, where), ' ', before != null && h('del.stored', {}, before), ' ', after != null && h('ins.stored', {}, after)));

  async function diff({ number, snapshot }) {
    const { items, more, isTooLarge } = await call('diff', { commit: number, offset: route().changes });
    return h('div.diff', {}, items.length ? h('ul.mono', {}, items.map(change)) : h('p.quiet', {}, isTooLarge ? 'This commit is too large to list. Go to its moment to browse what it made.' : 'Nothing that can be read here changed.'),
      pager(more, 50, 'changes'), h('a', { href: href({ at: snapshot, offset: null }) }, 'Go to this moment'));
  }

  const entry = async commit => h(`li.${`${commit.number}` === route().commit ? 'chosen' : ''}`, {},
    h('a.entry', { href: href({ commit: `${commit.number}` === route().commit ? null : commit.number, changes: null }) },
      h(commit.comment ? 'strong.stored' : 'span.quiet', {}, commit.comment || 'No comment'), h('span.quiet.stored', {}, commit.summary || counted(commit.changes, 'change')),
      h('span.quiet.byline', {}, h('span.stored', {}, commit.author), ` · ${when(commit.time)} · #${commit.number}`)),
    `${commit.number}` === route().commit && await diff(commit));

  return async ({ at, number }) => {
    const { items, more } = await call('log', { at, offset: route().offset });
    // Pages count from the newest, so the commit that a link names may have left this one.
    const chosen = Number(route().commit), isElsewhere = chosen > 0 && chosen <= number && !items.some(commit => commit.number === chosen);
    const pinned = isElsewhere && h('ol.sheet.log', {}, await entry((await call('state', { commit: chosen })).commit));
    return items.length ? [heading('Log', h('span.quiet', {}, counted(number, 'commit'))), pinned, h('ol.sheet.log', {}, await Promise.all(items.map(entry))), pager(more, 25)]
      : empty('Nothing has been committed', 'Every change will be listed here, with its author and what it did.');
  };
}

export function query(redraw) {
  const run = () => text.value === route().q ? redraw() : go({ q: text.value, offset: null });
  const text = h('textarea', { rows: 3, spellcheck: 'false', 'aria-label': 'Pipeline', onkeydown: event => event.key === 'Enter' && (event.ctrlKey || event.metaKey) && run() });
  const result = h('div.stack'), parts = [heading('Query', h('span.quiet', {}, 'Reads only'), h('button.primary', { onclick: run, title: 'Ctrl+Enter' }, 'Run')), text, result];
  let shown;
  return async ({ at, types }) => {
    const { q, offset } = route(), answer = q && await call('query', { at, offset }, { pipeline: q }).catch(error => error.status === 400 ? { error } : Promise.reject(error));
    const type = types[0] && `ET.${/^[A-Za-z_]\w*$/.test(types[0].name) ? types[0].name : JSON.stringify(types[0].name)}`;
    const examples = [type && `db | now | all[${type}] | take[10]`, type && `db | now | all[${type}] | length`, 'db | keys', 'db | log | take[5]'].filter(Boolean);
    return () => {
      if (q !== shown) text.value = (shown = q) ?? '';
      fill(result, !answer ? [h('h3.label', {}, 'Try'), examples.map(example => h('a.mono.stored', { href: href({ q: example }) }, example))]
        : answer.error ? h('pre.sheet.error', { role: 'alert' }, answer.error.message)
          : answer.rows?.length ? table(answer) : h('pre.sheet.stored', {}, answer.text ?? 'No rows.'),
      answer?.notes?.map(note => h('p.quiet.stored', { role: 'note' }, `Note: ${note}`)));
      return parts;
    };
  };
}
