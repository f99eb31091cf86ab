// Any bytes split into rows that have a cell and a line each, and hold no more than went in.
#include "import/delimited.hpp"

#include <cmath>
#include <cstdlib>
#include <string>

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  for (const char separator : {',', '\t', ' '}) {
    const byway::Cells cells({reinterpret_cast<const char*>(bytes), size}, separator);
    size_t held = 0;
    for (size_t row = 0; row < cells.row_count(); ++row) {
      const int64_t width = cells.first_cell[row + 1] - cells.first_cell[row];
      if (width < 1 || cells.first_line[row] >= cells.first_line[row + 1]) abort();
      for (int64_t column = 0; column <= width; ++column) {
        const std::string cell(cells.at(row, column));
        held += cell.size();
        const auto integer = byway::plain_integer(cell);
        if (integer && std::to_string(*integer) != cell) abort();
        const double number = byway::plain_number(cell, ".");
        if (!std::isnan(number) && number != std::strtod(cell.c_str(), nullptr)) abort();
        if (std::isinf(byway::plain_couple(cell)[1])) abort();
      }
    }
    if (held > size) abort();
  }
  return 0;
}
