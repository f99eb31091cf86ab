// RAPTOR for tables: sixteen searches at once, each in a lane of the processor's vectors. It has
// the rounds and the two labels of `Raptor`, but keeps times only, and no journeys.
//
// Lanes ride different runs, so a route is scanned run by run, for all lanes together. Each scan
// notes by how little some lane missed that run, which tells the next run that is worth a scan.
#pragma once

#include "base/lanes.hpp"
#include "transit/raptor.hpp"

namespace byway {

class RaptorLanes {
 public:
  using Times = Row<Millis>;
  static constexpr size_t kLanes = Times::kLanes;

  RaptorLanes(const Service& service, const Walks& walks, const Raptor::Rules& rules);

  void clear();
  // Arrivals after `limit` are of no use to that lane.
  void set_out(size_t lane, Span<NearStop> near, int64_t time, Millis limit);
  void run(const Egress& egress);

  std::vector<Times> arrivals, rides;  // at each target: the earliest, with the fewest rides

 private:
  // A round lowers `offered`. What that improves is then taken over into `best`.
  struct Labels {
    std::vector<Times> offered, best;
    std::vector<uint8_t> is_offered;
  };
  struct Queued {
    uint32_t position = kNone;
    Millis earliest = kNever;
  };

  template <class Pack>
  void for_each_improved(Labels& labels, auto&& visit);
  template <class Pack>
  void ride();
  template <class Pack>
  Millis scan(const Routes::Route& route, uint32_t run, uint32_t position);
  template <class Pack>
  void walk(const Egress& egress, bool may_change);
  template <class Pack>
  void note_arrivals(uint32_t round);

  const Routes& routes_;
  const Walks::Changes& changes_;
  const Raptor::Rules rules_;
  const size_t stop_count_;
  Labels reached_, ready_;
  std::vector<Times> boarding_;  // `ready_`, where the last round improved it
  std::vector<Times> offered_arrivals_;
  std::vector<uint32_t> boarding_stops_;
  std::vector<Queued> queued_;  // by route
  Times until_;
};

}  // namespace byway
