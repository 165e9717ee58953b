// Where connection lines run, so that none crosses a label.
// A line goes straight down from its arrival, curves across the empty band between the lanes, and drops to its departure.

// A longer staircase would push the other flights off the screen.
const MOST_STEPS = 8;

// Rows for the flights that have lines, the one next to the band first. An arrival's label is on its left and a
// departure's on its right, so in a staircase each line passes the nearer rows on the side that has no label.
export function staircase(boxes, arrivals) {
  const rows = [];
  for (const box of boxes.toSorted((a, b) => (arrivals ? 1 : -1) * (a.marks.gate - b.marks.gate))) {
    const taken = (row) => row.some((other) => other.right > box.left && box.right > other.left);
    let place = rows.findLastIndex(taken) + 1;
    if (place >= MOST_STEPS) place = [...rows, []].findIndex((row) => !taken(row));
    (rows[place] ??= []).push(box);
  }
  return rows;
}

export function route(from, to, band, labels) {
  const [start, end, middle] = [from.marks.gate, to.marks.gate, (band.top + band.bottom) / 2];
  return `M${start} ${from.y}${drop(start, from.y, band.top, labels)}`
    + `C${start} ${middle} ${end} ${middle} ${end} ${band.bottom}${drop(end, band.bottom, to.y, labels)}`;
}

// A label can still be in the way, as for a selected flight's safe connections. The line then breaks off behind it.
// `labels` come from the top down.
function drop(x, top, bottom, labels) {
  let [path, reached] = ["", top];
  for (const label of labels) {
    if (x < label.left || x > label.right || label.bottom <= reached || label.top >= bottom) continue;
    if (label.top > reached) path += `V${label.top}`;
    reached = Math.min(label.bottom, bottom);
    path += `M${x} ${reached}`;
  }
  return `${path}V${bottom}`;
}
