// Making elements and files. Text is never markup.

export function add(parent, tag, name, { role, ariaLabel, ...properties } = {}) {
  const element = Object.assign(document.createElement(tag), properties);
  if (name) element.className = `corrlab-${name}`;
  if (role) element.setAttribute("role", role);
  if (ariaLabel) element.setAttribute("aria-label", ariaLabel);
  parent.append(element);
  return element;
}

export function saveFile(name, bytes, type) {
  const href = URL.createObjectURL(new Blob([bytes], { type }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Replace what is in `element`, and leave open whatever its reader has unfolded. */
export function refill(element, html) {
  const open = [...element.querySelectorAll("details")].map((details) => details.open);
  element.innerHTML = html;
  for (const [at, details] of element.querySelectorAll("details").entries())
    details.open = open[at];
}
