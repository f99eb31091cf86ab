// A route that passes its sites as if they were not there: it does not turn round at one, and turn
// rules hold across it.
#pragma once

#include "routing/router.hpp"

namespace byway {

// From the first site to the last; empty if there is none. Only at a dead end does it turn round.
Route pass_through(const View& view, Method method, Span<Site> sites, const Budget& budget);

}  // namespace byway
