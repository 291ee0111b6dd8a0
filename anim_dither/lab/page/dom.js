// Building the page. Text only ever goes in as text, so a file's name cannot become markup.

const byId = (id) => document.getElementById(id);

function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

function makeSvg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

const SPRITE_SIDE = 100; // A smaller picture starts zoomed in, as it could hardly be seen.

// At 1 or less a picture has the size of an <img>. Zoomed in, each of its pixels takes a whole
// number of the screen's, also on a display scaled to 125%.
const wholeZoom = (zoom) => (zoom > 1 ? Math.round(zoom * devicePixelRatio) / devicePixelRatio : zoom);

const labelOf = (variant) => (variant.hold ? variant.name : `${variant.name}, no hold`);
