// Writes one layer of a tile, as the Mapbox Vector Tile specification 2.1 has it.
#pragma once

#include <map>
#include <variant>
#include <vector>

#include "answer/wire.hpp"

namespace byway {

// East and south from the tile's corner.
struct Pixel {
  int32_t x, y;
  auto operator<=>(const Pixel&) const = default;
};

using Line = std::vector<Pixel>;

class TileLayer {
 public:
  static constexpr int kExtent = 4096;

  using Value = std::variant<std::string_view, uint32_t, bool>;
  using Properties = std::vector<std::pair<std::string_view, Value>>;

  explicit TileLayer(std::string_view name) {
    layer_.number(kVersion, 2);
    layer_.text(kName, name);
    layer_.number(kLayerExtent, kExtent);
  }

  // One line of one pixel is a point.
  void add(const std::vector<Line>& lines, const Properties& properties) {
    std::vector<uint32_t> tags, geometry;
    for (const auto& [key, value] : properties)
      tags.insert(tags.end(), {index_of(key), index_of(value)});
    Pixel pen{0, 0};
    for (const Line& line : lines) {
      for (uint32_t i = 0; i < line.size(); ++i) {
        if (i == 0) geometry.push_back(1 << 3 | kMoveTo);
        if (i == 1) geometry.push_back(uint32_t(line.size() - 1) << 3 | kLineTo);
        for (const int32_t step : {line[i].x - pen.x, line[i].y - pen.y})
          geometry.push_back(uint32_t(step) << 1 ^ uint32_t(step >> 31));
        pen = line[i];
      }
    }
    Wire feature;
    feature.numbers(kTags, tags);
    feature.number(kType, lines[0].size() == 1 ? kPoint : kLines);
    feature.numbers(kGeometry, geometry);
    layer_.message(kFeatures, feature);
  }

  // A whole tile. Concatenating such tiles gives one with all their layers.
  std::string as_tile() const {
    Wire tile;
    tile.message(kLayers, layer_);
    return tile.bytes();
  }

 private:
  static constexpr uint32_t kLayers = 3;
  static constexpr uint32_t kName = 1, kFeatures = 2, kKeys = 3, kValues = 4, kLayerExtent = 5,
                            kVersion = 15;
  static constexpr uint32_t kTags = 2, kType = 3, kGeometry = 4;
  static constexpr uint32_t kText = 1, kUnsigned = 5, kBoolean = 7;
  static constexpr uint32_t kPoint = 1, kLines = 2, kMoveTo = 1, kLineTo = 2;

  uint32_t index_of(std::string_view key) {
    const auto [known, is_new] = keys_.emplace(key, keys_.size());
    if (is_new) layer_.text(kKeys, key);
    return known->second;
  }

  uint32_t index_of(const Value& value) {
    const auto [known, is_new] = values_.emplace(value, values_.size());
    if (!is_new) return known->second;
    Wire written;
    if (const auto* text = std::get_if<std::string_view>(&value)) written.text(kText, *text);
    if (const auto* number = std::get_if<uint32_t>(&value)) written.number(kUnsigned, *number);
    if (const auto* flag = std::get_if<bool>(&value)) written.number(kBoolean, *flag);
    layer_.message(kValues, written);
    return known->second;
  }

  Wire layer_;
  std::map<std::string_view, uint32_t> keys_;
  std::map<Value, uint32_t> values_;
};

}  // namespace byway
