// Decides which shortcuts the contraction of a vertex needs (Rice, 3.4.6 and 4.5.1).
//
// A path through the vertex needs no shortcut if it has a *witness*: another path that is no
// longer, and usable whenever it is. One search from each neighbour serves all targets: it goes
// forward hop by hop, and takes the last hop backward from each target. The thesis runs that search
// under the strictest restrictions of any target. Ours runs without any, and only the targets whose
// shortest path is too restricted to count get a search under their own.
#pragma once

#include "ch/build/growth.hpp"

namespace byway {

struct ContractionPlan {
  struct Redundant {
    VertexId from, to;
    Origin origin;
  };

  std::vector<std::pair<Overlay::Entry, Overlay::Entry>> shortcuts;
  std::vector<Redundant> redundant;  // entries that the searches showed to be on no shortest path
  float growth = 0;                  // infinite if the vertex cannot be contracted
};

class alignas(64) WitnessSearch {
 public:
  // Vertices that are contracted in one round go in the order of their ids, so a witness avoids
  // those marked in `is_chosen` that come earlier.
  WitnessSearch(const Overlay& overlay, const std::vector<char>& is_chosen)
      : overlay_(overlay), is_chosen_(is_chosen), hops_(kMaxHops), improving_(kMaxHops) {
    labels_.fit(overlay.size());
  }

  void plan(VertexId vertex, ContractionPlan& plan) {
    // Longer witnesses are rare, but for those that must go round restricted roads.
    const uint32_t hops = overlay_.has_few_parallels() ? 4 : 6;
    make_plan(
        vertex,
        {.forward_hops = hops, .searches = 32, .entering = UINT32_MAX, .finds_redundant = true},
        plan);
  }

  // The growth that a plan would report, from fewer and shorter searches.
  float estimate(VertexId vertex) {
    constexpr Effort kEstimate = {
        .forward_hops = 2, .searches = 4, .entering = 48, .finds_redundant = false};
    if (estimator_.suits(vertex)) return estimator_.estimate(vertex);
    make_plan(vertex, kEstimate, trial_);
    return trial_.growth;
  }

 private:
  static constexpr size_t kMaxHops = 10'000;

  // Most witnesses are short. Once they are found, the other targets need a smaller radius.
  static constexpr uint32_t kHopsBeforeNarrowing = 2;

  // Few entries of a longer list improve a label, so a quick pass first picks them out.
  static constexpr size_t kShortList = 6;

  // A hub with more pairs of entries than this waits until its neighbours are gone.
  static constexpr size_t kMaxPairs = 40'000;

  // A search that gives up costs a shortcut, never exactness.
  struct Effort {
    uint32_t forward_hops;
    uint32_t searches;
    uint32_t entering;  // with more entries, only a sample of the neighbours is searched from
    bool finds_redundant;
  };

  // One way of reaching a vertex.
  struct Hop {
    VertexId vertex;
    Weight distance;
    uint32_t parent;
    ClassId class_id;
  };

  // A path of two entries through the vertex.
  struct Candidate {
    const Overlay::Entry *in, *out;
    Weight weight;
    uint32_t ceiling;  // where its class is in `ceilings_`
    int64_t radius;    // a witness's last vertex but one lies no further off
  };

  enum class Verdict { kWitnessed, kUnbeaten, kBeatenUnderRestrictions };

  void make_plan(VertexId vertex, const Effort& effort, ContractionPlan& plan) {
    vertex_ = vertex;
    plan.shortcuts.clear();
    plan.redundant.clear();
    plan.growth = INFINITY;
    const auto entering = overlay_.at(vertex, kBackward), leaving = overlay_.at(vertex, kForward);
    if (entering.size() * leaving.size() > kMaxPairs) return;

    if (std::ranges::count(entering, kOversize, &Overlay::Entry::weight) ||
        std::ranges::count(leaving, kOversize, &Overlay::Entry::weight))
      return;

    const auto by_neighbour = [](const auto& a, const auto& b) {
      return std::tie(a.other, a.weight, a.origin) < std::tie(b.other, b.weight, b.origin);
    };
    entering_.assign(entering.begin(), entering.end());
    leaving_.assign(leaving.begin(), leaving.end());
    if (overlay_.classes().width > 0) {
      std::ranges::sort(entering_, by_neighbour);
      std::ranges::sort(leaving_, by_neighbour);
    }

    // The least that a witness's last hop can cost narrows the forward search.
    last_hops_.clear();
    for (const auto& out : leaving_) {
      Weight least = kOversize;
      for (const auto& last : overlay_.at(out.other, kBackward)) {
        least = std::min(least, last.other == vertex ? kOversize : last.weight);
      }
      last_hops_.push_back(least);
    }

    const size_t stride = 1 + entering_.size() / (size_t(effort.entering) + 1);
    size_t neighbour = 0, sampled = 0;
    for (auto first = entering_.begin(), last = first; first != entering_.end(); first = last) {
      while (last != entering_.end() && last->other == first->other) ++last;
      if (neighbour++ % stride) continue;
      sampled += last - first;
      if (!gather({first, last})) return;
      decide(first->other, effort, plan);
    }
    const float scale = sampled ? float(entering_.size()) / float(sampled) : 1;
    float added_hops = 0;
    for (const auto& [in, out] : plan.shortcuts) {
      const uint64_t hops = uint64_t(overlay_.hops(in.origin)) + overlay_.hops(out.origin);
      if (hops > overlay_.arc_count()) return;
      added_hops += scale * float(hops);
    }
    plan.growth = growth_of(overlay_, vertex, scale * float(plan.shortcuts.size()), added_hops);
  }

  // Lists the paths through the vertex that begin with one of some parallel entries, by target, but
  // none that another of them dominates (Rice, 3.6.1). False if one is too long for a shortcut,
  // which leaves the vertex to the core.
  bool gather(Span<Overlay::Entry> parallel) {
    const ClassTable& classes = overlay_.classes();
    open_.clear();
    ceilings_.resize(parallel.size() * leaving_.size() * classes.width);
    uint32_t ceiling = 0;
    for (size_t i = 0, rivals = 0; i < leaving_.size(); ++i) {
      const auto& out = leaving_[i];
      if (out.other == parallel[0].other) continue;
      if (i == 0 || leaving_[i - 1].other != out.other) rivals = open_.size();
      for (const auto& in : parallel) {
        const int64_t weight = int64_t(in.weight) + out.weight;
        if (weight >= kOversize) return false;
        const Candidate path{&in, &out, Weight(weight), ceiling, weight - last_hops_[i]};
        if (classes.width > 0) {
          classes.join(classes[in.class_id], classes[out.class_id], &ceilings_[ceiling]);
          ceiling += classes.width;
          const auto dominates = [&](const Candidate& a, const Candidate& b) {
            return a.weight <= b.weight && classes.is_within(ceiling_of(a), ceiling_of(b));
          };
          const auto first = open_.begin() + rivals;
          if (std::any_of(first, open_.end(), [&](auto& rival) { return dominates(rival, path); }))
            continue;
          open_.erase(std::remove_if(first, open_.end(),
                                     [&](auto& rival) { return dominates(path, rival); }),
                      open_.end());
        }
        open_.push_back(path);
      }
    }
    return true;
  }

  void decide(VertexId source, const Effort& effort, ContractionPlan& plan) {
    const ClassTable& classes = overlay_.classes();
    ClassWords ceiling = nullptr;
    for (uint32_t searches = 0; !open_.empty() && searches < effort.searches; ++searches) {
      search(source, ceiling, effort.forward_hops);
      if (effort.finds_redundant) find_redundant(source, plan);
      judged_target_ = kNone;
      std::erase_if(open_, [&](const Candidate& path) {
        const Verdict verdict = judge(path);
        const bool is_needed = verdict == Verdict::kUnbeaten &&
                               (!ceiling || classes.is_within(ceiling_of(path), ceiling));
        if (is_needed) plan.shortcuts.emplace_back(*path.in, *path.out);
        return is_needed || verdict == Verdict::kWitnessed;
      });
      if (open_.empty()) break;
      // A witness found under strict restrictions serves the laxer targets too.
      ceiling = ceiling_of(open_.front());
      for (const Candidate& path : open_) {
        if (classes.is_within(ceiling_of(path), ceiling)) ceiling = ceiling_of(path);
      }
    }
    for (const Candidate& path : open_) plan.shortcuts.emplace_back(*path.in, *path.out);
  }

  // Hop by hop, not in order of distance: these searches are so small that a heap costs more in
  // mispredicted branches than it saves in hops.
  void search(VertexId source, ClassWords ceiling, uint32_t forward_hops) {
    for (const Hop& hop : std::span(hops_).first(hop_count_)) labels_.again(hop.vertex) = {};
    labels_.again(source) = {0, 0};
    hops_[0] = {source, 0, kNone, 0};
    hop_count_ = 1;
    for (uint32_t hop = 0, first = 0; hop < forward_hops && first < hop_count_; ++hop) {
      if (hop == kHopsBeforeNarrowing) {
        judged_target_ = kNone;
        std::erase_if(open_, [&](auto& path) { return judge(path) == Verdict::kWitnessed; });
      }
      int64_t radius = -1;
      for (const Candidate& path : open_) radius = std::max(radius, path.radius);
      if (radius < 0) return;
      const uint32_t last = hop_count_;
      ceiling ? expand<true>(first, last, radius, ceiling)
              : expand<false>(first, last, radius, ceiling);
      first = last;
    }
  }

  template <bool kIsRestricted>
  void expand(uint32_t first, uint32_t last, int64_t radius, ClassWords ceiling) {
    const ClassTable classes = overlay_.classes();
    const VertexId vertex = vertex_;
    const char* const is_chosen = is_chosen_.data();
    Label* const labels = labels_.data();
    uint32_t count = hop_count_;
    for (uint32_t index = first; index < last; ++index) {
      const Hop here = hops_[index];
      const auto leaving = overlay_.at(here.vertex, kForward);
      if (count + leaving.size() >= hops_.size()) break;
      if (here.distance != distance(here.vertex) || here.distance > radius) continue;
      const auto relax = [&](const Overlay::Entry& entry) {
        const VertexId next = entry.other;
        const Distance to_next = Distance(here.distance) + entry.weight;
        // Written without branches: whether a hop is taken cannot be predicted.
        const bool is_itself = next == vertex, goes_earlier = next < vertex;
        const bool is_gone = is_itself | (bool(is_chosen[next]) & goes_earlier);
        const bool is_shorter = to_next < labels[next].distance();
        const bool is_near = int64_t(to_next) <= radius;
        bool is_taken = is_shorter & is_near & !is_gone;
        if (kIsRestricted) is_taken &= classes.is_within(classes[entry.class_id], ceiling);
        labels[next] = labels[next].replaced_if(is_taken, {to_next, count});
        hops_[count] = {next, Weight(to_next), index, entry.class_id};
        count += is_taken;
      };
      if (leaving.size() <= kShortList) {
        for (const auto& entry : leaving) relax(entry);
        continue;
      }
      const Overlay::Entry** const improving = improving_.data();
      size_t improving_count = 0;
      for (const auto& entry : leaving) {
        const Distance to_beat = std::min(labels[entry.other].distance(), Distance(radius) + 1);
        improving[improving_count] = &entry;
        improving_count += Distance(here.distance) + entry.weight < to_beat;
      }
      for (const auto* entry : std::span(improving, improving_count)) relax(*entry);
    }
    hop_count_ = count;
  }

  Verdict judge(const Candidate& path) {
    const ClassTable& classes = overlay_.classes();
    const auto last_hops = overlay_.at(path.out->other, kBackward);
    if (classes.width == 0) {
      Distance least = kInfinity;
      for (const auto& last : last_hops)
        least = std::min(least, distance(last.other) + last.weight);
      return least > path.weight ? Verdict::kUnbeaten : Verdict::kWitnessed;
    }
    if (judged_target_ != path.out->other) {
      judged_target_ = path.out->other;
      uint64_t longest = 0;
      for (auto* rival = &path;
           rival != open_.data() + open_.size() && rival->out->other == judged_target_; ++rival) {
        longest = std::max<uint64_t>(longest, rival->weight);
      }
      arrivals_.resize(std::max(arrivals_.size(), last_hops.size()));
      size_t count = 0;
      for (const auto& last : last_hops) {
        arrivals_[count] = &last;
        count += distance(last.other) + last.weight <= longest;
      }
      arrival_count_ = count;
    }
    Verdict verdict = Verdict::kUnbeaten;
    for (const auto* last : std::span(arrivals_).first(arrival_count_)) {
      if (distance(last->other) + last->weight > path.weight) continue;
      if (!classes.is_within(classes[last->class_id], ceiling_of(path))) continue;
      if (is_path_within(last->other, ceiling_of(path))) return Verdict::kWitnessed;
      verdict = Verdict::kBeatenUnderRestrictions;
    }
    return verdict;
  }

  // Local edge reduction. The path must be strictly shorter, or two entries could excuse each
  // other.
  void find_redundant(VertexId source, ContractionPlan& plan) const {
    for (const auto& entry : overlay_.at(source, kForward)) {
      if (distance(entry.other) < entry.weight &&
          is_path_within(entry.other, overlay_.classes()[entry.class_id])) {
        plan.redundant.push_back({source, entry.other, entry.origin});
      }
    }
  }

  bool is_path_within(VertexId end, ClassWords ceiling) const {
    const ClassTable& classes = overlay_.classes();
    for (uint32_t at = labels_[end].tag(); classes.width > 0 && at != kNone;
         at = hops_[at].parent) {
      const ClassId class_id = hops_[at].class_id;
      if (class_id && !classes.is_within(classes[class_id], ceiling)) return false;
    }
    return true;
  }

  using Label = PackedLabel<32>;  // tagged with its hop

  Distance distance(VertexId vertex) const { return labels_[vertex].distance(); }
  ClassWords ceiling_of(const Candidate& path) const { return ceilings_.data() + path.ceiling; }

  const Overlay& overlay_;
  const std::vector<char>& is_chosen_;
  VertexId vertex_ = kNone;
  Sparse<Label, VertexId> labels_;
  std::vector<Hop> hops_;
  std::vector<const Overlay::Entry*> improving_;
  uint32_t hop_count_ = 0;
  std::vector<Candidate> open_;
  std::vector<uint32_t> ceilings_;
  std::vector<Weight> last_hops_;
  std::vector<Overlay::Entry> entering_, leaving_;  // of the vertex, parallel ones together
  ContractionPlan trial_;
  GrowthEstimator estimator_{overlay_};

  // The last hops by which the search reached one target soon enough, shared by its candidates.
  VertexId judged_target_ = kNone;
  std::vector<const Overlay::Entry*> arrivals_;
  size_t arrival_count_ = 0;
};

}  // namespace byway
