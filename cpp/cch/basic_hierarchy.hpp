// A basic customization as an ordinary hierarchy: with every edge that has a way, and no table.
#pragma once

#include "cch/customization.hpp"

namespace byway {

// For a partial customization, `base` is the hierarchy of the whole one.
std::shared_ptr<const Hierarchy> basic_hierarchy_of(
    std::shared_ptr<const Customization> customization, const Hierarchy* base = nullptr);

}  // namespace byway
