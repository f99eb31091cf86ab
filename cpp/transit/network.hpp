// The timetables of a graph file, as the importer left them. See docs/file-format.md.
//
// A *pattern* is a list of stops. A trip follows one, with a *profile* of times that count from its
// first departure. A *run* is a trip with that departure; `frequencies.txt` gives a trip many.
#pragma once

#include "base/groups.hpp"
#include "routing/view.hpp"

namespace byway {

// Where a journey begins or ends. A stop that lies far from every road has a site with no node.
struct Spot {
  Site site;
  uint32_t stop = kNone;

  bool has_road() const { return site.node != kNone; }
};

class TransitNetwork {
  const std::shared_ptr<const GraphFile> owner_;
  const Sections& file_ = owner_->graph.file;

 public:
  struct Stop {
    Point point;
    uint32_t station;  // or kNone
    uint32_t name, feed, is_inaccessible;
  };
  struct Call {
    uint32_t stop;
    uint16_t may_board, may_alight;
  };
  struct Times {
    int32_t arrival, departure;  // in seconds
    uint32_t sequence;           // the feed's number for the call
  };
  struct Trip {
    uint32_t line, pattern, profile, service, headsign, feed, mode, is_inaccessible;
    uint32_t shape;  // or kNone
  };
  struct Run {
    uint32_t trip;
    int32_t start;  // in seconds of its service day
  };
  struct Transfer {
    uint32_t from, to;
    int32_t seconds;  // negative if the change is forbidden
  };

  // No time of a run lies further than this from the start of its service day.
  static constexpr int32_t kMaxSeconds = 7 * 86400;
  // Added to a stop's number, it stands for all the stops of that name nearby too.
  static constexpr uint32_t kWithNamesakes = 1u << 31;
  static constexpr double kNamesakeMetres = 1000;

  // It checks the sections, and joins the stops to the roads.
  explicit TransitNetwork(std::shared_ptr<const GraphFile> owner);

  const GraphFile& file() const { return *owner_; }

  const Strings feed_names{file_, "transit.feed.names"}, modes{file_, "transit.modes"};
  const Strings stop_ids{file_, "transit.stop.ids"}, stop_names{file_, "transit.stop.names"};
  const Strings platforms{file_, "transit.stop.platforms"}, trip_ids{file_, "transit.trip.ids"};
  const Strings headsigns{file_, "transit.headsigns"}, line_names{file_, "transit.line.names"};
  const Strings colors{file_, "transit.line.colors"}, agencies{file_, "transit.line.agencies"};
  const Span<Stop> stops = file_.get<Stop>("transit.stops", stop_ids.size());
  const Span<Trip> trips = file_.get<Trip>("transit.trips", trip_ids.size());
  const Span<Run> runs = file_.get<Run>("transit.runs");
  const Span<Transfer> transfers = file_.get<Transfer>("transit.transfers");  // sorted

  Span<Call> calls_of(const Trip& trip) const { return patterns_.of(trip.pattern); }
  Span<Times> times_of(const Trip& trip) const { return profiles_.of(trip.profile); }
  std::string_view name_of(uint32_t stop) const { return stop_names[stops[stop].name]; }
  // Whether any trip calls at it.
  bool is_served(uint32_t stop) const { return is_served_[stop]; }
  Spot spot_of(uint32_t stop) const { return {sites_[stop], stop}; }
  // Of a station, those of its platforms.
  std::vector<Spot> spots_of(uint32_t stop) const;

  // The line along which a trip goes from one of its calls to a later one.
  std::vector<Point> course(const Trip& trip, uint32_t from, uint32_t to) const;

 private:
  template <class T>
  struct Lists {
    Lists(const Sections& file, const std::string& name, const char* what)
        : first(file.get<uint32_t>(name + ".first")), values(file.get<T>(name + what)) {
      file.require_offsets(first, values.size(), name + ".first");
    }
    size_t size() const { return first.size() - 1; }
    Span<T> of(size_t index) const {
      return values.subspan(first[index], first[index + 1] - first[index]);
    }

    Span<uint32_t> first;
    Span<T> values;
  };

  void validate() const;

  const Lists<Call> patterns_{file_, "transit.pattern", ".calls"};
  const Lists<Times> profiles_{file_, "transit.profile", ".times"};
  const Lists<Point> shapes_{file_, "transit.shape", ".points"};
  std::vector<Site> sites_;
  std::vector<bool> is_served_;
  Groups by_station_, by_name_;
};

}  // namespace byway
