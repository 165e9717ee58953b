// Builds elements. A string child becomes a text node, so nothing that a sender wrote is ever parsed.

export const byId = (id) => document.getElementById(id);

const present = (value) => value !== null && value !== undefined && value !== false;

export function fill(node, ...children) {
  node.replaceChildren(...children.flat(2).filter(present));
  return node;
}

export function setAttributes(node, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (present(value)) node.setAttribute(name, value);
  }
  return node;
}

export const html = (tag, attributes = {}, ...children) =>
  fill(setAttributes(document.createElement(tag), attributes), ...children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(setAttributes(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes), ...children);

// A live region speaks again whenever it is written to, and a rewrite drops the reader's selection.
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

const ruler = document.createElement("canvas").getContext("2d");

// Measures without a layout, which hundreds of labels could not afford.
export function textWidths(size) {
  ruler.font = `${size}px ${getComputedStyle(document.documentElement).fontFamily}`;
  return (text) => ruler.measureText(text).width;
}

// Drawings are measured in this, so that they grow with the text on a wall screen.
export const rem = () => parseFloat(getComputedStyle(document.documentElement).fontSize);
