// Splits delimited text into cells, leniently, as Python's csv module does. It is native because a
// Python object for each cell would take ten times as long as the splitting.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

namespace byway {

class Cells {
 public:
  // Lines end in \n. The separator ' ' stands for any run of spaces and tabs.
  Cells(std::string_view text, char separator);

  size_t row_count() const { return first_cell.size() - 1; }
  // Unquoted, and without the white space round it. A short row ends in empty cells.
  std::string_view at(size_t row, size_t column) const {
    if (row >= row_count() || column >= size_t(first_cell[row + 1] - first_cell[row])) return "";
    const size_t cell = first_cell[row] + column;
    return {&text_[first_byte[cell]], &text_[first_byte[cell + 1]]};
  }

  // Offsets. An empty line is a row of one empty cell, and a quoted cell may span lines.
  std::vector<int64_t> first_cell, first_line;  // of each row
  std::vector<int64_t> first_byte;              // of each cell

 private:
  std::unique_ptr<char[]> text_;
};

// NaN unless the text is a finite number with no marks but one of `decimal_marks`.
double plain_number(std::string_view text, std::string_view decimal_marks);

// Of text such as "49.41, 8.665".
std::array<double, 2> plain_couple(std::string_view text);

// Nothing for 007 or +7, which do not read back as they were written.
std::optional<int64_t> plain_integer(std::string_view text);

}  // namespace byway
