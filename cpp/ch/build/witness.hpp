// Decides which shortcuts the contraction of a vertex needs (Rice, 3.4.6 and 4.5.1).
//
// A path through the vertex needs no shortcut if it has a *witness*: another path that is no
// longer, and usable whenever it is. One search from each neighbour serves all targets: it goes
// forward hop by hop, and takes the last hop backward from each target. The thesis runs that search
// under the strictest restrictions of any target. Ours runs without any, and only the targets whose
// shortest path is too restricted to count get a search under their own.
#pragma once

#include <vector>

#include "base/workspace.hpp"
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
  WitnessSearch(const Overlay& overlay, const std::vector<char>& is_chosen);

  void plan(VertexId vertex, ContractionPlan& plan);

  // The growth that a plan would report, from fewer and shorter searches.
  float estimate(VertexId vertex);

 private:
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

  void make_plan(VertexId vertex, const Effort& effort, ContractionPlan& plan);
  bool gather(Span<Overlay::Entry> parallel);
  void decide(VertexId source, const Effort& effort, ContractionPlan& plan);
  void search(VertexId source, ClassWords ceiling, uint32_t forward_hops);
  template <bool kIsRestricted>
  void expand(uint32_t first, uint32_t last, int64_t radius, ClassWords ceiling);
  Verdict judge(const Candidate& path);
  void find_redundant(VertexId source, ContractionPlan& plan) const;
  bool is_path_within(VertexId end, ClassWords ceiling) const;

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
