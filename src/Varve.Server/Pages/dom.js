// Every element is made here, and text only ever becomes text nodes, so nothing that is stored can become markup.

const shapes = new Set(['svg', 'g', 'circle', 'path', 'text', 'title', 'defs', 'marker']);

/** An element from a selector such as 'a.quiet', its attributes and handlers, and its children. */
export function h(selector, attributes = {}, ...children) {
  const [tag, ...classes] = selector.split('.');
  const element = shapes.has(tag) ? document.createElementNS('http://www.w3.org/2000/svg', tag) : document.createElement(tag);
  element.classList.add(...classes.filter(Boolean));
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith('on')) element.addEventListener(name.slice(2), value);
    else if (value != null && value !== false) element.setAttribute(name, value);
  }
  return fill(element, ...children);
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(child => child != null && child !== false));
  return element;
}

export const counted = (number, noun, plural = `${noun}s`) => `${number.toLocaleString('en')} ${number === 1 ? noun : plural}`;

export const when = time => new Date(time).toLocaleString([], { dateStyle: 'medium', timeStyle: 'medium' });

export const empty = (title, advice, command) =>
  h('div.empty', {}, h('img', { src: '?file=icon.svg', alt: '' }), h('h2', {}, title), h('p.quiet', {}, advice), command && h('code', {}, command));

/** One of eight colours, which a name keeps. */
export const hueOf = name => `hue${[...name].reduce((sum, letter) => (sum * 31 + letter.codePointAt(0)) % 9973, 5) % 8}`;

export function debounced(work, milliseconds) {
  let timer;
  return (...given) => {
    clearTimeout(timer);
    timer = setTimeout(work, milliseconds, ...given);
  };
}

/** Says whether the person agreed. */
export function confirmed(title, consequence, action) {
  const dialog = h('dialog', {}, h('h2', {}, title), h('p', {}, consequence), h('div.actions', {},
    h('button', { autofocus: '', onclick: () => dialog.close() }, action ? 'Cancel' : 'Close'), action && h('button.primary', { onclick: () => dialog.close('yes') }, action)));
  document.body.append(dialog);
  dialog.showModal();
  return new Promise(resolve => dialog.addEventListener('close', () => {
    dialog.remove();
    resolve(dialog.returnValue === 'yes');
  }));
}
