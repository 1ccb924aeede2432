const { eventsOf } = await import(`${location.pathname}?file=events.js`);

const [query, variables, token, result, status, schema, search, run] =
  ['query', 'variables', 'token', 'result', 'status', 'schema', 'search', 'run'].map(id => document.getElementById(id));
let definitions = [], running = null;

const authorised = headers => token.value ? { ...headers, Authorization: `Bearer ${token.value}` } : headers;

// Numbers are kept as they were written, since a Long does not fit JavaScript's.
const indented = json => JSON.stringify(JSON.parse(json, (_, value, context) => typeof value === 'number' && JSON.rawJSON ? JSON.rawJSON(context.source) : value), null, 2);

async function loadSchema() {
  const response = await fetch('?sdl', { headers: authorised({}) });
  definitions = response.ok ? (await response.text()).split(/(?<=^}|^scalar .*|^union .*)\n\n/m) : [(await response.json()).errors[0].message];
  showSchema();
  const first = definitions.join().match(/^ {2}(query\w+)\(/m);
  query.value ||= first ? `{\n  ${first[1]}(first: 10) {\n    id\n  }\n}\n` : '{\n  __typename\n}\n';
}

function showSchema() {
  schema.textContent = definitions.filter(text => text.toLowerCase().includes(search.value.toLowerCase())).join('\n\n');
}

async function execute() {
  if (running) return running.abort();
  const started = performance.now();
  [running, run.textContent, result.textContent, status.textContent] = [new AbortController(), 'Stop', '', ''];
  try {
    const response = await fetch(location.pathname, {
      method: 'POST',
      signal: running.signal,
      headers: authorised({ 'Content-Type': 'application/json', Accept: 'application/graphql-response+json, text/event-stream' }),
      body: JSON.stringify({ query: query.value, variables: JSON.parse(variables.value.trim() || '{}') }),
    });
    if (response.headers.get('Content-Type').includes('event-stream')) {
      status.textContent = '· listening';
      for await (const data of eventsOf(response)) result.textContent = `${indented(data)}\n\n${result.textContent}`.slice(0, 1e5);
    } else {
      result.textContent = indented(await response.text());
    }
    status.textContent = `· ${response.status} in ${Math.round(performance.now() - started)} ms`;
  } catch (error) {
    status.textContent = '· stopped';
    if (error.name !== 'AbortError') result.textContent = error.message;
  }
  [running, run.textContent] = [null, 'Run'];
}

query.value = sessionStorage.getItem(`query ${location.pathname}`) ?? '';
query.addEventListener('input', () => sessionStorage.setItem(`query ${location.pathname}`, query.value));
run.addEventListener('click', execute);
search.addEventListener('input', showSchema);
token.addEventListener('change', loadSchema);
document.addEventListener('keydown', event => event.key === 'Enter' && (event.ctrlKey || event.metaKey) && execute());
await loadSchema();
