#include "cch/customization.hpp"

namespace byway {
namespace {

class RowWriter {
 public:
  RowWriter(const Customization& of, Direction side, Sections& sections)
      : of_(of), side_(side), sections_(sections) {
    first_[0] = 0;
  }

  void write_row() {
    const Weight* const weights = of_.weights().data() + side_;
    const Origin first_origin = of_.metric().metrics.graph.arc_count() + side_;
    // In locals, which no store through these pointers can change.
    const auto [heads, climbs] = std::pair(topology_.to.data(), climb_->data());
    const auto [shortcuts, origins] = std::pair(shortcuts_.data(), origins_.data());
    uint32_t count = first_[rank_];
    Distance climb = 0;
    for (const uint32_t edge : topology_.row(rank_)) {
      const Weight weight = weights[2 * size_t(edge)];
      const uint32_t to = heads[edge];
      shortcuts[count] = {Rank(to), weight};
      origins[count] = first_origin + 2 * edge;
      count += weight != kNoWay;
      climb = std::max(climb, (climbs[to] + weight) * (weight != kNoWay));
    }
    climb_->touch(rank_) = climb;
    longest_climb_ = std::max(longest_climb_, climb);
    first_[++rank_] = count;
  }

  void copy_rows(const Hierarchy& base, uint32_t up_to) {
    const auto first = base.sides[side_].first.data();
    const uint32_t from = first[rank_], count = first[up_to] - from, to = first_[rank_];
    if (rank_ == up_to) return;
    std::ranges::copy(base.storage.get<Shortcut>(name_ + "links").subspan(from, count),
                      shortcuts_.begin() + to);
    std::ranges::copy(base.storage.get<Origin>(name_ + "origins").subspan(from, count),
                      origins_.begin() + to);
    for (uint32_t rank = rank_ + 1; rank <= up_to; ++rank) first_[rank] = first[rank] - from + to;
    rank_ = up_to;
  }

  // The longest way up within the rows that were written.
  Distance finish() {
    sections_.shorten<Shortcut>(name_ + "links", first_.back());
    sections_.shorten<Origin>(name_ + "origins", first_.back());
    return longest_climb_;
  }

 private:
  struct Climbs : Sparse<Distance> {};

  const Customization& of_;
  const CchTopology& topology_ = of_.topology();
  Direction side_;
  Sections& sections_;
  std::string name_ = Hierarchy::side_name(side_);
  std::span<uint32_t> first_ = sections_.reserve<uint32_t>(name_ + "first", topology_.size() + 1);
  std::span<Shortcut> shortcuts_ =
      sections_.reserve<Shortcut>(name_ + "links", topology_.to.size());
  std::span<Origin> origins_ = sections_.reserve<Origin>(name_ + "origins", topology_.to.size());
  Lease<Climbs> climb_{topology_.size()};
  uint32_t rank_ = 0;
  Distance longest_climb_ = 0;
};

}  // namespace

std::shared_ptr<const Hierarchy> basic_hierarchy_of(
    std::shared_ptr<const Customization> customization, const Hierarchy* base) {
  const CchTopology& topology = customization->topology();
  const Metric metric = customization->metric();
  Sections sections(metric.metrics.graph.file.path());
  // A way up that has come to a touched rank stays among them.
  Distance longest = base ? base->longest : 2 * metric.cost.heaviest_arc;
  for (const Direction side : {kForward, kBackward}) {
    RowWriter writer(*customization, side, sections);
    if (base) {
      for (const uint32_t rank : customization->touched()) {
        writer.copy_rows(*base, rank);
        writer.write_row();
      }
      writer.copy_rows(*base, topology.size());
    } else {
      for (uint32_t rank = 0; rank < topology.size(); ++rank) writer.write_row();
    }
    longest += writer.finish();
  }
  sections.borrow("rank", std::as_bytes(std::span(topology.rank)));
  sections.put<HierarchyHeader>("header", {{0, 0, longest}});
  const auto hierarchy = std::make_shared<Hierarchy>(metric.metrics, metric.cost, sections, "");
  hierarchy->unfolding = std::move(customization);
  return hierarchy;
}

}  // namespace byway
