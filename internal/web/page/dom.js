// Views describe the page with h(), and render() changes the document to match. Strings only ever
// become text nodes and attribute values, so no name or note can be read as HTML.

const SVG = 'http://www.w3.org/2000/svg';

/**
 * A Child is anything that can stand inside an element. Null, undefined and false stand for nothing.
 * @typedef {Tag | string | number | false | null | undefined | Children} Child
 * @typedef {{[index: number]: Child, length: number}} Children An array, written so that the type can refer to itself.
 * @typedef {{tag: string, props: Props, children: Child[]}} Tag
 * @typedef {string | number | boolean | null | undefined} Attribute
 * @typedef {string | false | null | undefined} ClassName
 */

/**
 * Props holds an element's attributes and event handlers, and two special entries. A new `key` makes a new element.
 * `draw` is called with the element, and fills it in place of children.
 * @typedef {{
 *   [name: string]: Attribute | ((value: never) => unknown),
 *   class?: ClassName,
 *   key?: Attribute,
 *   draw?: (el: HTMLElement) => void,
 *   onclick?: (event: MouseEvent) => unknown,
 *   onchange?: (event: Event & {target: HTMLSelectElement}) => unknown,
 *   onsubmit?: (event: FormSubmission) => unknown,
 * }} Props
 * @typedef {SubmitEvent & {target: HTMLFormElement}} FormSubmission
 */

/**
 * The props that each element was last rendered with.
 * @type {WeakMap<Element, Props>}
 */
const rendered = new WeakMap();

/**
 * @param {Props | Child} value
 * @returns {value is Tag}
 */
const isTag = value => typeof value === 'object' && value !== null && 'tag' in value;

/**
 * @param {Props | Child} value
 * @returns {value is Props}
 */
const isProps = value => value?.constructor === Object && !isTag(value);

/**
 * h describes an element, as in h('td.number', {title: 'x'}, 'text'). The props may be left out.
 * @param {string} selector
 * @param {[first?: Props | Child, ...others: Child[]]} rest
 * @returns {Tag}
 */
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split('.');
  const [first, ...others] = rest;
  const props = isProps(first) ? {...first} : {};
  props.class = [...classes, props.class].filter(Boolean).join(' ') || null;
  return {tag, props, children: isProps(first) || rest.length === 0 ? others : [first, ...others]};
}

/**
 * @param {Element} parent
 * @param {Child[]} children
 */
export function render(parent, ...children) {
  /** @type {(() => void)[]} */
  const draws = [];
  patchChildren(parent, children, draws);
  // The drawings come last, because they measure the finished layout.
  for (const draw of draws) draw();
}

/**
 * flatten turns an absent child into empty text. It keeps its place, so that its siblings keep their elements.
 * @param {Child} child
 * @returns {(Tag | string)[]}
 */
function flatten(child) {
  if (child == null || child === false) return [''];
  if (isTag(child)) return [child];
  return typeof child === 'object' ? Array.from(child).flatMap(flatten) : [String(child)];
}

/**
 * @param {Element} parent
 * @param {Child[]} children
 * @param {(() => void)[]} draws
 */
function patchChildren(parent, children, draws) {
  let node = parent.firstChild;
  for (const child of flatten(children)) {
    if (!node || !fits(node, child)) {
      const fresh = create(parent, child);
      parent.insertBefore(fresh, node);
      if (node) discard(node);
      node = fresh;
    }
    if (isTag(child)) patch(/** @type {HTMLElement} */ (node), child, draws);
    else if (node.nodeValue !== child) node.nodeValue = child;
    node = node.nextSibling;
  }
  while (node) {
    const next = node.nextSibling;
    discard(node);
    node = next;
  }
}

/**
 * @param {ChildNode} node
 * @param {Tag | string} child
 */
function fits(node, child) {
  if (!isTag(child)) return node.nodeType === Node.TEXT_NODE;
  if (!(node instanceof Element) || node.localName !== child.tag) return false;
  const old = rendered.get(node);
  return old !== undefined && old.key === child.props.key && !old.draw === !child.props.draw;
}

/**
 * @param {Element} parent
 * @param {Tag | string} child
 */
function create(parent, child) {
  if (!isTag(child)) return document.createTextNode('');
  const inSVG = child.tag === 'svg' || parent.namespaceURI === SVG;
  return inSVG ? document.createElementNS(SVG, child.tag) : document.createElement(child.tag);
}

/**
 * discard removes a node. It first tells each time plot inside it to let go of its chart.
 * @param {ChildNode} node
 */
function discard(node) {
  if (node instanceof Element) {
    for (const el of [node, ...node.querySelectorAll('.timeplot')]) el.dispatchEvent(new Event('discard'));
  }
  node.remove();
}

/**
 * @param {HTMLElement} el
 * @param {Tag} tag
 * @param {(() => void)[]} draws
 */
function patch(el, {props, children}, draws) {
  const old = rendered.get(el) ?? {};
  for (const name of Object.keys({...old, ...props})) {
    const value = props[name];
    if (value === old[name] || name === 'key' || name === 'draw') continue;
    if (name.startsWith('on')) Reflect.set(el, name, value ?? null);
    else if (value == null || value === false) el.removeAttribute(name);
    else el.setAttribute(name, value === true ? '' : String(value));
  }
  rendered.set(el, props);
  const {draw} = props;
  if (draw) draws.push(() => draw(el));
  else patchChildren(el, children, draws);
}

/**
 * formText returns what has been entered in one field of a form, or undefined if the form has no such field.
 * @param {HTMLFormElement} form
 * @param {string} name
 */
export const formText = (form, name) => new FormData(form).get(name)?.toString();

// redraw asks main.js to render again.
export const redraw = () => dispatchEvent(new Event('redraw'));

/**
 * remember and recall keep a setting in this browser, where it allows that.
 * @param {string} name
 * @param {string} value
 */
export function remember(name, value) {
  try {
    localStorage.setItem(name, value);
  } catch {
    // The setting then lasts until the page is reloaded.
  }
}

/** @param {string} name */
export function recall(name) {
  try {
    return localStorage.getItem(name);
  } catch {
    return null;
  }
}
