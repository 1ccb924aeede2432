// Draws the view that the address names, at its moment, and again whenever the address or the database changes.
const [{ h, fill, empty, when, hueOf, confirmed }, { call, send, token, signOut, signInForm }, { route, viewHref, go }, views, { details }, { eventsOf }] =
  await Promise.all(['dom', 'server', 'route', 'views', 'details', 'events'].map(name => import(`${location.pathname}?file=${name}.js`)));

const $ = selector => document.querySelector(selector);
const titles = { data: 'Containers', graph: 'Graph', blueprint: 'Blueprint', log: 'Log', query: 'Query' };
const made = new Map(Object.entries(views).map(([name, make]) => [name, make(redraw)]));
const [slider, hosted] = [$('#slider'), location.pathname.match(/^(.*\/)db\/([^/]+(?:\/[^/]+)?)\/?$/)];
let state, watching, wanted = 0, isDrawing = false, isSliding = false;

function drawNavigation(view) {
  const link = (name, parts, ...content) => h('a', { href: viewHref({ view: name, ...parts }), 'aria-current': name === view && parts.type === route().type && 'page' }, content);
  fill($('nav'), Object.entries(titles).map(([name, title]) => link(name, {}, title)), state.types.length > 0 && h('h3.label', {}, 'Entities'),
    state.types.map(({ name, count }) => link('entities', { type: name }, h(`span.legend.grow.stored.${hueOf(name)}`, {}, name), h('span.quiet', {}, count.toLocaleString('en')))));
}

function drawTimeline() {
  const { commit, number, commits, mayWrite } = state, isPast = Boolean(route().at);
  $('#timeline').classList.toggle('past', isPast);
  slider.max = commits;
  if (!isSliding) slider.value = number;
  [slider.disabled, $('#earlier').disabled, $('#later').disabled] = [commits === 0, number === 0, number === commits];
  [$('#now').hidden, $('#reset').hidden] = [!isPast, !mayWrite || number === commits];
  fill($('#moment'), h('strong', {}, `${isPast ? `Commit ${number.toLocaleString('en')} of ${commits.toLocaleString('en')}` : 'Now'}${commit?.comment ? ` · ${commit.comment}` : ''}`),
    h('span.quiet', {}, commit ? `${commit.author} · ${when(commit.time)}` : 'Before the first commit'));
}

// What is already in place is left there, so that typing is not interrupted.
function place(parent, content) {
  const parts = [content].flat(Infinity).filter(Boolean);
  if (parts.length !== parent.children.length || parts.some((part, i) => part !== parent.children[i])) fill(parent, parts);
}

async function draw() {
  const asked = location.hash;
  state = await call('state', { at: route().at });
  state.at = route().at ?? state.snapshot;
  const view = made.has(route().view) ? route().view : state.types.length ? 'graph' : 'data';
  const [content, side] = await Promise.all([made.get(view)(state), details(state, reset)]);
  if (asked !== location.hash && !isSliding) return;
  const name = state.name ?? decodeURIComponent(hosted?.[2] ?? '');
  [$('#name').textContent, document.title, $('#home').href] = [name, `${name} · Varve`, state.user && hosted ? hosted[1] : '#'];
  [$('#workspace').hidden, $('#timeline').hidden, $('#share').hidden, $('nav').hidden, $('aside').hidden] = [false, false, false, false, !side];
  drawNavigation(view);
  drawTimeline();
  place($('main'), [state.isLocked && h('p.notice', {}, 'Some commits are encrypted, and this server cannot read them.'), typeof content === 'function' ? content() : content]);
  fill($('aside'), side);
}

function fail(error) {
  const isShutOut = [401, 403, 404].includes(error.status);
  [$('#workspace').hidden, $('aside').hidden, $('nav').hidden, $('#timeline').hidden] = [false, true, isShutOut || !state, isShutOut || !state];
  if (error.status !== 401 || !$('main form')) fill($('main'), error.status === 401 ? signInForm(error.message) : isShutOut ? empty('No access', error.message)
    : [empty('This cannot be shown', error.message), location.hash.length > 1 && h('a', { href: '#' }, 'Start again from now')]);
}

// One drawing at a time, and then one more for all that was asked meanwhile.
async function redraw() {
  wanted++;
  if (isDrawing) return;
  isDrawing = true;
  for (let done = 0; done !== wanted;) {
    done = wanted;
    document.body.setAttribute('aria-busy', 'true');
    await draw().then(() => void watch(), fail);
  }
  isDrawing = false;
  document.body.removeAttribute('aria-busy');
}

let travelling;
async function travel(number) {
  travelling = number;
  const at = number >= state.commits ? null : (await call('state', { commit: number })).snapshot;
  if (travelling === number) go({ at }, true);
}

async function reset(path) {
  const { snapshot, number } = state;
  if (!await confirmed(`Reset ${path ? 'this key' : 'everything'} to commit ${number}?`, 'All later changes to it are undone, for everyone who syncs. It is a new commit, so history stays and it can itself be undone.', 'Reset')) return;
  await call('reset', {}, { to: snapshot, path }).then(() => go({ at: null }), error => confirmed('Nothing was reset', error.message));
}

// A browser has six connections for each server, so a tab that is not shown gives its own up.
async function watch() {
  if (watching || document.hidden) return;
  const say = (text, isOn) => Object.assign($('#live'), { textContent: text, className: `status ${isOn ? 'on' : ''}` });
  const { signal } = watching = new AbortController();
  for (let isFirst = true; !signal.aborted; isFirst = false) {
    try {
      let isNew = !isFirst;
      for await (const commits of eventsOf(await send('?api=watch', null, signal))) {
        say('Live', true);
        if (isNew || Number(commits) !== state?.commits) redraw();
        isNew = false;
      }
    } catch (error) {
      if ([401, 403, 404].includes(error.status)) return watching = null, say('', false), redraw();
    }
    if (signal.aborted) return;
    say('Reconnecting', false);
    await new Promise(resolve => setTimeout(resolve, 1500));
  }
}

document.addEventListener('visibilitychange', () => document.hidden ? watching = watching?.abort() : redraw());
slider.addEventListener('input', () => travel(Number(slider.value), isSliding = true));
slider.addEventListener('change', () => isSliding = false);
$('#earlier').onclick = () => travel(state.number - 1);
$('#later').onclick = () => travel(state.number + 1);
$('#now').onclick = () => go({ at: null });
$('#reset').onclick = () => reset();
$('#share').onclick = () => (navigator.clipboard?.writeText(location.href) ?? Promise.reject()).then(
  () => [$('#share').textContent = 'Copied', setTimeout(() => $('#share').textContent = 'Copy link', 1500)], () => confirmed('Copy this link', location.href));
Object.assign($('#sign-out'), { hidden: !token(), onclick: signOut });
addEventListener('hashchange', redraw);
redraw();
