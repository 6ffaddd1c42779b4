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
