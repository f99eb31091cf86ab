// The hierarchies of some views in a file of their own, so that processes can share one copy.
#pragma once

#include "routing/view.hpp"

namespace byway {

// Those that need no hierarchy of their own are left out. The views are of one file, unchanged.
void write_views(Span<std::shared_ptr<View>> views, const std::string& path);

// `written` comes from write_views() for this very file, in this run, so it is not checked.
void adopt_views(const GraphFile& file, Sections written);

}  // namespace byway
