// A route point by point, for its heights, levels and details. Beside the bends of its roads, it
// has a point wherever the relief has a height, so that a hill between two nodes shows.
#pragma once

#include <variant>

#include "answer/wire.hpp"
#include "battery/battery.hpp"
#include "clock/timetable.hpp"

namespace byway {

class RouteLine {
 public:
  // `timetable` and `use` may be null.
  RouteLine(const Metrics& metrics, const Route& route, const Timetable* timetable,
            const BatteryUse* use);

  // Without coordinates, there is an unknown point for each node.
  std::vector<Point> points;
  std::vector<double> heights, levels;
  std::vector<size_t> charged_at;  // the point of each charge

  // A byway.v1.Detail. The graph must have what it names.
  Wire detail(std::string_view name) const;
  // A byway.v1.Segments, of the legs from `first` up to `last`. The graph must have coordinates.
  Wire segments(size_t first, size_t last) const;

 private:
  // What lies between a point and the next.
  struct Piece {
    ArcId arc;
    double kmh, slope;
    NodeId behind = NodeId(kNone), ahead = NodeId(kNone);
  };
  using Value = std::variant<std::monostate, double, std::string, bool>;

  void add_part(ArcId arc, const Site& from, const Site& to, double seconds);
  void add_point(Point point, double height, Piece before);
  double kmh_between(ArcId arc, const Site& from, const Site& to, double seconds) const;
  Value value_of(std::string_view name, const Piece& piece) const;

  const Metrics& metrics_;
  const Graph& graph_ = metrics_.graph;
  const Signs signs_{graph_};
  const Cost *time_ = nullptr, *distance_ = nullptr;
  std::vector<Piece> pieces_;
  std::vector<size_t> first_point_ = {0};  // of each leg
  std::optional<Consumption> consumption_;
  double level_ = 0;
};

}  // namespace byway
