// Builds a contraction hierarchy, plain or restricted. Source: Rice, "Algorithms for Constrained
// Route Planning in Road Networks", chapters 3 and 4.
//
// The thesis contracts one vertex at a time. Here each round takes every vertex that is less
// important than all its neighbours, plans them in parallel on a graph that stands still, and then
// applies the plans in order. So the result does not depend on the number of threads.
#include <deque>

#include "ch/build/steps.hpp"
#include "ch/build/witness.hpp"

namespace byway {
namespace {

// Few enough that what they read is still in the cache when they are applied.
constexpr size_t kPlansAtOnce = 8192;

class Contraction {
 public:
  Contraction(Overlay& overlay, const ContractionOptions& options)
      : overlay_(overlay),
        options_(options),
        priority_(overlay.size()),
        is_chosen_(overlay.size()) {
    for (unsigned i = 0; i < threads_; ++i) searches_.emplace_back(overlay, is_chosen_);
  }

  std::vector<VertexId> run() {
    for (size_t round = 0; !is_too_dense(); ++round) {
      if (round == 0) {
        // These need no shortcuts. With turn costs every junction has one, where routes start.
        choose([&](VertexId vertex) { return overlay_.at(vertex, kBackward).empty(); });
      } else {
        renew_estimates();
        if (!choose([&](VertexId vertex) { return is_least_among_neighbours(vertex); })) break;
      }
      for (Span<VertexId> rest = chosen_; !rest.empty(); rest = rest.subspan(plans_.size())) {
        plans_.resize(std::min(rest.size(), kPlansAtOnce));
        in_parallel(rest.first(plans_.size()),
                    [&](size_t i, WitnessSearch& search) { search.plan(rest[i], plans_[i]); });
        apply_plans(rest);
      }
      std::erase_if(remaining_, [&](VertexId vertex) { return is_chosen_[vertex]; });
      options_.report(order_.size(), overlay_.size());
    }
    return std::move(order_);
  }

 private:
  struct Priority {
    float growth = 0;    // in arcs and in the hops that they stand for, if it were contracted
    uint32_t level = 0;  // the longest chain of contracted vertices below
    uint32_t changes = 1 << 30;  // entries lost since `growth` was estimated

    float importance() const { return growth + 0.3f * float(level); }
  };

  void in_parallel(Span<VertexId> vertices, auto&& work) {
    const size_t grain = std::clamp<size_t>(vertices.size() / (8 * threads_), 1, 256);
    parallel_for(vertices.size(), grain, threads_, [&](size_t first, size_t last, unsigned worker) {
      for (size_t i = first; i < last; ++i) work(i, searches_[worker]);
    });
  }

  // Contracting a vertex takes about the cube of its degree.
  bool is_too_dense() const {
    if (remaining_.empty()) return true;
    size_t arcs = 0;
    for (const VertexId vertex : remaining_) arcs += overlay_.at(vertex, kForward).size();
    const double count = double(remaining_.size()), degree = double(arcs) / count;
    if (options_.degree_limit) return degree >= *options_.degree_limit;
    return count * degree * degree * degree > 1e7 + 1e4 * overlay_.size();
  }

  float median_importance() const {
    constexpr size_t kSample = 2048;
    std::vector<float> sample;
    for (size_t i = 0; i < remaining_.size(); i += 1 + remaining_.size() / kSample)
      sample.push_back(priority_[remaining_[i]].importance());
    std::ranges::nth_element(sample, sample.begin() + sample.size() / 2);
    return sample[sample.size() / 2];
  }

  // An estimate is costly where the degree is high, and one lost neighbour changes little there.
  // The more important half of the vertices will not be chosen soon, so theirs may grow older
  // still.
  void renew_estimates() {
    const float median = median_importance();
    std::vector<VertexId> stale;
    for (const VertexId vertex : remaining_) {
      const Priority& priority = priority_[vertex];
      const size_t urgency = size_t(priority.changes) * (priority.importance() <= median ? 3 : 1);
      if (urgency && urgency >= overlay_.at(vertex, kForward).size()) stale.push_back(vertex);
    }
    in_parallel(stale, [&](size_t i, WitnessSearch& search) {
      priority_[stale[i]].growth = search.estimate(stale[i]);
      priority_[stale[i]].changes = 0;
    });
  }

  // Ties go by a hash of the id, so that a long chain halves in each round, and does not just
  // lose its ends.
  bool is_least_among_neighbours(VertexId vertex) const {
    const auto key = [&](VertexId v) {
      return std::pair(priority_[v].importance(), v * 0x9E3779B1u);
    };
    const auto own = key(vertex);
    for (const Direction side : {kForward, kBackward}) {
      for (const auto& entry : overlay_.at(vertex, side)) {
        if (key(entry.other) < own) return false;
      }
    }
    return std::isfinite(own.first);
  }

  bool choose(auto&& is_due) {
    parallel_for(remaining_.size(), 8192, threads_, [&](size_t first, size_t last, unsigned) {
      for (const VertexId vertex : std::span(remaining_).subspan(first, last - first)) {
        is_chosen_[vertex] = is_due(vertex);
      }
    });
    chosen_.clear();
    std::ranges::copy_if(remaining_, std::back_inserter(chosen_),
                         [&](auto v) { return is_chosen_[v]; });
    return !chosen_.empty();
  }

  void apply_plans(Span<VertexId> vertices) {
    for (size_t i = 0; i < plans_.size(); ++i) {
      const VertexId vertex = vertices[i];
      priority_[vertex].growth = plans_[i].growth;
      is_chosen_[vertex] = std::isfinite(plans_[i].growth);
      if (!is_chosen_[vertex]) continue;
      order_.push_back(vertex);
      overlay_.detach(vertex);
      for (const auto& [in, out] : plans_[i].shortcuts) overlay_.add_shortcut(in, out);
      for (const Direction side : {kForward, kBackward}) {
        for (const auto& entry : overlay_.at(vertex, side)) {
          Priority& neighbour = priority_[entry.other];
          neighbour.level = std::max(neighbour.level, priority_[vertex].level + 1);
          ++neighbour.changes;
        }
      }
    }
    for (const auto& plan : plans_) {
      for (const auto& [from, to, origin] : plan.redundant) overlay_.remove(from, to, origin);
    }
  }

  Overlay& overlay_;
  const ContractionOptions& options_;
  unsigned threads_ = options_.threads ? options_.threads : core_count();
  std::vector<VertexId> remaining_ = to_vector(overlay_.vertices()), chosen_, order_;
  std::vector<Priority> priority_;
  std::vector<char> is_chosen_;
  std::vector<ContractionPlan> plans_;
  std::deque<WitnessSearch> searches_;
};

}  // namespace

std::vector<VertexId> contract(Overlay& overlay, const ContractionOptions& options) {
  return Contraction(overlay, options).run();
}

}  // namespace byway
