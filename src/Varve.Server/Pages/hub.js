const [{ h, fill, empty, debounced }, { send, query, token, signOut, signInForm }] = await Promise.all(['dom', 'server'].map(name => import(`${location.pathname}?file=${name}.js`)));

const [main, base] = [document.querySelector('main'), location.pathname.replace(/\/?$/, '/')];
const [search, cards] = [h('input', { type: 'search', placeholder: 'Search by owner or tag', 'aria-label': 'Search', oninput: debounced(() => list(), 200) }), h('div.cards')];
let latest;

function card({ uid, owner, tags, privileges, grants }) {
  const name = tags.length ? `${owner}/${tags[0]}` : uid;
  return h(privileges.includes('view') ? 'a.card' : 'div.card', { href: `${base}db/${name}` },
    h('h2', {}, name), h('div.chips', {}, privileges.map(privilege => h('span.chip', {}, privilege))),
    Object.keys(grants).length > 0 && h('p.quiet', {}, `Shared with ${Object.keys(grants).join(', ')}`));
}

async function list(shown = []) {
  const mine = latest = Symbol();
  try {
    const { user, databases, more } = await (await send(`${base}api/databases?${query({ search: search.value, offset: shown.length })}`)).json();
    if (mine !== latest) return;
    const all = [...shown, ...databases];
    document.getElementById('user').textContent = user;
    if (!search.isConnected) fill(main, h('div.heading', {}, h('h2.grow', {}, 'Databases'), search), cards);
    fill(cards, all.map(card), more && h('button', { onclick: () => list(all) }, 'Show more'), all.length === 0 && (search.value
      ? empty('Nothing matches', 'Only databases that you own or may discover are listed.')
      : empty('No databases yet', 'Publish one, or ask its owner to let you discover theirs.', `varve publish my.varve ${location.origin}${base} --tag notes`)));
  } catch (error) {
    fill(main, error.status === 401 ? signInForm(error.message) : empty('The hub cannot answer', error.message));
  }
}

Object.assign(document.getElementById('sign-out'), { hidden: !token(), onclick: signOut });
await (token() ? list() : fill(main, signInForm()));
