// Calls to the server. The token is kept for this tab alone, and never goes in an address.
const { h } = await import(`${location.pathname}?file=dom.js`);

// Servers under different paths of one site share its storage, and must not be sent each other's tokens.
const server = location.pathname.replace(/\/?$/, '/').replace(/\/db\/([\da-f-]{32,36}|[^/]+\/[^/]+)\/$/i, '/');
const tokenKey = server === '/' ? 'token' : `token ${server}`;

export const token = () => sessionStorage.getItem(tokenKey);

export async function send(url, body, signal) {
  const headers = { ...token() && { Authorization: `Bearer ${token()}` }, ...body && { 'Content-Type': 'application/json' } };
  const response = await fetch(url, { method: body ? 'POST' : 'GET', headers, body: body && JSON.stringify(body), signal });
  if (response.ok) return response;
  const answer = await response.json().catch(() => null);
  throw Object.assign(new Error(answer?.errors?.[0]?.message ?? `The server answered ${response.status}.`), { status: response.status });
}

export const query = parts => new URLSearchParams(Object.entries(parts).filter(([, value]) => value != null && value !== ''));

export const call = async (api, parts = {}, body) => (await send(`?${query({ api, ...parts })}`, body)).json();

export function signOut() {
  sessionStorage.removeItem(tokenKey);
  location.reload();
}

export function signInForm(problem) {
  const field = h('input', { type: 'password', 'aria-label': 'Token', placeholder: 'Token', autocomplete: 'current-password', required: '', autofocus: '', pattern: '\\s*[!-~]+\\s*' });
  const submit = event => {
    event.preventDefault();
    sessionStorage.setItem(tokenKey, field.value.trim());
    location.reload();
  };
  return h('form.empty', { onsubmit: submit }, h('img', { src: '?file=icon.svg', alt: '' }), h('h2', {}, 'Sign in'),
    token() ? h('p.error', { role: 'alert' }, problem) : h('p.quiet', {}, 'Paste the token that you were given.'), h('div.actions', {}, field, h('button.primary', {}, 'Sign in')));
}
