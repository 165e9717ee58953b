// Packs flights into rows so that none overlaps another.

// A flight keeps its row in `before` where it can, so that an update does not move it from under the pointer.
export function pack(boxes, before) {
  const rows = [];
  const fits = (box, row) => (rows[row] ?? []).every((other) => other.right <= box.left || box.right <= other.left);
  const put = (box, row) => (rows[row] ??= []).push(box);
  const newcomers = [];
  for (const box of boxes) {
    const row = before.get(box.leg);
    if (row !== undefined && fits(box, row)) put(box, row);
    else newcomers.push(box);
  }
  for (const box of newcomers) {
    let row = 0;
    while (!fits(box, row)) row++;
    put(box, row);
  }
  return rows.filter(Boolean);
}
