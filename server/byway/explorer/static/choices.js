// Of many routes between the same places, the few that differ visibly, and the road that sets each apart.

const MAX_SHOWN = 5;
// A route differs from those shown if so many of its points are on none of them.
const LEAST_NEW_SHARE = 0.1;

const stepsOf = ({ legs = [] }) => legs.flatMap(({ steps = [] }) => steps);
const roadOf = ({ street, ref }) => street || ref;

// The first, and then each time the route with the most that is new.
export function fewThatDiffer(routes) {
  const [shown, covered] = [new Set(), new Set()];
  const points = new Map(routes.map((route) => [route, route.positions.map(String)]));
  const newShare = (route) => points.get(route).filter((at) => !covered.has(at)).length / points.get(route).length;
  for (let next = routes[0]; next && shown.size < MAX_SHOWN; ) {
    shown.add(next);
    for (const at of points.get(next)) covered.add(at);
    const [[share, best]] = routes.map((route) => [newShare(route), route]).sort(([a], [b]) => b - a);
    next = share >= LEAST_NEW_SHARE && best;
  }
  return routes.filter((route) => shown.has(route));
}

// The road on which it runs furthest where the fewest of the others do.
export function mainRoad(route, routes) {
  const others = routes.filter((other) => other !== route).map((other) => new Set(stepsOf(other).map(roadOf)));
  const scores = new Map();
  for (const step of stepsOf(route).filter(roadOf)) {
    const [road, size] = [roadOf(step), step.totals?.distance ?? step.geometry?.length ?? 0];
    scores.set(road, (scores.get(road) ?? 0) + size / 1000 ** others.filter((roads) => roads.has(road)).length);
  }
  return [...scores].sort(([, a], [, b]) => b - a)[0]?.[0];
}
