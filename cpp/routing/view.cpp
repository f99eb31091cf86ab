#include "routing/view.hpp"

#include "cch/rough_hierarchy.hpp"
#include "ch/build/filtering.hpp"
#include "ch/build/labelling.hpp"
#include "ch/build/layout.hpp"

namespace byway {
namespace {

constexpr size_t kVerticesFilteredPerSearchSaved = 150;

template <class T>
std::string text_of(Span<T> values) {
  return std::to_string(values.size()) + ":" +
         std::string(reinterpret_cast<const char*>(values.data()), values.size_bytes());
}

std::shared_ptr<const Closures> live_closures(const Changes& changes) {
  if (!changes.live || changes.live->metrics->closures.arcs().empty()) return nullptr;
  return {changes.live->metrics, &changes.live->metrics->closures};
}

// What is the file's own is not held, since the file holds the cache that holds these.
OwnedMetric metric_of(const GraphFile& file, size_t cost_index, Filter filter,
                      const Changes& changes) {
  std::shared_ptr<const Metrics> metrics(std::shared_ptr<void>(), &file.metrics);
  if (changes.live) metrics = changes.live->metrics;
  std::shared_ptr<const Cost> cost(metrics, &metrics->costs.at(cost_index));
  if (!changes.factors.empty())
    cost = with_preferences(*metrics, *cost, file.arcs_of_classes(), changes.factors);
  return {metrics, cost, std::move(filter),
          changes.closures ? changes.closures : live_closures(changes)};
}

View::Shared plain_search(const OwnedMetric& metric, bool frees_turns, const Budget& budget) {
  const auto held = std::make_shared<std::pair<OwnedMetric, View::Shared>>(metric, nullptr);
  held->second = uncontracted({held->first.get()}, frees_turns, budget);
  return {held, held->second.get()};
}

}  // namespace

View::View(std::shared_ptr<const GraphFile> file, size_t cost_index, Filter filter, Changes changes)
    : file_(std::move(file)),
      cost_index_(cost_index),
      changes_(std::move(changes)),
      is_live_(changes_.live && changes_.live->changes(cost_index)),
      metric_(metric_of(*file_, cost_index, std::move(filter), changes_)),
      weighted_{metric_.get()} {
  if (!metric_.filter.is_open()) {
    const auto signature = metric_.filter.signature();
    filter_key_.assign((signature.size() + 7) / 8, 0);
    for (size_t i = 0; i < signature.size(); ++i) filter_key_[i / 8] |= char(signature[i] << i % 8);
    filter_key_ = "f" + filter_key_ + std::to_string(cost_index);
  }
  key_ = weights_key_ = filter_key_;
  if (!changes_.factors.empty())
    key_ = weights_key_ +=
        "p" + std::to_string(cost_index) + "," + text_of<double>(changes_.factors);
  if (changes_.closures)
    key_ += "c" + std::to_string(cost_index) + "," + text_of(changes_.closures->arcs());
}

SegmentIndex::Wishes View::snapping(double radius, float heading, SnapRole role) const {
  SegmentIndex::Wishes wishes{{}, file_->point_handicap, radius, heading, role};
  if (heading != Site::kAnyHeading || weighted_.closures || !weighted_.filter.passes_all())
    wishes.is_usable = [this](const Site& spot) { return weighted_.is_usable(spot); };
  return wishes;
}

View::Shared View::ready_hierarchy(const std::string& key) const {
  if (!key.empty()) return cache().find(key);
  return is_live_ ? changes_.live->hierarchies.at(cost_index_) : Shared(file_, &stored().plain);
}

View::Shared View::hierarchy(const Budget& budget) const {
  if (const Shared ready = ready_hierarchy(key_)) return ready;
  if (!is_changed()) {
    return cache().find_or_make(key_, budget, [&]() -> Shared {
      searches_ = 0;
      if (stored().restricted)
        return filter_hierarchy(*stored().restricted, metric_.filter, budget);
      return plain_search(metric_, false, budget);
    });
  }
  // Pruning takes several times as long as customizing, so it waits until the view is in demand.
  constexpr size_t kSearchesForAUse = 20, kSearchesWorthPruning = 1000;
  if ((searches_ += kSearchesForAUse) < kSearchesWorthPruning) return rough_hierarchy(budget);
  return cache().find_or_make(key_, budget, [&] { return pruned_hierarchy(budget); });
}

View::Shared View::with_hub_labels(const Budget& budget) const {
  const Shared bare = hierarchy(budget);
  if (is_changed() || !stored().plain.has_hub_labels() || bare->has_hub_labels() ||
      !can_label(*bare))
    return bare;
  Sections sections = bare->storage;
  add_hub_labels(*bare, budget, sections);
  return std::make_shared<Hierarchy>(bare->metrics, bare->cost, sections, bare->prefix);
}

View::Shared View::labelled_for(size_t pairs, const Budget& budget) const {
  constexpr double kMostSecondsForAHub = 1e-6;
  if (is_changed() || !stored().plain.has_hub_labels()) return nullptr;
  Shared found = cache().find("l" + key_);
  if (!found) found = ready_hierarchy(key_);
  if (found && found->has_hub_labels()) return found;
  const Span<Hub> usual = stored().plain.sides[kForward].hubs;
  if ((pairs_ += pairs) < graph().vertex_count() || 6 * usual.size_bytes() > cache().most_bytes() ||
      kMostSecondsForAHub * double(usual.size()) > budget.seconds_left())
    return nullptr;
  pairs_ = 0;
  if (!can_label(*hierarchy(budget))) return nullptr;
  return cache().find_or_make("l" + key_, budget, [&] { return with_hub_labels(budget); });
}

OwnedMetric View::metric_without_own_closures() const {
  return {metric_.metrics, metric_.cost, metric_.filter, live_closures(changes_)};
}

View::Shared View::customized(const OwnedMetric& metric, bool frees_turns,
                              const Budget& budget) const {
  if (const auto skeleton = (frees_turns ? file_->relaxed_skeleton : file_->skeleton).get(budget)) {
    const auto customization = std::make_shared<Customization>(skeleton, metric, budget);
    if (customization->fits()) return rough_hierarchy_of(customization);
  }
  return plain_search(metric, frees_turns, budget);
}

View::Shared View::rough_hierarchy(const Budget& budget) const {
  const auto whole = [&] {
    return cache().find_or_make(
        "r" + std::to_string(cost_index_) + "," + weights_key_, budget,
        [&] { return customized(metric_without_own_closures(), false, budget); });
  };
  if (!changes_.closures) return whole();
  // Kept by the view alone, since most closures are asked about once.
  return patched_.find_or_make("", budget, [&] {
    const Shared base = whole();
    if (const auto* const weights = static_cast<const Customization*>(base->unfolding.get())) {
      const auto live = live_closures(changes_);
      const auto own = changes_.closures->arcs().subspan(live ? live->arcs().size() : 0);
      const auto patched = std::make_shared<Customization>(*weights, metric_, own, budget);
      if (patched->fits()) return rough_hierarchy_of(patched, base.get());
    }
    return plain_search(metric_, false, budget);
  });
}

View::Shared View::pruned(const Shared& rough, const Budget& budget) const {
  if (!rough->unfolding) return rough;
  Hierarchy with_top = *rough;
  with_top.top =
      std::min(rough->size(), default_top(graph().node_count() - graph().bend_node.size()));
  return filter_hierarchy(with_top, metric_.filter, budget);
}

View::Shared View::bounding_hierarchy(const Budget& budget) const {
  if (!stored().relaxed) return hierarchy(budget);
  // Only live costs can fall below the file's.
  if (!changes_.live || !changes_.live->metrics->changed[cost_index_])
    return {file_, &*stored().relaxed};
  return cache().find_or_make("b" + std::to_string(cost_index_), budget, [&] {
    const Filter open(metrics().classes, std::vector(metrics().classes.width, UINT32_MAX));
    const OwnedMetric metric{
        metric_.metrics, {metric_.metrics, &metrics().costs[cost_index_]}, open, nullptr};
    return customized(metric, true, budget);
  });
}

View::Shared View::steering_hierarchy() const {
  for (const std::string* key : {&weights_key_, &filter_key_}) {
    if (const Shared ready = ready_hierarchy(*key)) return ready;
  }
  return ready_hierarchy("");
}

bool View::prefers_hierarchy(size_t searches) const {
  if (key_.empty()) return true;
  if (!is_changed() && !stored().restricted) return false;
  const size_t worth = is_changed() ? 16 + 50 * (graph().vertex_count() > 10'000)
                                    : 16 + graph().vertex_count() / kVerticesFilteredPerSearchSaved;
  return searches_ + searches > worth || cache().find(key_);
}

}  // namespace byway
