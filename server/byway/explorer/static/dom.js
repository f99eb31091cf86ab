// Text from the map only ever enters the page through `append`, so it is never taken for markup.

// A child may be an array of children. Empty ones are left out.
export function element(namespace, tag, attributes, ...children) {
  const node = document.createElementNS(namespace, tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (name === "style") Object.assign(node.style, value);
    else node.setAttribute(name, value);
  }
  for (const child of children.flat()) if (child) node.append(child);
  return node;
}

export const html = (...parts) => element("http://www.w3.org/1999/xhtml", ...parts);
export const svg = (...parts) => element("http://www.w3.org/2000/svg", ...parts);
export const button = (attributes, ...children) => html("button", { type: "button", ...attributes }, ...children);

export const byId = (id) => document.getElementById(id);
