// What the cost chart has to show: the plan against its nearest alternative, however dear the other minutes are.

// A flight that already has its earliest time is compared with a wait of this many minutes.
const SHORT_WAIT = 15;
// A smaller difference, in dollars, is not worth a third of the chart.
const LEAST_SPREAD = 50;
const LEAST_MINUTES = 30;
const MINUTES_BEYOND = 10;

// `costs` are by minute, the earliest first, and `planned` is the plan's place among them, or -1.
export function choiceAtHand(costs, planned) {
  const plan = Math.max(planned, 0);
  const alternative = plan > 0 ? 0 : Math.min(SHORT_WAIT, costs.length - 1);
  const [low, high] = [Math.min(...costs), Math.max(costs[plan], costs[alternative])];
  const spread = Math.max(high - low, LEAST_SPREAD);
  const step = 10 ** Math.floor(Math.log10(spread / 2));
  // Bars stand on zero unless that would leave the difference under a quarter of their height.
  const least = low > 3 * spread || low < 0 ? Math.floor((low - (low < 0 ? 0 : spread)) / step) * step : 0;
  const most = Math.max(Math.ceil((low + 1.4 * spread) / step) * step, 0);
  const lastOnScale = costs.findLastIndex((cost) => cost <= most);
  return { alternative, least, most, shown: Math.max(lastOnScale + 1 + MINUTES_BEYOND, LEAST_MINUTES) };
}
