#include "answer/osrm_json.hpp"

#include <charconv>
#include <cstring>
#include <map>

#include "answer/polyline.hpp"
#include "answer/wire.hpp"
#include "field_numbers.hpp"

namespace byway {
namespace {

// A serialised message.
class Message {
 public:
  explicit Message(std::string_view bytes) : bytes_(bytes) {}

  std::string_view text(uint32_t number) const { return last(number).content; }
  int64_t whole(uint32_t number) const { return int64_t(last(number).varint); }
  double real(uint32_t number) const {
    double value = 0;
    const std::string_view bytes = text(number);
    if (bytes.size() == sizeof value) std::memcpy(&value, bytes.data(), sizeof value);
    return value;
  }
  void for_each(uint32_t number, auto&& visit) const {
    for (std::string_view rest = bytes_; const auto field = take_field(rest);) {
      if (field->number == number) visit(field->content);
    }
  }

  // Of a repeated field, packed or not.
  std::vector<int64_t> wholes(uint32_t number) const {
    std::vector<int64_t> values;
    for (std::string_view rest = bytes_; auto field = take_field(rest);) {
      if (field->number != number) continue;
      if (field->type == Field::kVarint) values.push_back(int64_t(field->varint));
      while (const auto value = take_varint(field->content)) values.push_back(int64_t(*value));
    }
    return values;
  }
  std::vector<double> reals(uint32_t number) const {
    const std::string_view bytes = text(number);
    std::vector<double> values(bytes.size() / sizeof(double));
    std::copy_n(bytes.data(), values.size() * sizeof(double),
                reinterpret_cast<char*>(values.data()));
    return values;
  }
  Point millionths(uint32_t number) const {
    const Message at(text(number));
    return in_millionths(
        Point::from_degrees(at.real(field::point::kLat), at.real(field::point::kLon)));
  }
  bool has(uint32_t number) const { return last(number).number == number; }

 private:
  Field last(uint32_t number) const {
    Field found{};
    for (std::string_view rest = bytes_; const auto field = take_field(rest);) {
      if (field->number == number) found = *field;
    }
    return found;
  }

  std::string_view bytes_;
};

char* write_decimal(char* out, int64_t units, int places, int64_t per_one) {
  if (units < 0) *out++ = '-', units = -units;
  out = std::to_chars(out, out + 20, units / per_one).ptr;
  std::to_chars(out, out + 1 + places, per_one + units % per_one);
  *out = '.';  // over the leading 1, which kept the zeros
  return out + 1 + places;
}

int64_t tenths(double value) { return std::llrint(value * 10.0L); }

class RouteWriter {
 public:
  explicit RouteWriter(const OsrmFormat& format) : format_(format) {}

  std::string run(const Message& route) {
    figures(route, field::route::kTotals);
    json_ += R"(,"weight_name":"duration","legs":[)";
    route.for_each(field::route::kLegs, [&](std::string_view bytes) { leg(Message(bytes)); });
    close_list();
    if (format_.overview != "false" && format_.overview != "by_legs")
      line(route.text(field::route::kGeometry));
    text_if_any(R"(,"depart_at":)", route.text(field::route::kDepartAt));
    text_if_any(R"(,"arrive_at":)", route.text(field::route::kArriveAt));
    return std::move(json_ += '}');
  }

 private:
  void leg(const Message& leg) {
    figures(leg, field::leg::kTotals);
    json_ += R"(,"steps":[)";
    std::vector<std::pair<std::string_view, int64_t>> roads;  // with their lengths
    leg.for_each(field::leg::kSteps, [&](std::string_view bytes) {
      const Message one(bytes);
      const int64_t length = step(one);
      std::string_view name = one.text(field::step::kStreet);
      if (name.empty()) name = one.text(field::step::kRef);
      if (!name.empty()) roads.emplace_back(name, length);
    });
    close_list();
    text(R"(,"summary":)", summary_of(roads));
    const Message segments(leg.text(field::leg::kSegments));
    if (format_.overview == "by_legs") line(segments.text(field::segments::kGeometry));
    if (!format_.annotations.empty()) annotation(segments);
    json_ += "},";
  }

  void annotation(const Message& segments) {
    auto metres = segments.reals(field::segments::kLengthsMeters);
    auto seconds = segments.reals(field::segments::kDurationsSeconds);
    auto nodes = segments.wholes(field::segments::kNodes);
    // A lone point comes twice in a line, and so makes one piece.
    metres.resize(std::max<size_t>(metres.size(), 1));
    seconds.resize(metres.size()), nodes.resize(metres.size() + 1);
    json_ += R"(,"annotation":{"metadata":{"datasource_names":["byway"]})";
    for (const std::string& name : format_.annotations) {
      text(",", name), json_ += ":[";
      for (size_t i = 0; i < (name == "nodes" ? nodes.size() : metres.size()); ++i, json_ += ',') {
        if (name == "nodes" || name == "datasources") {
          whole("", name == "nodes" ? nodes[i] : 0);
        } else if (name == "speed") {
          decimal("", seconds[i] > 0 ? tenths(metres[i] / seconds[i]) : 0, 1, 10);
        } else {
          decimal("", tenths(100 * (name == "distance" ? metres : seconds)[i]), 3, 1000);
        }
      }
      close_list();
    }
    json_ += '}';
  }

  // The two longest roads, in the order of travel.
  static std::string summary_of(Span<std::pair<std::string_view, int64_t>> roads) {
    std::map<std::string_view, std::pair<int64_t, size_t>> lengths;  // each with its first step
    for (size_t i = 0; i < roads.size(); ++i)
      lengths.try_emplace(roads[i].first, 0, i).first->second.first += roads[i].second;
    std::array<std::pair<int64_t, size_t>, 2> longest;
    const auto ranked = lengths | std::views::values;
    std::ranges::partial_sort_copy(ranked, longest, std::greater());
    if (lengths.size() < 2) return std::string(roads.empty() ? "" : roads[0].first);
    const auto [first, second] = std::minmax(longest[0].second, longest[1].second);
    return std::string(roads[first].first).append(", ").append(roads[second].first);
  }

  int64_t step(const Message& step) {
    namespace of = field::step;
    const int64_t length = figures(step, of::kTotals);
    text(R"(,"name":)", step.text(of::kStreet));
    text(R"(,"mode":)", step.whole(of::kIsFerry) ? "ferry" : format_.mode);
    text_if_any(R"(,"ref":)", step.text(of::kRef));
    text_if_any(R"(,"destinations":)", step.text(of::kDestination));
    text_if_any(R"(,"rotary_name":)", step.text(of::kRotary));
    text(R"(,"driving_side":)", step.whole(of::kKeepsLeft) ? "left" : "right");
    line(step.text(of::kGeometry));

    const std::string_view kind = step.text(of::kManeuver);
    const bool has_in = kind != "depart", has_out = kind != "arrive";
    const int64_t before = step.whole(of::kBearingBeforeDegrees);
    const int64_t after = step.whole(of::kBearingAfterDegrees);
    text(R"(,"maneuver":{"type":)", kind);
    location(R"(,"location":)", step.millionths(of::kPoint));
    whole(R"(,"bearing_before":)", before);
    whole(R"(,"bearing_after":)", after);
    if (has_in && has_out) text(R"(,"modifier":)", step.text(of::kModifier));
    if (step.whole(of::kExit)) whole(R"(,"exit":)", step.whole(of::kExit));
    json_ += R"(},"intersections":[)";
    step.for_each(of::kIntersections, [&](std::string_view one) { intersection(Message(one)); });
    close_list();
    json_ += "},";
    return length;
  }

  void intersection(const Message& at) {
    namespace of = field::intersection;
    json_ += R"({"bearings":[)";
    for (const int64_t degrees : at.wholes(of::kBearingsDegrees)) whole("", degrees), json_ += ',';
    close_list();
    json_ += R"(,"entry":[)";
    for (const int64_t may : at.wholes(of::kMayEnter)) json_ += may ? "true," : "false,";
    close_list();
    if (at.has(of::kComing)) whole(R"(,"in":)", at.whole(of::kComing));
    if (at.has(of::kLeaving)) whole(R"(,"out":)", at.whole(of::kLeaving));
    location(R"(,"location":)", at.millionths(of::kPoint));
    if (at.has(of::kLanes)) {
      json_ += R"(,"lanes":[)";
      at.for_each(of::kLanes, [&](std::string_view one) { lane(Message(one)); });
      close_list();
    }
    json_ += "},";
  }

  void lane(const Message& lane) {
    json_ += R"({"indications":[)";
    lane.for_each(field::lane::kIndications, [&](auto word) { text("", word), json_ += ','; });
    if (json_.back() == '[') text("", "none");
    close_list();
    json_ += lane.whole(field::lane::kValid) ? R"(,"valid":true},)" : R"(,"valid":false},)";
  }

  // Opens an object. Returns its length, in tenths of a metre.
  int64_t figures(const Message& message, uint32_t totals) {
    int64_t length = 0, duration = 0;
    message.for_each(totals, [&](std::string_view bytes) {
      const Message entry(bytes);
      const std::string_view cost = entry.text(field::route::totals_entry::kKey);
      const int64_t value = tenths(entry.real(field::route::totals_entry::kValue));
      if (cost == "time" || cost == "distance") (cost == "time" ? duration : length) = value;
    });
    decimal(R"({"distance":)", length, 1, 10);
    decimal(R"(,"duration":)", duration, 1, 10);
    decimal(R"(,"weight":)", duration, 1, 10);
    return length;
  }

  void line(std::string_view polyline) {
    json_ += R"(,"geometry":)";
    if (format_.geometries == "polyline6") return text("", polyline);
    auto points = decode_polyline(polyline);
    if (format_.geometries == "polyline") {
      // Millionths, read as ten-millionths, lose one decimal place. A lone point comes twice.
      const std::string coarser = encode_polyline(points);
      const auto ends_number = [](char digit) { return digit < 0x20 + 63; };
      return text("", std::ranges::count_if(coarser, ends_number) == 2 ? coarser + "??" : coarser);
    }
    if (points.empty()) return void(json_ += "null");
    if (points.size() == 1) points.push_back(points[0]);
    json_ += R"({"type":"LineString","coordinates":[)";
    for (const Point& point : points) location(&point == points.data() ? "" : ",", point);
    json_ += "]}";
  }

  // Each of these writes `before`, and then its value.
  void text(std::string_view before, std::string_view value) {
    (json_ += before) += '"';
    const auto is_special = [](unsigned char c) { return c < ' ' || c == '"' || c == '\\'; };
    for (auto at = value.begin();; ++at) {
      const auto special = std::find_if(at, value.end(), is_special);
      json_.append(at, special);
      if ((at = special) == value.end()) break;
      if (*at >= ' ') {
        (json_ += '\\') += *at;
      } else {
        (json_ += *at < 16 ? "\\u000" : "\\u001") += "0123456789abcdef"[*at % 16];
      }
    }
    json_ += '"';
  }
  void text_if_any(std::string_view before, std::string_view value) {
    if (!value.empty()) text(before, value);
  }
  void whole(std::string_view before, int64_t value) { (json_ += before) += std::to_string(value); }
  void decimal(std::string_view before, int64_t units, int places, int64_t per_one) {
    char digits[32];
    json_.append(before).append(digits, write_decimal(digits, units, places, per_one) - digits);
  }
  void location(std::string_view before, Point millionths) {
    json_ += before;
    decimal("[", millionths.lon, 6, 1'000'000);
    decimal(",", millionths.lat, 6, 1'000'000);
    json_ += ']';
  }

  // Every entry is written with a comma after it.
  void close_list() {
    if (json_.back() == ',') json_.pop_back();
    json_ += ']';
  }

  const OsrmFormat& format_;
  std::string json_;
};

}  // namespace

std::string osrm_route(std::string_view route, const OsrmFormat& format) {
  return RouteWriter(format).run(Message(route));
}

std::string osrm_table(Span<double> cells, size_t rows, size_t columns) {
  constexpr size_t kMaxCellBytes = 24;
  std::string text = "[", line(columns * kMaxCellBytes, 0);
  for (size_t row = 0; row < rows; ++row) {
    char* end = line.data();
    for (const double value : cells.subspan(row * columns, columns)) {
      end = value >= 0 && value < 1e17 ? write_decimal(end, int64_t(value * 10 + 0.5), 1, 10)
                                       : std::copy_n("null", 4, end);
      *end++ = ',';
    }
    text.append(row ? ",[" : "[").append(line.data(), end - (columns > 0)) += ']';
  }
  return text += ']';
}

}  // namespace byway
