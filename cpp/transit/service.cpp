#include "transit/service.hpp"

namespace byway {
namespace {

// Far enough below kNever for a day's walk and a day's change on top.
Millis millis_of(int64_t seconds) {
  constexpr int64_t kMost = 10 * 86400;
  return Millis(1000 * std::clamp(seconds, -kMost, kMost));
}

bool overtakes(Span<Routes::Times> run, Span<Routes::Times> before) {
  return !std::ranges::equal(before, run, [](const auto& a, const auto& b) {
    return a.arrival <= b.arrival && a.departure <= b.departure;
  });
}

}  // namespace

Routes::Times Service::planned(uint32_t index, size_t position) const {
  const int64_t leaves = int64_t(runs[index].day) + network->runs[runs[index].run].start;
  const auto& at = network->times_of(trip_of(index))[position];
  return {millis_of(leaves + at.arrival), millis_of(leaves + at.departure)};
}

Service::Service(std::shared_ptr<const TransitNetwork> of, Moment begins,
                 std::vector<DatedRun> dated, const std::vector<Change>& changes,
                 bool is_for_wheelchair)
    : network(std::move(of)), start(begins), runs(std::move(dated)) {
  for (const DatedRun& one : runs) {
    if (one.run >= network->runs.size()) throw std::out_of_range("there is no such run");
  }
  std::vector<const Change*> change_of(runs.size());
  for (const Change& change : changes) {
    change_of.at(change.index) = &change;
    const size_t count = network->calls_of(trip_of(change.index)).size();
    if (change.delays.size() != 2 * count || change.is_skipped.size() != count)
      throw std::invalid_argument("a change does not fit its trip");
  }
  // A run that skips a stop has a route of its own.
  const auto key_of = [&](uint32_t index) {
    const Change* const change = change_of[index];
    const bool skips = change && std::ranges::count(change->is_skipped, true);
    return std::tuple(trip_of(index).pattern, skips ? index : kNone,
                      planned(index, 0).departure + (change ? millis_of(change->delays[1]) : 0),
                      index);
  };
  auto keys = to_vector(ids_below<uint32_t>(runs.size()), key_of);
  std::ranges::sort(keys);

  struct Draft {
    std::vector<Routes::Times> times;
    std::vector<uint32_t> runs;
  };
  std::vector<Routes::Times> own;
  for (auto key = keys.begin(); key != keys.end();) {
    const auto [pattern, skipping, departure, first] = *key;
    const auto calls = network->calls_of(trip_of(first));
    std::vector<Draft> drafts;
    for (; key != keys.end() && std::get<0>(*key) == pattern && std::get<1>(*key) == skipping;
         ++key) {
      const uint32_t index = std::get<3>(*key);
      own.resize(calls.size());
      for (size_t i = 0; i < own.size(); ++i) {
        own[i] = planned(index, i);
        if (const Change* const change = change_of[index]) {
          own[i].arrival = millis_of(own[i].arrival / 1000 + int64_t(change->delays[2 * i]));
          own[i].departure =
              millis_of(own[i].departure / 1000 + int64_t(change->delays[2 * i + 1]));
        }
      }
      auto draft = std::ranges::find_if(drafts, [&](const Draft& one) {
        return !overtakes(own, std::span(one.times).last(own.size()));
      });
      if (draft == drafts.end()) draft = drafts.emplace(draft);
      draft->times.insert(draft->times.end(), own.begin(), own.end());
      draft->runs.push_back(index);
    }
    for (const Draft& draft : drafts) {
      forward_.routes.push_back({uint32_t(forward_.calls.size()), uint32_t(calls.size()),
                                 uint32_t(forward_.runs.size()), uint32_t(draft.runs.size()),
                                 forward_.times.size()});
      forward_.times.insert(forward_.times.end(), draft.times.begin(), draft.times.end());
      forward_.runs.insert(forward_.runs.end(), draft.runs.begin(), draft.runs.end());
      for (size_t i = 0; i < calls.size(); ++i) {
        const bool is_open =
            !(is_for_wheelchair && network->stops[calls[i].stop].is_inaccessible) &&
            !(skipping != kNone && change_of[skipping]->is_skipped[i]);
        forward_.calls.push_back({calls[i].stop,
                                  is_open && calls[i].may_board && i + 1 < calls.size(),
                                  is_open && calls[i].may_alight && i > 0});
      }
    }
  }
  index(forward_);
}

void Service::index(Routes& own) const {
  own.departures.resize(own.times.size());
  std::vector<uint32_t> stops;
  std::vector<Routes::Boarding> boardings;
  for (uint32_t number = 0; number < own.routes.size(); ++number) {
    const Routes::Route& route = own.routes[number];
    own.shifts.push_back(0);
    for (size_t run = 1; run < route.run_count; ++run) {
      const auto* const times = &own.times[route.first_time + run * route.call_count];
      Millis most = 0;
      for (const auto* at = times; at < times + route.call_count; ++at)
        most = std::max(most, at->departure - (at - route.call_count)->departure);
      own.shifts.push_back(own.shifts.back() + most);
    }
    for (uint32_t position = 0; position < route.call_count; ++position) {
      for (size_t run = 0; run < route.run_count; ++run) {
        own.departures[route.first_time + size_t(position) * route.run_count + run] =
            own.times[route.first_time + run * route.call_count + position].departure;
      }
      if (const auto call = own.calls[route.first_call + position]; call.may_board)
        stops.push_back(call.stop), boardings.push_back({number, position});
    }
  }
  Groups groups(stops, network->stops.size());
  own.at_stop = {std::move(groups.first),
                 to_vector(groups.order, [&](uint32_t index) { return boardings[index]; })};
}

const Routes& Service::routes(Direction direction) const {
  if (direction == kForward) return forward_;
  std::call_once(is_mirrored_, [&] {
    backward_ = {forward_.routes, forward_.calls, forward_.times, {}, forward_.runs, {}, {}};
    for (const Routes::Route& route : backward_.routes) {
      std::ranges::reverse(std::span(backward_.calls).subspan(route.first_call, route.call_count));
      std::ranges::reverse(std::span(backward_.runs).subspan(route.first_run, route.run_count));
      std::ranges::reverse(
          std::span(backward_.times)
              .subspan(route.first_time, size_t(route.call_count) * route.run_count));
    }
    for (auto& call : backward_.calls) std::swap(call.may_board, call.may_alight);
    for (auto& at : backward_.times) at = {-at.departure, -at.arrival};
    index(backward_);
  });
  return backward_;
}

}  // namespace byway
