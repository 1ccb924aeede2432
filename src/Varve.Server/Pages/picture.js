// Nodes and arrows, laid out by forces. A node keeps its place from one drawing to the next, so the picture grows where it was clicked.
const { h, fill, hueOf } = await import(`${location.pathname}?file=dom.js`);

const short = text => [...text].length > 22 ? `${[...text].slice(0, 21).join('')}…` : text;

function settle(nodes, edges) {
  const steps = nodes.some(node => node.isNew) ? Math.min(300, Math.floor(8e6 / nodes.length ** 2)) : 0;
  for (let step = 0; step < steps; step++) {
    const push = (a, b, force) => {
      const [dx, dy] = [a.x - b.x || .1, a.y - b.y];
      const distance = Math.hypot(dx, dy), amount = force(distance) / distance;
      [a.dx, a.dy, b.dx, b.dy] = [a.dx + dx * amount, a.dy + dy * amount, b.dx - dx * amount, b.dy - dy * amount];
    };
    nodes.forEach(node => [node.dx, node.dy] = [-node.x * .012, -node.y * .022]);
    nodes.forEach((a, i) => nodes.slice(0, i).forEach(b => push(a, b, distance => 36000 / (distance ** 2 + 200))));
    edges.forEach(({ from, to }) => from !== to && push(from, to, distance => (130 - distance) * .06));
    for (const node of nodes) {
      const scale = Math.min(1, 24 * (1 - step / steps) / (Math.hypot(node.dx, node.dy) || 1)) * (node.isNew ? 1 : .4);
      [node.x, node.y] = [node.x + node.dx * scale, node.y + node.dy * scale];
    }
  }
}

// Relations between the same two nodes bend apart, and one to itself is a loop.
function arrow({ from, to, label, uid }, nth, open) {
  const [dx, dy] = [to.x - from.x, to.y - from.y], length = Math.hypot(dx, dy) || 1, bend = (nth % 2 ? 1 : -1) * Math.ceil(nth / 2) * 44 * (from.id < to.id ? 1 : -1);
  const [mx, my] = [(from.x + to.x) / 2 - dy / length * bend, (from.y + to.y) / 2 + dx / length * bend], back = 19 / (Math.hypot(to.x - mx, to.y - my) || 1), loop = 70 + 24 * nth;
  const path = from === to ? `M${from.x - 8} ${from.y - 11}c-50 -${loop} 66 -${loop} 19 -4` : `M${from.x} ${from.y}Q${mx} ${my} ${to.x + (mx - to.x) * back} ${to.y + (my - to.y) * back}`;
  const [x, y] = from === to ? [from.x, from.y - loop * .75 - 18] : [(mx + (from.x + to.x) / 2) / 2, (my + (from.y + to.y) / 2) / 2];
  return h('g.edge', { onclick: () => uid && open(uid) }, h('path', { d: path, 'marker-end': 'url(#head)' }), h('text', { x, y: y + 3 }, short(label)));
}

export function picture(onNode, onEdge) {
  const [known, svg] = [new Map(), h('svg.picture', { role: 'group', 'aria-label': 'The graph' })];
  let box, drag;
  const show = () => svg.setAttribute('viewBox', box.join(' '));
  const unit = () => Math.max(box[2] / svg.clientWidth, box[3] / svg.clientHeight);
  svg.addEventListener('pointerdown', event => drag = event.target === svg);
  svg.addEventListener('pointermove', event => drag && event.buttons && show(box = [box[0] - event.movementX * unit(), box[1] - event.movementY * unit(), box[2], box[3]]));
  svg.addEventListener('wheel', event => {
    const zoom = Math.exp(event.deltaY / 600);
    event.preventDefault();
    show(box = [box[0] + box[2] * (1 - zoom) / 2, box[1] + box[3] * (1 - zoom) / 2, box[2] * zoom, box[3] * zoom]);
  });

  function draw(given, links, chosen) {
    const neighbourOf = id => links.flatMap(link => link.source === id ? link.target : link.target === id ? link.source : []).map(other => known.get(other)).find(Boolean);
    const nodes = given.map((node, i) => {
      const near = neighbourOf(node.id) ?? { x: 260 * Math.sqrt(i / 6) * Math.cos(i), y: 160 * Math.sqrt(i / 6) * Math.sin(i) };
      const place = known.get(node.id) ?? { x: near.x + 60 * Math.cos(i * 2.4), y: near.y + 60 * Math.sin(i * 2.4) };
      return known.set(node.id, { ...node, x: place.x, y: place.y, isNew: !known.has(node.id) }).get(node.id);
    });
    const [edges, seen] = [links.map(link => ({ ...link, from: known.get(link.source), to: known.get(link.target) })), {}];
    settle(nodes, edges);
    const nth = edge => {
      const pair = [edge.source, edge.target].sort().join();
      return seen[pair] = (seen[pair] ?? -1) + 1;
    };
    fill(svg,
      h('defs', {}, h('marker', { id: 'head', viewBox: '0 0 8 8', refX: 5, refY: 4, markerWidth: 6, markerHeight: 6, orient: 'auto' }, h('path', { d: 'M0 0l8 4l-8 4z' }))),
      edges.map(edge => arrow(edge, nth(edge), onEdge)),
      nodes.map(node => h(`g.node.${hueOf(node.type)}.${node.id === chosen ? 'chosen' : ''}`,
        { transform: `translate(${node.x} ${node.y})`, tabindex: 0, role: 'button', 'aria-label': node.text, onclick: () => onNode(node), onkeydown: event => event.key === 'Enter' && onNode(node) },
        h('title', {}, `${node.type}: ${node.text}`), h('circle', { r: 14 }), node.mayGrow && h('text.plus', { y: 4.5 }, '+'), h('text', { y: 30 }, short(node.text)))));
    if (box && !nodes.some(node => node.isNew)) return;
    const span = (values, least) => [Math.min(...values), Math.max(...values)].reduce((low, high) => [(low + high) / 2, Math.max(high - low + 190, least)]);
    const [[x, width], [y, height]] = [span(nodes.map(node => node.x), Math.min(620, innerWidth)), span(nodes.map(node => node.y), 440)];
    show(box = [x - width / 2, y - height / 2, width, height]);
  }

  return { element: svg, draw };
}
