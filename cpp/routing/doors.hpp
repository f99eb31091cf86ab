// How a point joins the road when more is known of it: its street, or the side it is to lie on.
#pragma once

#include "routing/view.hpp"

namespace byway {

// As in the schema.
enum class Side { kEither, kCurb, kOpposite };

struct Door {
  Heading heading = {};
  Side side = Side::kEither;  // a heading outranks it
  uint32_t street = kNone;    // among the graph's street names
};

std::optional<Snap> snap_door(const View& view, Point point, const Door& door, double radius,
                              SnapRole role);

}  // namespace byway
