#include "import/delimited.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdlib>

#include "base/mapping.hpp"

namespace byway {
namespace {

bool is_gap(char letter) { return letter == ' ' || letter == '\t'; }
bool is_white(char letter) { return is_gap(letter) || letter == '\n'; }

void begin_offsets(std::vector<int64_t>& offsets, size_t most) {
  offsets.reserve(most + 1);
  prefer_huge_pages(offsets.data(), most * sizeof(int64_t));
  offsets.push_back(0);
}

// Up to 15 digits and a mark. Both terms of the division are exact, so it rounds as it should.
double short_decimal(std::string_view text, std::string_view decimal_marks) {
  static constexpr double kPowers[] = {1,   1e1, 1e2,  1e3,  1e4,  1e5,  1e6, 1e7,
                                       1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14};
  const bool is_negative = text.starts_with('-');
  text.remove_prefix(is_negative);
  if (text.empty() || text.size() > std::size(kPowers)) return NAN;
  int64_t digits = 0;
  size_t decimals = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] >= '0' && text[i] <= '9') {
      digits = 10 * digits + (text[i] - '0');
    } else if (decimals || i + 1 == text.size() || !std::ranges::count(decimal_marks, text[i])) {
      return NAN;
    } else {
      decimals = text.size() - 1 - i;
    }
  }
  return (is_negative ? -1 : 1) * double(digits) / kPowers[decimals];
}

}  // namespace

Cells::Cells(std::string_view text, char separator) : text_(new char[text.size() + 1]) {
  prefer_huge_pages(text_.get(), text.size());
  // Guesses that are seldom too small; memory that is not written costs nothing.
  begin_offsets(first_cell, text.size() / 8);
  begin_offsets(first_line, text.size() / 8);
  begin_offsets(first_byte, text.size() / 3);
  const char other_separator = separator == ' ' ? '\t' : separator;
  const char *at = text.data(), *const end = at + text.size();
  char* out = text_.get();
  int64_t line = 0;
  for (bool row_goes_on = false; at < end || row_goes_on;) {
    char* const cell = out;
    while (at < end && (separator == ' ' ? is_gap(*at) : *at == ' ')) ++at;
    if (at < end && *at == '"') {
      for (++at; at < end; *out++ = *at++) {
        line += *at == '\n';
        if (*at == '"' && (++at == end || *at != '"')) break;
      }
    }
    while (at < end && *at != separator && *at != other_separator && *at != '\n') *out++ = *at++;
    while (out > cell && is_white(out[-1])) --out;
    if (out > cell && is_white(*cell)) {
      out = std::copy(std::find_if_not(cell, out, is_white), out, cell);
    }
    first_byte.push_back(out - text_.get());

    while (separator == ' ' && at < end && is_gap(*at)) ++at;
    row_goes_on = at < end && *at != '\n';
    at += at < end && (!row_goes_on || separator != ' ');
    if (row_goes_on) continue;
    first_cell.push_back(first_byte.size() - 1);
    first_line.push_back(++line);
  }
}

double plain_number(std::string_view text, std::string_view decimal_marks) {
  if (const double value = short_decimal(text, decimal_marks); !std::isnan(value)) return value;
  // libc++ has no std::from_chars for double before version 20. std::strtod also reads +1 and
  // hexadecimal, so those are kept from it. In a locale with a decimal comma it stops short, at
  // NaN.
  char spelled[41];
  if (text.empty() || text.size() >= sizeof spelled || text.starts_with('+')) return NAN;
  char* end = spelled;
  for (const char letter : text) {
    const bool is_mark = letter == '.' || letter == ',';
    const bool is_digit = letter >= '0' && letter <= '9';
    if (!is_digit && (is_mark ? decimal_marks : "eE+-").find(letter) == text.npos) return NAN;
    *end++ = is_mark ? '.' : letter;
  }
  *end = 0;
  char* stop = nullptr;
  const double value = std::strtod(spelled, &stop);
  return stop == end && std::isfinite(value) ? value : NAN;
}

std::array<double, 2> plain_couple(std::string_view text) {
  const size_t comma = text.find(',');
  if (comma == text.npos) return {NAN, NAN};
  const size_t second = comma + 1 + text.substr(comma).starts_with(", ");
  return {plain_number(text.substr(0, comma), "."), plain_number(text.substr(second), ".")};
}

std::optional<int64_t> plain_integer(std::string_view text) {
  int64_t value = 0;
  const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  const bool is_padded = text.starts_with("-0") || (text.starts_with('0') && text.size() > 1);
  if (error != std::errc() || stop != text.data() + text.size() || is_padded) return std::nullopt;
  return value;
}

}  // namespace byway
