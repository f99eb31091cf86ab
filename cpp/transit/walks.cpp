#include "transit/walks.hpp"

#include "base/parallel.hpp"

namespace byway {
namespace {

std::vector<uint32_t> served_by_road(const TransitNetwork& network) {
  std::vector<uint32_t> stops;
  for (uint32_t stop = 0; stop < network.stops.size(); ++stop) {
    if (network.is_served(stop) && network.spot_of(stop).has_road()) stops.push_back(stop);
  }
  return stops;
}

using Lists = std::vector<std::vector<NearStop>>;

// For the forward direction, and for the backward.
std::array<Runs<NearStop, size_t>, 2> both_ways(Lists forward) {
  std::array<Lists, 2> lists = {std::move(forward), {}};
  lists[kBackward].resize(lists[kForward].size());
  for (uint32_t from = 0; from < lists[kForward].size(); ++from) {
    for (const auto [to, time] : lists[kForward][from])
      lists[kBackward][to].push_back({from, time});
  }
  std::array<Runs<NearStop, size_t>, 2> runs;
  for (const Direction side : {kForward, kBackward}) {
    for (auto& list : lists[side]) {
      std::ranges::stable_sort(list, {}, &NearStop::time);
      runs[side].values.insert(runs[side].values.end(), list.begin(), list.end());
      runs[side].end_run();
      list = std::vector<NearStop>();
    }
  }
  return runs;
}

}  // namespace

Walks::Walks(std::shared_ptr<const TransitNetwork> of, std::shared_ptr<const View> on,
             double max_seconds, const Budget& budget)
    : network(std::move(of)),
      view(std::move(on)),
      longest(view->weighted().cost.scale.units_within(max_seconds + 0.0004)),
      served_(served_by_road(*network)),
      sites_(to_vector(served_, [&](uint32_t stop) { return network->spot_of(stop).site; })) {
  for (const Direction side : {kForward, kBackward}) {
    std::vector<uint32_t> vertices;
    for (size_t i = 0; i < served_.size(); ++i) {
      view->weighted().for_each_anchor(sites_.sites[i], opposite(side), [&](const Anchor& at) {
        vertices.push_back(at.vertex);
        anchors_[side].stops.emplace_back(served_[i], at.offset);
      });
    }
    anchors_[side].by_vertex = {vertices, view->graph().vertex_count()};
  }

  Lists walked(network->stops.size()), fixed(walked.size());
  std::atomic<size_t> count = 0;
  parallel_for(walked.size(), 256, 0, [&](size_t first, size_t last, unsigned) {
    Search search(*this, kForward, budget);
    for (auto stop = uint32_t(first); stop < last; ++stop) {
      if (network->is_served(stop)) walked[stop] = search(network->spot_of(stop));
      budget.check_memory(6.0 * sizeof(NearStop) * double(count += walked[stop].size()));
    }
  });
  from_stops_ = both_ways(walked);
  for (const auto& transfer : network->transfers) {
    std::erase_if(walked[transfer.from],
                  [&](const NearStop& by) { return by.stop == transfer.to; });
    // No ride that counts leaves more than two days after another has ended.
    if (0 <= transfer.seconds && transfer.seconds <= 2 * 86400)
      fixed[transfer.from].push_back({transfer.to, 1000 * transfer.seconds});
  }
  auto walks = both_ways(std::move(walked)), transfers = both_ways(std::move(fixed));
  for (const Direction side : {kForward, kBackward})
    changes[side] = {std::move(walks[side]), std::move(transfers[side])};
}

std::vector<NearStop> Walks::Search::operator()(const Spot& spot) {
  const auto& known = walks_.from_stops_[roads_.direction];
  if (spot.stop < known.size() && walks_.network->is_served(spot.stop) &&
      spot.site == walks_.network->spot_of(spot.stop).site)
    return to_vector(known.of(spot.stop));
  const WeightedGraph& weighted = roads_.weighted;
  std::vector<std::pair<uint32_t, Distance>> found;
  const auto offer = [&](uint32_t stop, Distance length) {
    if (length <= walks_.longest) found.emplace_back(stop, length);
  };
  if (spot.stop != kNone) offer(spot.stop, 0);
  if (spot.has_road()) {
    walks_.sites_.by_node(weighted.graph).for_each(spot.site.node, [&](uint32_t index) {
      const auto [from, to] = roads_.in_order(spot.site, walks_.sites_.sites[index]);
      offer(walks_.served_[index], weighted.join(from, to).distance);
    });
    const Anchors& anchors = walks_.anchors_[roads_.direction];
    roads_.labels.clear();
    roads_.set_out(spot.site);
    while (roads_.frontier().cost <= walks_.longest) {
      const auto& reached = roads_.labels[roads_.settle()];
      for (const uint32_t index : anchors.by_vertex.of(reached.state))
        offer(anchors.stops[index].first, reached.label.cost + anchors.stops[index].second);
    }
  }
  std::ranges::sort(found);
  std::vector<NearStop> near;
  for (const auto& [stop, length] : found) {
    if (near.empty() || near.back().stop != stop)
      near.push_back({stop, Millis(millis_of(weighted.cost, length))});
  }
  return near;
}

}  // namespace byway
