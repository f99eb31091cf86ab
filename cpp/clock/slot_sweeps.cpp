// A matrix under a clock, without a search for each row. Within one slot of the calendar every arc
// has one weight, so a sweep of a hierarchy with those weights finds all that is reached before the
// slot ends. The arcs on which a route is at that moment are crossed under the clock, and their far
// ends are the sources of the next slot's sweep.
#include "ch/query/rphast.hpp"
#include "clock/road_search.hpp"
#include "clock/tables.hpp"

namespace byway {
namespace {

class SlotSweeps {
 public:
  SlotSweeps(const Table& table, Span<size_t> origins, const Budget& budget)
      : table_(table), clock_(*table.clock), roads_(table.view, &clock_, kForward, budget) {
    const Direction side = clock_.direction;
    for (size_t target = 0; target < table.targets().size(); ++target) {
      roads_.weighted.for_each_anchor(table.targets()[target], opposite(side),
                                      [&](const Anchor& by) { ends_.emplace_back(target, by); });
    }
    for (const size_t index : origins) {
      const Site& site = table.origins()[index];
      Origin& origin = open_.emplace_back(Origin{index, {}, {}});
      for (const Anchor& by : roads_.weighted.anchors(site, side))
        origin.seeds.emplace_back(by.vertex, roads_.extend(roads_.origin, by.arc, site, {}).cost);
      for (const Site& end : table.targets())
        origin.arrivals.push_back(roads_.direct_way(site, end).progress.cost);
    }
  }

  void run(size_t max_slots) {
    for (until_ = clock_.departure; !open_.empty() && max_slots > 0; --max_slots) {
      const Calendar::Slot slot = clock_.reader().at(from_ = until_);
      until_ = std::min(slot.until, from_ + kUnit * (kInfinityAs<Weight> - 1));
      const auto hierarchy = hierarchy_of(*slot.active);
      if (!hierarchy) return;
      sweep(*hierarchy);
      std::erase_if(open_, [](const Origin& origin) { return origin.arrivals.empty(); });
    }
  }

 private:
  // Of the weights, in microseconds. A lane then holds six hours.
  static constexpr Moment kUnit = 10;
  static constexpr size_t kLanes = Row<Weight>::kLanes;
  using Rows = Rphast<Weight>::Rows;

  struct Origin {
    size_t index;
    std::vector<std::pair<VertexId, Moment>> seeds;
    std::vector<Moment> arrivals;  // none once it is done
  };

  static Weight lane_of(Moment length) { return to_lane<Weight>((length + kUnit / 2) / kUnit); }
  Moment moment_of(Weight lane) const { return from_ + lane * kUnit; }

  SharedHierarchy hierarchy_of(const Calendar::ActiveConditions& active) const {
    IndexKey key = clock_.time.indexes().key();
    key.kind = IndexKind::kSlot, key.conditions = active;
    key.usable_classes = IndexKey::classes_of(clock_.restrictions);
    const auto metric = [&](const Budget&) {
      TravelTimeFunction frozen(clock_, kForward);
      frozen.freeze(active);
      const auto owner = std::make_shared<std::pair<Cost, std::vector<Weight>>>();
      for (const ArcId arc : roads_.weighted.graph.arcs())
        owner->second.push_back(lane_of(frozen.cross(arc, 0)));
      owner->first.weights = Span<Weight>(owner->second);
      OwnedMetric made = clock_.time.metric();
      made.cost = {owner, &owner->first};
      return made;
    };
    return clock_.time.indexes().of_slot(key, metric, roads_.budget);
  }

  void sweep(const Hierarchy& hierarchy) {
    Terminals sources(0), near(0);
    for (const Origin& origin : open_) {
      for (const auto& [vertex, at] : origin.seeds) sources.add(hierarchy.rank[vertex]);
    }
    for (const auto& [target, by] : ends_) near.add(hierarchy.rank[by.vertex]);
    const Rphast<Weight> to_ends(hierarchy, clock_.direction, sources, near, roads_.budget);
    std::optional<Rphast<Weight>> to_all;
    std::array<Rphast<Weight>::Scratch, 2> scratches;
    Rows seeds, reached(ends_.size()), all;
    for (uint32_t first = 0, source = 0; first < open_.size(); first += kLanes) {
      const auto batch = std::span(open_).subspan(first, std::min(kLanes, open_.size() - first));
      seeds.clear();
      for (size_t lane = 0; lane < batch.size(); ++lane) {
        for (const auto& [vertex, at] : batch[lane].seeds)
          seeds.emplace_back(Row<Weight>::infinite())[lane] = lane_of(at - std::min(at, from_));
      }
      to_ends.run(source, seeds, reached.data(), scratches[0]);
      uint32_t unfinished = 0;
      for (size_t lane = 0; lane < batch.size(); ++lane)
        unfinished |= uint32_t(!finish(batch[lane], reached, lane)) << lane;
      if (unfinished) {
        if (!to_all)
          to_all.emplace(hierarchy, clock_.direction, sources, Terminals(hierarchy.size()),
                         roads_.budget);
        all.resize(hierarchy.size());
        to_all->run(source, seeds, all.data(), scratches[1]);
        seed_next_slot(hierarchy, batch, unfinished, all);
      }
      source += uint32_t(seeds.size());
    }
  }

  // Returns whether the origin is done.
  bool finish(Origin& origin, const Rows& reached, size_t lane) {
    for (size_t i = 0; i < ends_.size(); ++i) {
      const auto& [target, by] = ends_[i];
      const Moment at = moment_of(reached[i][lane]);
      if (at > until_) continue;
      const Progress there = roads_.extend({at, at}, by.arc, {}, table_.targets()[target]);
      origin.arrivals[target] = std::min(origin.arrivals[target], there.cost);
    }
    bool is_done = true;
    for (size_t target = 0; target < origin.arrivals.size(); ++target) {
      double& cell = table_.at(origin.index, target);
      if (origin.arrivals[target] <= until_) cell = clock_.seconds_to(origin.arrivals[target]);
      is_done &= !std::isnan(cell);
    }
    if (is_done) origin.arrivals.clear();
    return is_done;
  }

  void seed_next_slot(const Hierarchy& hierarchy, std::span<Origin> batch, uint32_t unfinished,
                      const Rows& all) {
    const auto longest = Weight((until_ - from_) / kUnit);
    std::vector<uint16_t> inside(roads_.weighted.graph.vertex_count());  // a bit for each lane
    for (const VertexId vertex : ids_below<VertexId>(inside.size())) {
      const Row<Weight>& row = all[hierarchy.rank[vertex]];
      for (size_t lane = 0; lane < kLanes; ++lane) inside[vertex] |= (row[lane] <= longest) << lane;
    }
    for (size_t lane = 0; lane < batch.size(); ++lane)
      std::erase_if(batch[lane].seeds, [&](auto seed) { return inside[seed.first] >> lane & 1; });
    for (const VertexId vertex : ids_below<VertexId>(inside.size())) {
      roads_.weighted.for_each_arc(vertex, clock_.direction, [&](ArcId arc, VertexId next) {
        for (uint32_t left = unfinished & inside[vertex] & ~inside[next]; left; left &= left - 1) {
          const int lane = std::countr_zero(left);
          const Moment at = moment_of(all[hierarchy.rank[vertex]][lane]);
          batch[lane].seeds.emplace_back(next, roads_.extend({at, at}, arc).cost);
        }
      });
    }
  }

  const Table& table_;
  const Clock& clock_;
  RoadSearch roads_;
  std::vector<std::pair<size_t, Anchor>> ends_;  // with the target's index
  std::vector<Origin> open_;
  Moment from_ = 0, until_ = 0;  // of the present slot
};

}  // namespace

void sweep_slots(const Table& table, Span<size_t> origins, size_t max_slots, const Budget& budget) {
  SlotSweeps(table, origins, budget).run(max_slots);
}

}  // namespace byway
