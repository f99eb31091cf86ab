#include "routing/index_provider.hpp"

#include "cch/customization.hpp"
#include "ch/build/steps.hpp"
#include "metric/reweighing.hpp"
#include "routing/view.hpp"

namespace byway {
namespace {

// The prices, as measured on road networks.
namespace price {
// In point queries.
size_t filtering(const Graph& graph) { return 16 + graph.vertex_count() / 150; }
size_t basic_customization(const Graph& graph) { return graph.vertex_count() > 10'000 ? 66 : 16; }
constexpr size_t kPerfectCustomization = 1000;
size_t hub_labels(const Graph& graph) { return graph.vertex_count(); }
// In vertices settled.
size_t rounded_bound(const Graph& graph) { return 4 * size_t(graph.vertex_count()); }
// It takes as long, but a time of day that has been asked about is sure to be asked about again.
size_t span_bound(const Graph& graph) { return graph.vertex_count() / 4; }
}  // namespace price

// Where no hierarchy can be had, one without shortcuts stands in, and every search is Dijkstra's.
SharedHierarchy uncontracted_for(const OwnedMetric& metric, bool frees_turns,
                                 const Budget& budget) {
  const auto held = std::make_shared<std::pair<OwnedMetric, SharedHierarchy>>(metric, nullptr);
  held->second = uncontracted({held->first.get()}, frees_turns, budget);
  return {held, held->second.get()};
}

}  // namespace

IndexProvider::IndexProvider(const View& view)
    : view_(view),
      cache_(view.has_live_changes() ? view.changes().live->indexes : view.file().indexes),
      key_{IndexKind::kHierarchy, uint32_t(view.cost_index()),
           IndexKey::classes_of(view.weighted().filter), view.changes().factors} {
  if (const OwnSpeed* const own = view.weighted().cost.own_speed) key_.speed = own->speed;
  if (const auto& closures = view.changes().closures)
    key_.closed_arcs.assign(closures->arcs().begin(), closures->arcs().end());
}

SharedHierarchy IndexProvider::ready(const IndexKey& key) const {
  const auto& stored = view_.stored().plain;
  if (!stored || !key.is_plain() || view_.has_live_changes()) return cache_.find(key);
  return {view_.shared_file(), &*stored};
}

SharedHierarchy IndexProvider::hierarchy(const Budget& budget) const {
  if (const auto found = ready(key_)) return found;
  if (!view_.needs_customizing()) {
    return cache_.find_or_build(key_, budget, [&]() -> SharedHierarchy {
      const auto& restricted = view_.stored().restricted;
      if (!restricted) return uncontracted_for(view_.metric(), false, budget);
      return filter_hierarchy(*restricted, view_.weighted().filter, budget);
    });
  }
  constexpr size_t kSearchesForAUse = 20;
  if (cache_.add_demand(key_, kSearchesForAUse) < price::kPerfectCustomization)
    return basic_customization(budget);
  return cache_.find_or_build(key_, budget,
                              [&] { return perfected(basic_customization(budget), budget); });
}

bool IndexProvider::prefers_hierarchy(size_t searches) const {
  if (key_.is_plain()) return true;
  if (view_.needs_customizing())
    return is_due(key_, searches, price::basic_customization(view_.graph())) || ready(key_);
  return view_.stored().restricted &&
         (ready(key_) || is_due(key_, searches, price::filtering(view_.graph())));
}

void IndexProvider::prepare_live() const {
  cache_.pin(key_, perfected(basic_customization(Budget()), Budget()));
  turn_free_bound(Budget());
}

SharedHierarchy IndexProvider::with_hub_labels(const Budget& budget) const {
  const auto bare = hierarchy(budget);
  if (view_.needs_customizing() || !view_.stored().plain->has_hub_labels() ||
      bare->has_hub_labels() || !can_label(*bare))
    return bare;
  Sections sections = bare->storage;
  add_hub_labels(*bare, budget, sections);
  return std::make_shared<Hierarchy>(bare->metrics, bare->cost, sections, bare->prefix);
}

SharedHierarchy IndexProvider::hub_labels_for(size_t pairs, const Budget& budget) const {
  constexpr double kMaxSecondsForAHub = 1e-6;
  if (view_.needs_customizing()) return nullptr;
  const Span<Hub> usual = view_.stored().plain->sides[kForward].hubs;
  if (usual.empty()) return nullptr;
  if (const auto found = ready(key_); found && found->has_hub_labels()) return found;
  const IndexKey key{IndexKind::kHubLabels, key_.cost, key_.usable_classes};
  if (const auto found = cache_.find(key)) return found;
  if (cache_.add_demand(key, pairs) < price::hub_labels(view_.graph()) ||
      6 * usual.size_bytes() > cache_.max_bytes() ||
      kMaxSecondsForAHub * double(usual.size()) > budget.seconds_left() ||
      !can_label(*hierarchy(budget)))
    return nullptr;
  return cache_.find_or_build(key, budget, [&] { return with_hub_labels(budget); });
}

SharedHierarchy IndexProvider::customized(const OwnedMetric& metric, bool frees_turns,
                                          const Budget& budget) const {
  if (const auto topology = view_.file().topology_for(frees_turns).get(budget)) {
    const auto customization = std::make_shared<Customization>(topology, metric, budget);
    if (customization->fits()) return basic_hierarchy_of(customization);
  }
  return uncontracted_for(metric, frees_turns, budget);
}

SharedHierarchy IndexProvider::basic_customization(const Budget& budget) const {
  const auto whole = [&] {
    return cache_.find_or_build(
        {IndexKind::kBasicCustomization, key_.cost, key_.usable_classes, key_.factors, key_.speed},
        budget, [&] { return customized(view_.metric_without_own_closures(), false, budget); });
  };
  if (key_.closed_arcs.empty()) return whole();
  return with_closures_.find_or_build({}, budget, [&] {
    const auto base = whole();
    if (const auto* const weights = static_cast<const Customization*>(base->unfolding.get())) {
      const auto live = view_.metric_without_own_closures().closures;
      const auto own = std::span(key_.closed_arcs).subspan(live ? live->arcs().size() : 0);
      const auto patched = std::make_shared<Customization>(*weights, view_.metric(), own, budget);
      if (patched->fits()) return basic_hierarchy_of(patched, base.get());
    }
    return uncontracted_for(view_.metric(), false, budget);
  });
}

SharedHierarchy IndexProvider::perfected(const SharedHierarchy& basic, const Budget& budget) const {
  if (!basic->unfolding) return basic;
  const Graph& graph = view_.graph();
  Hierarchy with_top = *basic;
  with_top.top = std::min(basic->size(), default_top(graph.node_count() - graph.bend_node.size()));
  return filter_hierarchy(with_top, view_.weighted().filter, budget);
}

SharedHierarchy IndexProvider::turn_free_bound(const Budget& budget) const {
  const bool has_turns = view_.graph().has_turns();
  if (!has_turns && !view_.weighted().filter.is_awake()) return hierarchy(budget);
  // Only live costs can fall below the file's. A potential allows for the query's own speed.
  const auto& stored = view_.stored().turn_free;
  const auto& live = view_.changes().live;
  if (stored && (!live || !live->metrics->changed[key_.cost]))
    return {view_.shared_file(), &*stored};
  return cache_.find_or_build({IndexKind::kTurnFreeBound, key_.cost}, budget, [&] {
    const auto metrics = usual_metrics(view_.file(), live.get());
    const Filter open =
        view_.weighted().filter.passing(std::vector<char>(metrics->classes.size(), 1));
    return customized({metrics, at_best_shares(*metrics, metrics->costs[key_.cost]), open, nullptr},
                      has_turns, budget);
  });
}

// Preferences and speeds seldom come twice, but many round to the same few.
IndexKey IndexProvider::rounded_key() const {
  IndexKey key{IndexKind::kRoundedBound, key_.cost, {}, key_.factors};
  const auto up_to = [](double value, double step) {
    return std::ceil(value / step - 1e-9) * step;
  };
  const auto [factor, max_kmh] = key_.speed;
  key.speed = {std::max(factor, up_to(factor, 0.0625)),
               std::max(max_kmh, up_to(max_kmh, max_kmh > 20 ? 10 : 1))};
  for (double& each : key.factors) each = each < 1.5 ? 1 : each < 2.5 ? 1.5 : 2.5;
  if (std::ranges::all_of(key.factors, [](double each) { return each == 1; })) key.factors.clear();
  return key;
}

void IndexProvider::count_settled(size_t settled) const {
  if (const IndexKey key = rounded_key(); !key.is_plain()) cache_.add_demand(key, settled);
}

SharedHierarchy IndexProvider::lower_bound(const Budget& budget) const {
  if (view_.weighted().filter.is_awake()) return turn_free_bound(budget);
  IndexKey key{IndexKind::kHierarchy, key_.cost, key_.usable_classes, key_.factors, key_.speed};
  if (const auto found = ready(key)) return found;
  if (const IndexKey rounded = rounded_key(); !rounded.is_plain()) {
    const auto metric = [&](const Budget&) {
      Changes changes{view_.changes().live, nullptr, rounded.factors};
      if (const OwnSpeed* const own = view_.weighted().cost.own_speed;
          own && rounded.speed != Speed{})
        changes.own_speed = std::make_shared<OwnSpeed>(own->usual, rounded.speed);
      return View(view_.shared_file(), key_.cost, Filter(view_.metrics().classes), changes)
          .metric();
    };
    if (const auto found = optional_bound(rounded, false, metric, budget)) return found;
  }
  key.factors.clear();
  if (const auto found = ready(key)) return found;
  key.speed = {};
  if (const auto found = ready(key)) return found;
  key.usable_classes.clear();
  if (const auto found = ready(key)) return found;
  return view_.without_own_changes().hierarchy(budget);
}

SharedHierarchy IndexProvider::of_slot(const IndexKey& key, const MetricSource& metric,
                                       const Budget& budget) const {
  const auto topology = view_.file().topology_for(false).get(budget);
  if (!topology) return nullptr;
  return cache_.find_or_build(key, budget, [&] {
    return basic_hierarchy_of(std::make_shared<Customization>(topology, metric(budget), budget));
  });
}

SharedHierarchy IndexProvider::span_bound(const IndexKey& key, const MetricSource& metric,
                                          const Budget& budget) const {
  return optional_bound(key, key.kind == IndexKind::kTurnFreeSpanBound, metric, budget);
}

// No query needs it, so none waits for the topology, or spends over half its time on it.
SharedHierarchy IndexProvider::optional_bound(const IndexKey& key, bool frees_turns,
                                              const MetricSource& metric,
                                              const Budget& budget) const {
  if (const auto found = cache_.find(key)) return found;
  const auto price = key.conditions.empty() ? price::rounded_bound : price::span_bound;
  if (!is_due(key, 0, price(view_.graph()))) return nullptr;
  const LazyTopology& topology = view_.file().topology_for(frees_turns);
  topology.begun();
  if (!topology.is_ready() || !topology.get(budget)) return nullptr;
  try {
    const Budget half = budget.share(0.5);
    return cache_.find_or_build(
        key, budget, [&] { return perfected(customized(metric(half), frees_turns, half), half); });
  } catch (const Stopped&) {
    budget.check();
    return nullptr;
  }
}

}  // namespace byway
