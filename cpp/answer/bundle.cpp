#include "answer/bundle.hpp"

#include <cstring>

#include "answer/wire.hpp"
#include "field_numbers.hpp"

namespace byway {
namespace {

using Place = PlainQuery::Place;

// The engine refuses a longer id, and keeps no view of longer restrictions.
constexpr size_t kMaxIdBytes = 1024, kMaxRestrictionBytes = 4095;

// The fields of a message that has exactly these two, once each and in either order.
std::optional<std::array<Field, 2>> both_fields(std::string_view data, uint32_t a, uint32_t b) {
  auto first = take_field(data), second = take_field(data);
  if (!first || !second || !data.empty()) return std::nullopt;
  if (first->number != a) std::swap(first, second);
  if (first->number != a || second->number != b) return std::nullopt;
  return std::array{*first, *second};
}

std::optional<Field> only_field(std::string_view data) {
  const auto field = take_field(data);
  return data.empty() ? field : std::nullopt;
}

// A list of one number may be packed or not.
template <class Number>
std::optional<Number> fixed_number(const Field& field, bool is_list) {
  const bool is_packed = is_list && field.type == Field::kLength;
  if ((field.type != Field::kFixed64 && !is_packed) || field.content.size() != sizeof(Number))
    return std::nullopt;
  Number number;
  std::memcpy(&number, field.content.data(), sizeof number);
  return number;
}

std::optional<Place> read_degrees(const std::optional<std::array<Field, 2>>& fields, bool is_list) {
  if (!fields) return std::nullopt;
  const auto lat = fixed_number<double>((*fields)[0], is_list);
  const auto lon = fixed_number<double>((*fields)[1], is_list);
  if (!lat || !lon) return std::nullopt;
  return PlainQuery::Degrees{*lat, *lon};
}

std::optional<Place> read_place(std::string_view data) {
  const auto form = only_field(data);
  if (!form) return std::nullopt;
  if (form->number == field::place::kNode && form->type == Field::kVarint)
    return int64_t(form->varint);
  if (form->type != Field::kLength) return std::nullopt;
  if (form->number == field::place::kName) return std::string(form->content);
  if (form->number != field::place::kPoint) return std::nullopt;
  return read_degrees(both_fields(form->content, field::point::kLat, field::point::kLon), false);
}

std::optional<Place> read_list_of_one(std::string_view data) {
  const auto form = only_field(data);
  if (!form)
    return read_degrees(both_fields(data, field::place_list::kLats, field::place_list::kLons),
                        true);
  if (form->number == field::place_list::kNodes) return fixed_number<int64_t>(*form, true);
  if (form->number != field::place_list::kNames || form->type != Field::kLength)
    return std::nullopt;
  return std::string(form->content);
}

bool read_ends(const Field& kind, PlainQuery& query) {
  const bool is_route = kind.number == field::query::kRoute;
  const auto ends =
      is_route ? both_fields(kind.content, field::route_query::kStart, field::route_query::kEnd)
               : both_fields(kind.content, field::pairs_query::kStarts, field::pairs_query::kEnds);
  if (!ends) return false;
  for (const size_t side : {0, 1}) {
    const Field& end = (*ends)[side];
    const auto place = is_route ? read_place(end.content) : read_list_of_one(end.content);
    if (end.type != Field::kLength || !place) return false;
    query.ends[side] = *place;
  }
  return true;
}

bool are_plain_restrictions(std::string_view data) {
  if (data.size() > kMaxRestrictionBytes) return false;
  while (!data.empty()) {
    const auto part = take_field(data);
    if (!part || (part->number != field::restrictions::kAvoid &&
                  part->number != field::restrictions::kVehicle))
      return false;
  }
  return true;
}

// What the queries of a bundle have in common.
struct Setting {
  uint32_t kind = 0;
  std::string fields;  // serialised

  bool operator==(const Setting&) const = default;
};

bool read_plain(std::string_view data, PlainQuery& query, Setting& setting) {
  namespace of = field::query;
  constexpr std::array kShared = {
      of::kGraph,     of::kCost,         of::kSolver,           of::kOptions,          of::kSteps,
      of::kOmitPaths, of::kIgnoreLive,   of::kTimeLimitSeconds, of::kSnapRadiusMeters, of::kSpeed,
      of::kLanguage,  of::kIntersections};
  while (!data.empty()) {
    const std::string_view before = data;
    const auto part = take_field(data);
    if (!part) return false;
    if (std::ranges::count(kShared, part->number)) {
      setting.fields += before.substr(0, before.size() - data.size());
    } else if (part->type != Field::kLength) {
      return false;
    } else if (part->number == of::kId && part->content.size() <= kMaxIdBytes) {
      query.id = part->content;
    } else if (part->number == of::kRestrictions) {
      query.restrictions += part->content;
    } else if ((part->number == of::kRoute || part->number == of::kPairs) && !setting.kind) {
      setting.kind = part->number;
      if (!read_ends(*part, query)) return false;
    } else {
      return false;
    }
  }
  return setting.kind && are_plain_restrictions(query.restrictions);
}

}  // namespace

std::optional<PlainQuery> read_plain_route(std::string_view route) {
  PlainQuery query;
  if (!read_ends({field::query::kRoute, Field::kLength, 0, route}, query)) return std::nullopt;
  return query;
}

std::vector<Bundle> find_bundles(std::string_view request) {
  std::vector<Bundle> bundles;
  Setting last;  // of the query before, if that was plain
  for (size_t index = 0; const auto entry = take_field(request); ++index) {
    // Past a field that is no query, a parser might count differently.
    if (entry->number != field::solve_stream_request::kQueries || entry->type != Field::kLength)
      break;
    PlainQuery query;
    Setting setting;
    if (!read_plain(entry->content, query, setting)) {
      last = {};
      continue;
    }
    if (setting != last || bundles.back().queries.size() == Bundle::kMaxSize)
      bundles.push_back({index, setting.kind == field::query::kRoute, {}});
    bundles.back().queries.push_back(std::move(query));
    last = std::move(setting);
  }
  std::erase_if(bundles, [](const Bundle& run) { return run.queries.size() < Bundle::kMinSize; });
  return bundles;
}

}  // namespace byway
