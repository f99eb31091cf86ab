// What is worked out from the shortcuts of a hierarchy once they are final.
#pragma once

#include "base/budget.hpp"
#include "ch/hierarchy.hpp"

namespace byway {

// Fills in the header's `longest`, and adds the table if the top has at most `max_in_table` ranks
// and its distances fit 32 bits.
void summarise(const Metrics& metrics, const Cost& cost, uint32_t max_in_table,
               const Budget& budget, Sections& sections, const std::string& prefix);

}  // namespace byway
