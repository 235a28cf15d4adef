// Views describe the page with h(), and render() changes the document to match. Strings only ever
// become text nodes and attribute values, so no name or note can be read as HTML.

const SVG = 'http://www.w3.org/2000/svg';

// h('td.number', {title: 'x'}, children…). Besides attributes and on… handlers, props may hold
// key (a new key makes a new element) and draw (called with the element, which it then fills).
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split('.');
  const first = rest[0];
  const props = first?.constructor === Object && !first.tag ? {...rest.shift()} : {};
  props.class = [...classes, props.class].filter(Boolean).join(' ') || null;
  return {tag, props, children: rest};
}

export function render(parent, ...children) {
  const draws = [];
  patchChildren(parent, children, draws);
  for (const draw of draws) draw(); // last, since they measure the finished layout
}

function patchChildren(parent, children, draws) {
  // An absent child keeps its place as empty text, so that its siblings keep their elements.
  const wanted = children.flat(Infinity).map(c => (c?.tag ? c : c == null || c === false ? '' : String(c)));
  let node = parent.firstChild;
  for (const child of wanted) {
    if (!node || !fits(node, child)) {
      const fresh = create(parent, child);
      parent.insertBefore(fresh, node);
      if (node) discard(node);
      node = fresh;
    }
    if (child.tag) patch(node, child, draws);
    else if (node.data !== child) node.data = child;
    node = node.nextSibling;
  }
  while (node) {
    const next = node.nextSibling;
    discard(node);
    node = next;
  }
}

function fits(node, child) {
  if (!child.tag) return node.nodeType === Node.TEXT_NODE;
  const old = node.props;
  return node.localName === child.tag && old && old.key === child.props.key && !old.draw === !child.props.draw;
}

function create(parent, child) {
  if (!child.tag) return document.createTextNode('');
  const inSVG = child.tag === 'svg' || parent.namespaceURI === SVG;
  return inSVG ? document.createElementNS(SVG, child.tag) : document.createElement(child.tag);
}

function discard(node) {
  if (node.querySelectorAll) for (const el of [node, ...node.querySelectorAll('.timeplot')]) el.dispose?.();
  node.remove();
}

function patch(el, {props, children}, draws) {
  const old = el.props ?? {};
  for (const name of Object.keys({...old, ...props})) {
    const value = props[name];
    if (value === old[name] || name === 'key' || name === 'draw') continue;
    if (name.startsWith('on')) el[name] = value ?? null;
    else if (value == null || value === false) el.removeAttribute(name);
    else el.setAttribute(name, value === true ? '' : value);
  }
  el.props = props;
  if (props.draw) draws.push(() => props.draw(el));
  else patchChildren(el, children, draws);
}

// redraw asks main.js to render again.
export const redraw = () => dispatchEvent(new Event('redraw'));

// remember and recall keep a setting in this browser, where it allows that.
export function remember(name, value) {
  try {
    localStorage.setItem(name, value);
  } catch {
    // The setting then lasts until the page is reloaded.
  }
}

export function recall(name) {
  try {
    return localStorage.getItem(name);
  } catch {
    return null;
  }
}
