#include "solvers/stops/labelled_sequence.hpp"

#include <cmath>

#include "ch/query/site_labels.hpp"

namespace byway {
namespace {

using SharedLabels = std::shared_ptr<const SiteLabels>;

// Null until the queries that did without them have lost about as much time as making them takes.
SharedLabels kept_labels(const View& view, const SiteList& list, const Budget& budget) {
  constexpr uint32_t kQueriesWorthLabels = 32;
  const std::string key = "s" + std::to_string(list.serial) + "," +
                          std::to_string(view.cost_index()) + "," + view.key();
  if (auto kept = view.cache().find<SiteLabels>(key)) return kept;
  if (++list.demand < kQueriesWorthLabels) return nullptr;
  list.demand = 0;
  const auto hierarchy = view.hierarchy(budget);
  if (!SiteLabels::suits(*hierarchy)) return nullptr;
  try {
    const Budget half = budget.share(0.5);
    return view.cache().find_or_make<SiteLabels>(key, half, [&] {
      return std::make_shared<SiteLabels>(view.weighted(), *hierarchy, list.sites, half);
    });
  } catch (const Stopped&) {
    return nullptr;
  }
}

// Among many candidates a good route is never far off, and a shortlist finds it sooner.
bool suits_labels(const Errands& errands) {
  constexpr size_t kMostStops = 64;
  static_assert(kMostStops < SiteLabels::kMostLegs);
  const double most_sites = 4 * std::sqrt(double(errands.view.graph().vertex_count()));
  return !errands.view.is_changed() && errands.stop_count() <= kMostStops &&
         std::ranges::all_of(errands.stops, [&](const SiteList* list) {
           return double(list->sites.size()) <= most_sites;
         });
}

// The start, the candidates of a stop, or the end.
struct Layer {
  Span<Site> sites;
  SharedLabels labels = nullptr;
  std::vector<SiteLabels::Label> arrivals = {};  // tagged with the site of the layer before
};

void advance(const WeightedGraph& weighted, const Hierarchy& hierarchy, const Layer& from,
             Layer& to) {
  to.arrivals = from.labels->sweep_to(*to.labels, from.arrivals, hierarchy);
  weighted.for_each_join(from.sites, to.sites, [&](uint32_t i, uint32_t j, Distance distance) {
    if (!from.arrivals[i].is_reached()) return;
    to.arrivals[j] = to.arrivals[j].or_shorter({from.arrivals[i].distance() + distance, i});
  });
}

Plan best_through(Span<Layer> layers, uint32_t stop_count) {
  SiteLabels::Label best;
  for (uint32_t site = 0; const auto arrival : layers.back().arrivals) {
    if (arrival.is_reached()) best = best.or_shorter({arrival.distance(), site});
    ++site;
  }
  if (!best.is_reached()) return {{}, kInfinity, kInfinity};
  Plan plan{std::vector<Choice>(stop_count), best.distance(), best.distance()};
  uint32_t site = best.tag();
  for (auto layer = uint32_t(layers.size() - 1); layer > 0; --layer) {
    if (layer <= stop_count) plan.visits[layer - 1] = {layer - 1, site};
    site = layers[layer].arrivals[site].tag();
  }
  return plan;
}

}  // namespace

std::optional<Plan> sequence_by_labels(const Errands& errands, const Budget& budget) {
  constexpr size_t kMostSitesToLabelNow = 50;
  if (!suits_labels(errands)) return std::nullopt;
  const View& view = errands.view;
  std::vector<Layer> layers = {{{&errands.start, 1}}};
  size_t unlabelled = 0;
  for (const SiteList* list : errands.stops) {
    layers.push_back({list->sites, kept_labels(view, *list, budget)});
    if (!layers.back().labels) unlabelled += list->sites.size();
  }
  if (errands.end) layers.push_back({{&*errands.end, 1}});
  const auto has_labels = [](const Layer& layer) { return layer.labels != nullptr; };
  if (unlabelled > kMostSitesToLabelNow || std::ranges::none_of(layers, has_labels))
    return std::nullopt;

  const auto hierarchy = view.hierarchy(budget);
  for (Layer& layer : layers) {
    if (layer.labels) continue;
    layer.labels = std::make_shared<SiteLabels>(view.weighted(), *hierarchy, layer.sites, budget);
  }
  layers[0].arrivals = {{0, 0}};
  for (size_t layer = 1; layer < layers.size(); ++layer) {
    budget.check();
    advance(view.weighted(), *hierarchy, layers[layer - 1], layers[layer]);
  }
  return best_through(layers, errands.stop_count());
}

}  // namespace byway
