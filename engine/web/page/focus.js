// Keyboard focus in lists that are drawn afresh at each update. Items carry `data-key`.

const itemsOf = (list) => [...list.querySelectorAll("[data-key]")];

// The whole list is one tab stop, as it may hold hundreds of items.
export function redraw(list, draw) {
  const focused = list.contains(document.activeElement);
  const before = itemsOf(list);
  const place = Math.max(0, before.findIndex((item) => item.tabIndex === 0));
  const key = before[place]?.dataset.key;
  draw();
  const items = itemsOf(list);
  const chosen = focused ? null : items.find((item) => item.hasAttribute("aria-current"));
  const stop = chosen ?? items.find((item) => item.dataset.key === key) ?? items[Math.min(place, items.length - 1)];
  if (!stop) return;
  stop.tabIndex = 0;
  if (focused) stop.focus({ preventScroll: true });
}

export function inOrder(items, item, key) {
  const place = items.indexOf(item);
  const places = { Home: 0, End: items.length - 1, ArrowUp: place - 1, ArrowLeft: place - 1, ArrowDown: place + 1, ArrowRight: place + 1 };
  return items[places[key]];
}

export function navigable(list, onSelect, next = inOrder) {
  list.addEventListener("focusin", ({ target }) => {
    if (!target.dataset.key) return;
    list.querySelector('[tabindex="0"]')?.setAttribute("tabindex", -1);
    target.tabIndex = 0;
  });
  list.addEventListener("click", ({ target }) => {
    const item = target.closest("[data-key]");
    if (item) onSelect(item.dataset.leg);
  });
  list.addEventListener("keydown", (event) => {
    const item = event.target.closest("[data-key]");
    if (!item || event.altKey || event.ctrlKey || event.metaKey) return;
    if (event.key === "Enter" || event.key === " ") onSelect(item.dataset.leg);
    else if (/^(Arrow|Home|End)/.test(event.key)) next(itemsOf(list), item, event.key)?.focus();
    else return;
    event.preventDefault();
  });
}
